/** The commands that drive a watcher. */
import { totalsOf } from '../client/coverage';
import type { TetherClient } from '../client/tether-client';
import { type FileSelection, WATCH_KEYS } from '../protocol/messages';
import { fileKey } from '../protocol/results';
import { followPlaces, isSelected } from '../protocol/selection';
import { badArguments, type Invocation } from './arguments';
import { watchersOf, withClient } from './connect';
import { execute } from './execute';
import { print } from './output';
import { finish } from './print-report';
import { buildReport } from './report';
import { checkRunArguments, noMatch, select, shown } from './selection';
import { withWatchers } from './watchers';

export function run(invocation: Invocation): Promise<number> {
  checkRunArguments(invocation);
  const { update, coverage, outdated, json, start } = invocation.options;
  return withWatchers({ operands: invocation.operands, start }, async (client) => {
    const parts = await select(client, invocation);
    const snapshots = update ? 'update' : undefined;
    const {
      results,
      runErrors,
      coverage: covered,
    } = await execute(
      client,
      [...parts].map(([jest, files]) => [jest, { type: 'run', files, snapshots, coverage, outdated }]),
    );
    const asked = [...parts.values()].flatMap((files) => files ?? []);
    const askedByFile = new Map(asked.map((selection) => [selection.file, [selection]]));
    const currentSelections = new Map(
      results.map((result) => [
        fileKey(result),
        followPlaces(askedByFile.get(result.file) ?? [{ file: result.file }], result.tests),
      ]),
    );
    const report = await buildReport(results, (result, test) =>
      isSelected(currentSelections.get(fileKey(result)) ?? [], test),
    );
    refuseUnknownFiles(client, asked);
    if (coverage) report.coverage = totalsOf(covered);
    return finish({ ...report, runErrors }, json);
  });
}

export function key({ operands: [name], options }: Invocation): Promise<number> {
  const watchKey = WATCH_KEYS.find((each) => each === name);
  if (!watchKey) throw badArguments(`"key" takes one of ${WATCH_KEYS.join(', ')}.`);
  return withWatchers({}, async (client) => {
    const { results, runErrors } = await execute(
      client,
      watchersOf(client).map((jest) => [jest, { type: 'key', key: watchKey }]),
    );
    return finish({ ...(await buildReport(results)), runErrors }, options.json);
  });
}

export const cancel = ({ options }: Invocation): Promise<number> =>
  withClient(async (client) => {
    const watchers = [...new Set([...watchersOf(client), ...client.watchers])];
    const running = watchers.filter((jest) => jest.running);
    const stopped = running.map(
      (jest) =>
        new Promise<void>((done) =>
          client.on('event', ({ type }, from) => from === jest && type === 'run-end' && done()),
        ),
    );
    await Promise.all([...watchers.map((jest) => jest.send({ type: 'cancel' }).reply), ...stopped]);
    const cancelled = running.length > 0;
    print(
      options.json ? JSON.stringify({ cancelled }) : cancelled ? 'Cancelled.' : 'No run was in progress.',
    );
    return 0;
  });

/** A file that Jest neither lists nor ran must not pass in silence among those that did. */
function refuseUnknownFiles(client: TetherClient, asked: FileSelection[]): void {
  const known = new Set(client.model.files().map(({ file }) => file));
  const unknown = asked.find(({ file }) => !known.has(file));
  if (unknown)
    throw noMatch(
      `Jest does not take ${shown(unknown.file)} for a test file. Check testMatch in its config.`,
    );
}

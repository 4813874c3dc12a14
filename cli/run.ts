/** The commands that drive a watcher. */
import { totalsOf } from '../client/coverage';
import type { TetherClient } from '../client/tether-client';
import { type FileSelection, WATCH_KEYS } from '../protocol/messages';
import { fileKey } from '../protocol/results';
import { followPlaces, isSelected } from '../protocol/selection';
import { badArguments, type ParsedArguments } from './arguments';
import { watchersOf, withClient } from './connect';
import { execute } from './execute';
import { print } from './output';
import { reportAndExitCode } from './print-report';
import { buildReport } from './report';
import { checkRunArguments, noMatch, select, fromCwd } from './selection';
import { withWatchers } from './watchers';

export function runSaved(parsed: ParsedArguments): Promise<number> {
  checkRunArguments(parsed);
  const { update, coverage, outdated, json, start } = parsed.options;
  return withWatchers({ operands: parsed.operands, start }, async (client) => {
    const parts = await select(client, parsed);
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
    return reportAndExitCode({ ...report, runErrors }, json);
  });
}

export function key({ operands: [name], options }: ParsedArguments): Promise<number> {
  const watchKey = WATCH_KEYS.find((each) => each === name);
  if (!watchKey) throw badArguments(`"key" takes one of ${WATCH_KEYS.join(', ')}.`);
  return withWatchers({}, async (client) => {
    const { results, runErrors } = await execute(
      client,
      watchersOf(client).map((jest) => [jest, { type: 'key', key: watchKey }]),
    );
    return reportAndExitCode({ ...(await buildReport(results)), runErrors }, options.json);
  });
}

export const cancel = ({ options }: ParsedArguments): Promise<number> =>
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
      `Jest does not take ${fromCwd(unknown.file)} for a test file. Check testMatch in its config.`,
    );
}

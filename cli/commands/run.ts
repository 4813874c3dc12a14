/** The commands `run`, `key` and `cancel`, which control a watcher. */
import { totalsOf } from '../../client/coverage';
import type { JestProcess } from '../../client/jest-process';
import type { TetherClient } from '../../client/tether-client';
import { WATCH_KEYS } from '../../protocol/messages';
import { fileKey } from '../../protocol/results';
import { followPlaces, isSelected } from '../../protocol/selection';
import { TetherError } from '../../protocol/tether-error';
import { badArguments, type ParsedArguments } from '../arguments';
import { refuseIfAnySilent, watchersOf, withClient } from '../connect';
import { execute } from '../execute';
import { explainNoMatch, whyNotAllRan } from '../no-match';
import { ifAny, print, printNote } from '../output';
import { reportAndExitCode } from '../report/print-report';
import { buildReport, hasFailed } from '../report/report';
import { checkRunArguments, pathsOf, select } from '../selection';
import { warningsOfMissingJests, withWatchers } from '../watchers';

export function runSaved(parsed: ParsedArguments): Promise<number> {
  checkRunArguments(parsed);
  const { update, coverage, outdated, json, start } = parsed.options;
  const paths = pathsOf(parsed.operands);
  return withWatchers({ paths, start }, async (client, plan) => {
    const parts = await select(client, plan, paths, parsed.options);
    const snapshots = update ? 'update' : undefined;
    const asked = [...parts.values()].flatMap((files) => files ?? []);
    const explain = () => explainNoMatch(client, plan, asked, parsed.options);
    const {
      results,
      runErrors,
      coverage: covered,
    } = await execute(
      client,
      [...parts].map(([jest, files]) => [jest, { type: 'run', files, snapshots, coverage, outdated }]),
    ).catch(async (error: TetherError) => {
      throw (error.code === 'no-match' && (await explain())) || error;
    });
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
    const notRun = await whyNotAllRan(client, plan, asked, {
      results,
      mayLeaveOut: outdated ?? hasFailed(report),
    });
    if (notRun) throw notRun;
    if (coverage) report.coverage = totalsOf(covered);
    return reportAndExitCode({ ...report, runErrors }, json);
  });
}

export function key({ operands: [name], options }: ParsedArguments): Promise<number> {
  const watchKey = WATCH_KEYS.find((each) => each === name);
  if (!watchKey) throw badArguments(`"key" takes one of ${WATCH_KEYS.join(', ')}.`);
  return withWatchers({ paths: [], byPackage: true }, async (client, { outsideRunAll }) => {
    // If we started a Jest for a config that the `test` script does not run, that Jest is sent no key but `u`. Jest
    // accepts `u` only after a snapshot has failed.
    const leftOut = client.watchers.flatMap(({ info }) =>
      info.owner && watchKey !== 'u' && outsideRunAll.includes(info.id) ? info.id : [],
    );
    const { results, runErrors } = await execute(
      client,
      watchersOf(client, leftOut).map((jest) => [jest, { type: 'key', key: watchKey }]),
    );
    const warnings = await warningsOfMissingJests(client, 'The key has not run them.');
    warnings.forEach(printNote);
    return reportAndExitCode(
      { ...(await buildReport(results)), runErrors, warnings: ifAny(warnings) },
      options.json,
    );
  });
}

export const cancel = ({ options }: ParsedArguments): Promise<number> =>
  withClient(async (client) => {
    const watchers = [...new Set([...watchersOf(client), ...client.watchers])];
    const running = watchers.filter((jest) => jest.running);
    const stopped = running.map((jest) => whenStopped(client, jest));
    const replies = await Promise.all(watchers.map((jest) => jest.ask({ type: 'cancel' })));
    const stuck = (await Promise.all(stopped)).find((reason) => reason !== undefined);
    if (stuck) throw new TetherError(stuck, 'run-failed');
    refuseIfAnySilent(client);
    const cancelled = running.length > 0 || replies.some((reply) => reply.cancelled);
    print(
      options.json ? JSON.stringify({ cancelled }) : cancelled ? 'Cancelled.' : 'No run was in progress.',
    );
    return 0;
  });

/**
 * Waits for the run to stop. If the run cannot be stopped, resolves to the reason. A Jest that an editor or the
 * background process started is restarted in that case, so no reason is given for it.
 */
const whenStopped = (client: TetherClient, jest: JestProcess): Promise<string | undefined> =>
  new Promise((done) => {
    const check = () => jest.status.stuck && done(jest.info.owner ? undefined : jest.status.stuck);
    client.on('disconnect', (gone) => gone === jest && done(undefined));
    client.on('event', ({ type }, from) => from === jest && (type === 'run-end' ? done(undefined) : check()));
    check();
  });

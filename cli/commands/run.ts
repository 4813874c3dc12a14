/** The commands `run`, `key` and `cancel`, which control a watcher. */
import { totalsOf } from '../../client/coverage';
import type { JestProcess } from '../../client/jest-process';
import type { TetherClient } from '../../client/tether-client';
import { isAtLeast } from '../../common/versions';
import { type FileResult, type FileSelection, WATCH_KEYS } from '../../protocol/messages';
import { fileKey, hasFailure } from '../../protocol/results';
import { followPlaces, isSelected } from '../../protocol/selection';
import { TetherError } from '../../protocol/tether-error';
import { badArguments, type ParsedArguments } from '../arguments';
import { refuseIfAnySilent, watchersOf, withClient } from '../connect';
import { execute } from '../execute';
import { explainNoMatch, whyNotAllRan } from '../no-match';
import { withTestPaths } from '../operands';
import { ifAny, print, printNote } from '../output';
import { reportAndExitCode } from '../report/print-report';
import { buildReport, hasFailed, type Report, timesOf } from '../report/report';
import { checkRunArguments, select } from '../selection';
import { warningsOfMissingJests, withWatchers } from '../watchers';
import { repetitionOf, runRepeatedly } from './repeat';

export const runSaved = async (parsed: ParsedArguments): Promise<number> =>
  reportAndExitCode(await reportOfRun(parsed), parsed.options);

export async function reportOfRun(parsed: ParsedArguments): Promise<Report> {
  checkRunArguments(parsed);
  const { options } = parsed;
  const { update, coverage, outdated, start, ci } = options;
  const repetition = repetitionOf(options);
  if (update && ci) throw badArguments('--ci writes no snapshot, so it cannot be combined with --update.');
  return withTestPaths(parsed.operands, start, async (client, plan, paths) => {
    const parts = await select(client, plan, paths, options);
    for (const jest of parts.keys()) checkOptionsAreKnown(jest, options);
    const snapshots = update ? 'update' : undefined;
    const asked = [...parts.values()].flatMap((files) => files ?? []);
    const runOnce = async (bail?: boolean) => {
      const {
        results,
        runErrors,
        coverage: covered,
      } = await execute(
        client,
        [...parts].map(([jest, files]) => [
          jest,
          { type: 'run', files, snapshots, coverage, outdated, bail, ci },
        ]),
      );
      return { results, runErrors, coverage: coverage ? totalsOf(covered) : undefined };
    };
    const run = async () => {
      if (repetition) return runRepeatedly(client, parts, repetition);
      const outcome = await runOnce(options.bail);
      // A failure that passed on its retry may have made Jest leave out the tests after it.
      const hasBailedInVain =
        options.bail &&
        !outcome.results.some(hasFailure) &&
        outcome.results.some(({ tests }) => tests.some(({ flaky }) => flaky));
      return hasBailedInVain ? runOnce() : outcome;
    };
    const { results, ...more } = await run().catch(async (error: TetherError) => {
      throw (error.code === 'no-match' && (await explainNoMatch(client, plan, asked, options))) || error;
    });
    const report = await reportOfAsked(results, asked);
    const notRun = await whyNotAllRan(client, plan, asked, {
      results,
      mayLeaveOut: outdated ?? hasFailed(report),
    });
    if (notRun) throw notRun;
    return { ...report, files: timesOf(results), ...more };
  });
}

/** A Jest may have run more tests than were asked for, and those are left out. */
function reportOfAsked(results: FileResult[], asked: FileSelection[]): Promise<Report> {
  const askedByFile = new Map(asked.map((selection) => [selection.file, [selection]]));
  const currentSelections = new Map(
    results.map((result) => [
      fileKey(result),
      followPlaces(askedByFile.get(result.file) ?? [{ file: result.file }], result.tests),
    ]),
  );
  return buildReport(results, (result, test) =>
    isSelected(currentSelections.get(fileKey(result)) ?? [], test),
  );
}

/** An older Jest would silently ignore these options, and then run or update more than was asked. */
function checkOptionsAreKnown(jest: JestProcess, options: ParsedArguments['options']): void {
  const { testNamePattern, bail, ci, randomize, seed, repeat } = options;
  if (
    (testNamePattern ?? bail ?? randomize ?? seed ?? repeat ?? (ci || undefined)) !== undefined &&
    !jest.can('run-options')
  )
    throw new TetherError(
      'The running Jest has an older jest-tether, which lacks these options. Update the package, and restart Jest.',
      'unsupported',
    );
  if ((randomize ?? seed) !== undefined && !isAtLeast(jest.info.jestVersion, [29, 5]))
    throw new TetherError(
      `--randomize and --seed need Jest 29.5 or later, and this is ${jest.info.jestVersion}.`,
      'unsupported',
    );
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
      { ...(await buildReport(results)), files: timesOf(results), runErrors, warnings: ifAny(warnings) },
      options,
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

/** The commands that drive a watcher. */
import { totalsOf } from '../client/coverage';
import type { JestProcess } from '../client/jest-process';
import type { TetherClient } from '../client/tether-client';
import {
  type CommandBody,
  type CoverageEvent,
  type FileResult,
  type FileSelection,
  type Reply,
  WATCH_KEYS,
} from '../protocol/messages';
import { fileKey } from '../protocol/results';
import { followPlaces, isSelected } from '../protocol/selection';
import { TetherError } from '../protocol/tether-error';
import { badArguments, type Invocation } from './arguments';
import { CONFIG_CHANGED, watchersOf, withClient } from './connect';
import { print, printReport, progressLine } from './output';
import { buildReport, hasFailed, type Report } from './report';
import { checkRunArguments, noMatch, select, shown } from './selection';

export function run(invocation: Invocation): Promise<number> {
  checkRunArguments(invocation);
  const { update, coverage, outdated, json } = invocation.options;
  return withClient(async (client) => {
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
  return withClient(async (client) => {
    const { results, runErrors } = await execute(
      client,
      watchersOf(client).map((jest) => [jest, { type: 'key', key: watchKey }]),
    );
    return finish({ ...(await buildReport(results)), runErrors }, options.json);
  });
}

export const cancel = ({ options }: Invocation): Promise<number> =>
  withClient(async (client) => {
    const watchers = [
      ...new Set([...watchersOf(client), ...client.processes.filter((jest) => jest.can('commands'))]),
    ];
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

function finish(report: Report, asJson?: boolean): number {
  printReport(report, asJson);
  return hasFailed(report) ? 1 : 0;
}

/** Sends each watcher its command, and returns the results of the runs that answer them. Ctrl+C cancels those. */
async function execute(
  client: TetherClient,
  commands: [JestProcess, CommandBody][],
): Promise<{ results: FileResult[]; coverage: CoverageEvent[] } & Pick<Report, 'runErrors'>> {
  const progress = progressLine();
  const results: FileResult[] = [];
  const coverage: CoverageEvent[] = [];
  const sent = new Map(commands.map(([jest, body]) => [jest, jest.send(body)]));
  const runs = new Map<JestProcess, number>();
  const failures: string[] = [];
  progress.show('Waiting for Jest');
  // A message that could not be read may have told of a failure.
  client.on('problem', ({ message }) => failures.push(message));
  client.on('event', (event, jest) => {
    if (event.type === 'run-start' && event.commands.some((id) => id === sent.get(jest)?.id))
      runs.set(jest, event.run);
    if (!('run' in event) || event.run === undefined || event.run !== runs.get(jest)) return;
    if (event.type === 'file-start') progress.show(`${results.length} done, running ${shown(event.file)}`);
    if (event.type === 'file-result') results.push(event);
    if (event.type === 'coverage') coverage.push(event);
  });
  const interrupt = () => sent.forEach(({ id }, jest) => jest.send({ type: 'cancel', command: id }));
  process.once('SIGINT', interrupt);
  const replies = await Promise.all([...sent.values()].map(({ reply }) => reply));
  process.off('SIGINT', interrupt);
  progress.clear();
  if (commands.some(([jest]) => jest.status.configChanged))
    process.stderr.write(`jest-tether: ${CONFIG_CHANGED}\n`);
  throwRefusal(replies);
  failures.push(...replies.flatMap(({ failure }) => failure ?? []));
  return {
    results,
    coverage,
    runErrors: failures.length > 0 ? failures.map((message) => ({ message })) : undefined,
  };
}

/** It is enough that one of several watchers has something to do. */
function throwRefusal(replies: Reply[]): void {
  const errors = replies.flatMap(({ error }) => error ?? []);
  const isIdle = ({ code }: { code: string }) => code === 'no-match' || code === 'nothing-to-do';
  const error =
    errors.find((each) => !isIdle(each)) ?? (errors.length === replies.length ? errors[0] : undefined);
  if (error) throw new TetherError(error.message, error.code);
}

/** A file that Jest neither lists nor ran must not pass in silence among those that did. */
function refuseUnknownFiles(client: TetherClient, asked: FileSelection[]): void {
  const known = new Set(client.model.files().map(({ file }) => file));
  const unknown = asked.find(({ file }) => !known.has(file));
  if (unknown)
    throw noMatch(
      `Jest does not take ${shown(unknown.file)} for a test file. Check testMatch in its config.`,
    );
}

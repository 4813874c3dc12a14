import type { JestProcess } from '../client/jest-process';
import type { TetherClient } from '../client/tether-client';
import { describeProgress } from '../features/mutation/editor/mutant-text';
import type { CommandBody, CoverageEvent, FileResult, JestEvent, Reply } from '../protocol/messages';
import { fileKey } from '../protocol/results';
import { TetherError } from '../protocol/tether-error';
import { callers } from './caller';
import { printNote, progressLine } from './output';
import { CONFIG_CHANGED } from './project';
import type { Report } from './report/report';
import { fromCwd } from './selection';
import { explainingWait } from './waiting';
import { RAN_ON_OLD_CONFIG, WAS_STUCK } from './watchers';

/** Sends each watcher its command, and returns the results of the runs that follow. Ctrl+C cancels those runs. */
export async function execute(
  client: TetherClient,
  commands: [JestProcess, CommandBody][],
  progressPrefix = '',
): Promise<
  { results: FileResult[]; coverage: CoverageEvent[]; replies: Reply[] } & Pick<Report, 'runErrors'>
> {
  const progress = progressLine();
  const results = new Map<string, FileResult>();
  const coverage: CoverageEvent[] = [];
  const sent = new Map(commands.map(([jest, body]) => [jest, jest.send(body)]));
  const runs = new Map<JestProcess, number>();
  const failures: string[] = [];
  progress.show('Waiting for Jest');
  // A message that could not be read may have reported a failure, so it counts as one.
  const onProblem = ({ message }: Error) => void failures.push(message);
  const onEvent = (received: JestEvent, jest: JestProcess) => {
    const event = received.type === 'unsaved' ? received.event : received;
    if (event.type === 'run-start' && event.commands.some((id) => id === sent.get(jest)?.id))
      runs.set(jest, event.run);
    if (event.type === 'mutation-progress') {
      // The wait for mutants needs no note.
      runs.set(jest, runs.get(jest) ?? 0);
      progress.show(describeProgress(event));
    }
    if (!('run' in event) || event.run === undefined || event.run !== runs.get(jest)) return;
    if (event.type === 'file-start') {
      const total = sent.size === 1 && event.progress ? `Files: ${event.progress.total} in all, ` : '';
      progress.show(`${progressPrefix}${total}${results.size} done, running ${fromCwd(event.file)}`);
    }
    if (event.type === 'file-result') results.set(jest.info.id + fileKey(event), event);
    if (event.type === 'coverage') coverage.push(event);
  };
  client.on('problem', onProblem).on('event', onEvent);
  const interrupt = () => sent.forEach(({ id }, jest) => jest.send({ type: 'cancel', command: id }));
  if (!callers.getStore()) process.once('SIGINT', interrupt);
  const replies = await Promise.all(
    [...sent].map(([jest, { reply }]) => explainingWait(reply, () => (runs.has(jest) ? [] : [jest]))),
  );
  process.off('SIGINT', interrupt);
  client.off('problem', onProblem).off('event', onEvent);
  progress.clear();
  if (commands.some(([jest]) => jest.status.configChanged && jest.info.background)) throw RAN_ON_OLD_CONFIG;
  // Another command's run has left the background Jest stuck. That Jest restarts as soon as this command disconnects.
  if (commands.some(([jest]) => jest.status.stuck && jest.info.background && !runs.has(jest)))
    throw WAS_STUCK;
  if (commands.some(([jest]) => jest.status.configChanged)) printNote(CONFIG_CHANGED);
  throwRefusal(replies);
  failures.push(...replies.flatMap(({ failure }) => failure ?? []));
  return {
    results: [...results.values()],
    replies,
    coverage,
    runErrors: failures.length > 0 ? failures.map((message) => ({ message })) : undefined,
  };
}

/**
 * Throws the error with which a watcher refused its command. A watcher that merely had nothing to do is ignored, as
 * long as another watcher accepted the command.
 */
function throwRefusal(replies: Reply[]): void {
  const errors = replies.flatMap(({ error }) => error ?? []);
  const hadNothingToDo = ({ code }: { code: string }) =>
    ['no-match', 'nothing-to-do', 'not-a-module'].includes(code);
  const error =
    errors.find((each) => !hadNothingToDo(each)) ??
    (errors.length === replies.length ? errors[0] : undefined);
  if (error) throw new TetherError(error.message, error.code);
}

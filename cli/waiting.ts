/**
 * Explains a long wait. A command may be queued behind another run, which the user must not mistake for a slow test.
 */
import type { JestProcess } from '../client/jest-process';
import { SocketFolder } from '../protocol/socket-folder';
import { CLIENT_NAME } from './connect';
import { summaryAt } from './jest-summary';
import { printWaitNote, progressLine } from './output';

const QUIET_WAIT_MS = 2000;

/** Resolves to the outcome of `wait`. If that takes long, prints what each of the `blockers` is busy with. */
export async function explainingWait<T>(wait: Promise<T>, blockers: () => JestProcess[]): Promise<T> {
  let isOver = false;
  const explain = async (jest: JestProcess) => {
    const { id, pid } = jest.info;
    const summary = await summaryAt(new SocketFolder().socketOf(`jest-${id}`)).catch(() => undefined);
    // A run for values sends no `run-start` event, so the run that Jest is busy with may be this command's own.
    const isIdleOrOurRun = summary && (!summary.running || summary.activity?.includes(CLIENT_NAME));
    if (isOver || isIdleOrOurRun || !blockers().includes(jest)) return;
    progressLine().clear();
    printWaitNote(
      summary
        ? `Waiting for Jest (pid ${pid}), which is busy with ${summary.activity ?? 'another run'}. \`jest-tether cancel\` stops that run.`
        : `Waiting for Jest (pid ${pid}), which does not answer. It may be running a test in its own process.`,
    );
  };
  const timer = setTimeout(() => blockers().forEach((jest) => void explain(jest)), QUIET_WAIT_MS);
  try {
    return await wait;
  } finally {
    isOver = true;
    clearTimeout(timer);
  }
}

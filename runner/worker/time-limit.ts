/**
 * Interrupts the worker when a test file has used up its time. No timer fires during an endless loop, and the loop may
 * be in a library, which takes no steps. So a second thread watches the time, and has V8's inspector run our code on top
 * of whatever is running. No port is opened for the inspector.
 *
 * The time is processor time, so that neither a busy machine nor waiting for the compiler counts.
 */
import { Worker } from 'node:worker_threads';
import { ownThreads } from '../../features/records/observer/file-system';

const EVENT = 'jest-tether-time-limit';

/** The thread is sent the processor time at which to interrupt, in milliseconds. */
const WATCHING_THREAD = `
  let deadline = Infinity;
  let session;
  require('node:worker_threads').parentPort.on('message', (given) => (deadline = given));
  setInterval(() => {
    const { user, system } = process.cpuUsage();
    if ((user + system) / 1000 < deadline) return;
    deadline = Infinity;
    if (!session) (session = new (require('node:inspector').Session)()).connectToMainThread();
    session.post('Runtime.evaluate', { expression: "process.emit('${EVENT}')" });
  }, 50);
`;

// This function is saved now, because a custom environment may replace it.
const cpuUsage = process.cpuUsage.bind(process);
/** One thread serves every test file of the worker, because starting it takes as long as a short file does. */
let thread: Worker | undefined;

export function usedProcessorMs(): number {
  const { user, system } = cpuUsage();
  return (user + system) / 1000;
}

/** Returns a function that lifts the limit. */
export function limitTime(limitMs: number, onLimit: () => void): () => void {
  const options = { eval: true, execArgv: [], env: {}, stdout: true, stderr: true };
  // If the thread fails, Jest's main process still ends a worker that stays silent.
  thread ??= new Worker(WATCHING_THREAD, options).on('error', () => {});
  thread.unref();
  ownThreads.add(thread);
  const deadline = usedProcessorMs() + limitMs;
  // The thread may not yet have heard that an earlier limit was lifted.
  const listener = () => usedProcessorMs() >= deadline && onLimit();
  thread.postMessage(deadline);
  process.on(EVENT, listener);
  return () => {
    process.off(EVENT, listener);
    thread?.postMessage(Infinity);
  };
}

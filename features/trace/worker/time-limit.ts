/**
 * Interrupts the worker when a test file has used up its time. No timer fires during an endless loop, and the loop may
 * be in a library, which takes no steps. So a second thread watches the time, and has V8's inspector run our code on top
 * of whatever is running. No port is opened for the inspector.
 *
 * The time is processor time, so that neither a busy machine nor waiting for the compiler counts.
 */
import { Worker } from 'node:worker_threads';

const EVENT = 'jest-tether-time-limit';

const WATCHING_THREAD = `
  const usedMs = () => { const { user, system } = process.cpuUsage(); return (user + system) / 1000; };
  const deadline = usedMs() + require('node:worker_threads').workerData;
  let session;
  setInterval(() => {
    if (session || usedMs() < deadline) return;
    session = new (require('node:inspector').Session)();
    session.connectToMainThread();
    session.post('Runtime.evaluate', { expression: "process.emit('${EVENT}')" });
  }, 50);
`;

/** Returns a function that lifts the limit. */
export function limitTime(limitMs: number, onLimit: () => void): () => void {
  const options = { eval: true, workerData: limitMs, execArgv: [], env: {}, stdout: true, stderr: true };
  // If the thread fails, Jest's main process still ends a worker that stays silent.
  const thread = new Worker(WATCHING_THREAD, options).on('error', () => {});
  thread.unref();
  process.on(EVENT, onLimit);
  return () => {
    process.off(EVENT, onLimit);
    void thread.terminate();
  };
}

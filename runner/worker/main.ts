/** A worker's entry point: answers the pool's calls. */
import inspector from 'node:inspector';
import { inspect } from 'node:util';
import { keepFrameworkFiles } from '../framework-cache';
import type { FromWorker, PlainError, ToWorker, WorkerCalls, WorkerOptions } from '../worker-messages';
import { FileRunner } from './file-runner';
import { JestPackages } from '../jest-packages';
import { WARM_UP } from './warm-up';
import { Warmth } from './warmth';

// Tests and tools look at process.argv, and a stock worker has no arguments.
const options = JSON.parse(process.argv.pop() ?? '') as WorkerOptions;
const warmth = options.warm ? new Warmth() : undefined;
const jest = new JestPackages(options.jestRunner);
const outputs = [process.stdout, process.stderr].map((stream) => ({
  stream,
  write: stream.write.bind(stream),
}));
let files: FileRunner;

const calls: WorkerCalls = {
  awaitDebugger() {
    // NODE_OPTIONS may have opened it on another address.
    inspector.close();
    // In one step, or a quick debugger's go-ahead would come before the wait, and be lost.
    inspector.open(0, '127.0.0.1', true);
    return Promise.resolve();
  },

  async beginRun(setup) {
    const config = setup.projects[0]?.config;
    if (!warmth && setup.reuseCompiled && config) await keepFrameworkFiles(jest, config);
    const next = await (warmth ? warmth.beginRun(jest, setup) : FileRunner.create(jest, setup));
    if (next) files = next;
    return next !== undefined;
  },

  async runFile({ path, project }) {
    const result = await files
      .run(path, project, files.config(project), (name, args) => send({ tether: 'event', name, args }))
      .finally(() => warmth?.endFile());
    if (result.snapshot.added + result.snapshot.updated > 0) warmth?.snapshotsWritten();
    return result;
  },

  async warmUp(job) {
    if (warmth) await WARM_UP[job.step](files, job, warmth.tracker);
  },

  async endRun(limitMs) {
    // Or the exit would wait for the debugger to leave.
    if (options.debug) inspector.close();
    if (!(await eventLoopEmpties(limitMs))) return 'leaking';
    if (!warmth?.endRun()) return 'spent';
    setImmediate(() => warmth.tidy(jest));
    return 'fit';
  },
};

/** Waits for the moment at which a stock worker would exit. Timed here, so that a busy machine is no leak. */
function eventLoopEmpties(limitMs: number): Promise<boolean> {
  return new Promise((resolve) => {
    const finish = (isEmpty: boolean) => {
      clearTimeout(timer);
      process.channel?.ref();
      resolve(isEmpty);
    };
    // The second timer needs another turn of the loop, which only a real leak causes.
    let timer: NodeJS.Timeout = setTimeout(
      () => (timer = setTimeout(finish, 1, false).unref()),
      limitMs,
    ).unref();
    process.channel?.unref();
    process.once('beforeExit', () => finish(true));
  });
}

async function answer(name: keyof WorkerCalls, input: unknown): Promise<void> {
  const call = async () => calls[name](input as never);
  const outcome = await call().then(
    (output) => ({ output }),
    (error: unknown) => ({ error: plainError(error) }),
  );
  // Output is shown before the result of the file that wrote it.
  for (const { stream, write } of outputs) {
    if (stream.writableLength > 0) await new Promise((resolve) => write('', resolve));
  }
  send({ tether: 'answer', ...outcome, heapUsed: process.memoryUsage().heapUsed });
}

function send(message: FromWorker): void {
  if (!process.connected) return;
  try {
    process.send?.(message);
  } catch {
    process.send?.(JSON.parse(JSON.stringify(message, withoutCyclesAndBigInts())));
  }
}

/** A failure's details hold the very values that the test compared. */
function withoutCyclesAndBigInts() {
  const ancestors: unknown[] = [];
  return function (this: unknown, _key: string, value: unknown): unknown {
    if (typeof value === 'bigint') return `${value}n`;
    if (typeof value !== 'object' || value === null) return value;
    ancestors.length = ancestors.lastIndexOf(this) + 1;
    if (ancestors.includes(value)) return '[Circular]';
    ancestors.push(value);
    return value;
  };
}

function plainError(error: unknown): PlainError {
  const { message, stack, code } = Object(error) as Partial<PlainError>;
  if (typeof message === 'string') return { message, stack, code };
  return { message: typeof error === 'string' ? error : `thrown: ${inspect(error)}`, stack: '' };
}

process.on('message', (message: ToWorker) => {
  if (message.tether === 'call') return void answer(message.name, message.input);
  send({ tether: 'halted' });
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5000);
});

process.on('disconnect', () => process.exit());

process.on('uncaughtException', (error) => {
  console.error(plainError(error).stack || error);
  send({ tether: 'uncaught' });
  process.exit(1);
});

/** Answers the calls of Jest's main process inside a worker or a compiler. The other end is pool/subprocess.ts. */
import tty from 'node:tty';
import { getHeapStatistics } from 'node:v8';
import { loadAddonsFromCopies } from '../common/addon-copies';
import { around } from '../common/patch';
import { plainError } from '../common/plain-error';
import type { FromChild, ProcessOptions, ToChild } from './messages';
import { reportChildren } from './reaper/report-children';

/** Jest's process asks this one to halt just before it kills it, so that it starts nothing more. It then waits this long. */
const HALTED_MS = 5000;

// The options are removed from process.argv, because tests and tools look at it, and a stock worker has no arguments.
export const options = JSON.parse(process.argv.pop() ?? '') as ProcessOptions;
if (options.needsReaper) reportChildren();
if (options.addonCopies) loadAddonsFromCopies(options.addonCopies);
if (options.posesAsTerminal) around(tty, 'isatty', (proceed, [fd]) => fd === 1 || fd === 2 || proceed());

// The `write` methods are bound now, because a test may replace them.
const outputs = [process.stdout, process.stderr].map((stream) => ({
  stream,
  write: stream.write.bind(stream),
}));

export function answerCalls(calls: object): void {
  process.on('message', (message: ToChild) => {
    if (message.tether === 'call') {
      const call = (calls as Record<string, (input: unknown) => unknown>)[message.name];
      return void answer(() => call?.(message.input));
    }
    send({ tether: 'halted' });
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, HALTED_MS);
  });
  process.on('disconnect', () => process.exit());
  process.on('uncaughtException', (error) => {
    console.error(plainError(error).stack || error);
    send({ tether: 'uncaught' });
    process.exit(1);
  });
}

async function answer(call: () => unknown): Promise<void> {
  const outcome = await new Promise((resolve) => resolve(call())).then(
    (output) => ({ output }),
    (error: unknown) => ({ error: plainError(error) }),
  );
  // Flush the output first, so that it is shown before the result of the test file that wrote it.
  for (const { stream, write } of outputs) {
    if (stream.writableLength > 0) await new Promise((resolve) => write('', resolve));
  }
  send({ tether: 'answer', ...outcome, heapUsed: getHeapStatistics().used_heap_size });
}

export function send(message: FromChild): void {
  if (!process.connected) return;
  try {
    process.send?.(message);
  } catch {
    process.send?.(JSON.parse(JSON.stringify(message, withoutCyclesAndBigInts())));
  }
}

/**
 * Returns a replacer for `JSON.stringify`. A failure's details hold the actual values that the test compared, which may
 * contain cycles and BigInts.
 */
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

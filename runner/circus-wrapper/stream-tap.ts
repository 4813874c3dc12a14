import { isAbsolute } from 'node:path';
import { isOurBundle } from '../../common/bundles';
import { parseFrame, userFrames } from '../../common/stack';
import { guarded } from '../../session/guard';

export type StreamName = 'stdout' | 'stderr';

/**
 * Reports every write to `process.stdout` and `process.stderr`, which Jest shares with the tests. Returns a function
 * that stops the reporting.
 */
export function tapStreams(onWrite: (stream: StreamName, text: string) => void): () => void {
  let isOn = true;
  const restorers = (['stdout', 'stderr'] as const).map((name) => {
    const stream = process[name];
    const ownDescriptor = Object.getOwnPropertyDescriptor(stream, 'write');
    // eslint-disable-next-line @typescript-eslint/unbound-method -- it is called with `this` below
    const original = stream.write;
    function write(this: unknown, ...args: unknown[]): boolean {
      const result = Reflect.apply(original, this, args) as boolean;
      if (isOn) guarded(() => onWrite(name, textOf(args[0])));
      return result;
    }
    stream.write = write;
    return () => {
      // If other code has replaced the method since, its replacement stays in place, as it would without us.
      if (stream.write !== write) return;
      if (ownDescriptor) Object.defineProperty(stream, 'write', ownDescriptor);
      else Reflect.deleteProperty(stream, 'write');
    };
  });
  return () => {
    isOn = false;
    for (const restore of restorers) restore();
  };
}

const textOf = (chunk: unknown): string =>
  typeof chunk === 'string' ? chunk : Buffer.from(chunk as Uint8Array).toString();

/**
 * Whether the innermost caller, apart from Node and jest-tether, is Jest. Jest's verbose console writes the same logs
 * to the streams that console-tap.ts has already reported.
 */
export function isCalledByJest(stack: string): boolean {
  const caller = stack.split('\n').find((line) => {
    const file = parseFrame(line)?.file;
    return file !== undefined && isAbsolute(file) && !isOurBundle(file);
  });
  return caller !== undefined && userFrames(caller).length === 0;
}

import { guarded } from '../session/guard';
import { isCalledByJestCore } from '../session/user-jest';

/**
 * When a run throws, as on an error in `globalSetup`, the watcher tells no reporter and no plugin. It prints the
 * error, after two line breaks, and from then on takes itself for busy. That print is the only sign there is.
 */
export function onRunCrash(listener: (printed: string) => void): void {
  const print = console.error;
  console.error = function error(...args: unknown[]) {
    print.apply(this, args);
    const [text] = args;
    if (typeof text !== 'string' || !text.startsWith('\n\n')) return;
    if (isCalledByJestCore(error)) guarded(() => listener(text));
  };
}

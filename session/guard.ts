import { messageOf } from '../protocol/tether-error';

const reported = new Set<string>();

/** Prints a warning on Jest's terminal. Each message is printed only once. */
export function warn(message: string): void {
  if (reported.has(message)) return;
  reported.add(message);
  process.stderr.write(`jest-tether: ${message}\n`);
}

/**
 * Runs an action, and reports an error instead of throwing it. Every call from Jest into our code goes through this
 * function, so that a bug of ours never fails a run.
 */
export function guarded<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch (error) {
    reportFault(error);
    return undefined;
  }
}

export function reportFault(error: unknown): void {
  warn(`internal error, so an editor may miss results. Jest goes on. ${messageOf(error)}`);
}

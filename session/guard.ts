import { messageOf } from '../protocol/tether-error';

const reported = new Set<string>();

/** One line on Jest's terminal, once. */
export function warn(message: string): void {
  if (reported.has(message)) return;
  reported.add(message);
  process.stderr.write(`jest-tether: ${message}\n`);
}

/** Every way from Jest into our code goes through here, so that a fault of ours never fails a run. */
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

import { rmSync } from 'node:fs';
import { until } from './until';

type Cleanup = () => unknown;
const cleanups: Cleanup[] = [];

/** Runs when the current test ends, in reverse order of registration. */
export function onTestEnd(cleanup: Cleanup): void {
  cleanups.push(cleanup);
}

/**
 * Removes a folder in which a process that is just ending may still make files. The `maxRetries` of `rmSync` would not
 * do, because it does not list the folder again.
 */
export async function removeFolder(folder: string): Promise<void> {
  await until(() => (rmSync(folder, { recursive: true, force: true }), true));
}

export async function runCleanups(): Promise<void> {
  for (let cleanup; (cleanup = cleanups.pop());) await cleanup();
}

// Benchmarks use the same helpers outside Jest, and call runCleanups themselves.
if (typeof afterEach === 'function') afterEach(runCleanups);

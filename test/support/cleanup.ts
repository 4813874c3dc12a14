type Cleanup = () => unknown;
const cleanups: Cleanup[] = [];

/** Runs when the current test ends, in reverse order of registration. */
export function onTestEnd(cleanup: Cleanup): void {
  cleanups.push(cleanup);
}

export async function runCleanups(): Promise<void> {
  for (let cleanup; (cleanup = cleanups.pop());) await cleanup();
}

// Benchmarks use the same helpers outside Jest, and call runCleanups themselves.
if (typeof afterEach === 'function') afterEach(runCleanups);

import { setTimeout as pause } from 'node:timers/promises';

/** Benchmarks use `until` outside Jest. */
const assertionCount = () => (typeof expect === 'function' ? expect.getState().assertionCalls : 0);

/**
 * Retries `check` until it returns a truthy value, or returns nothing after an `expect` that held. Past the limit, its
 * last failure is thrown.
 */
export async function until<T>(check: () => T | Promise<T>, limitMs = 60_000): Promise<NonNullable<T>> {
  const start = Date.now();
  for (;;) {
    let failure: unknown;
    try {
      const assertionsBefore = assertionCount();
      const value = await check();
      if (value || (value === undefined && assertionCount() > assertionsBefore)) return value!;
      failure = new Error(`Never became true: ${check}`);
    } catch (error) {
      failure = error;
    }
    const waited = Date.now() - start;
    if (waited > limitMs) throw failure;
    // A look at the editor is costly, and would take the processor from what it waits for.
    await pause(Math.min(20 + waited / 8, 250));
  }
}

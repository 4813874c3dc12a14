import { setTimeout as pause } from 'node:timers/promises';

/** Retries `check` until it neither throws nor returns false or null. Past the limit, its last failure is thrown. */
export async function until<T>(check: () => T | Promise<T>, limitMs = 60_000): Promise<T> {
  const start = Date.now();
  for (;;) {
    let failure: unknown;
    try {
      const value = await check();
      if (value !== false && value !== null) return value;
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

import { setTimeout as pause } from 'node:timers/promises';

/** Retries `check` until it neither throws nor returns false or null. Past the limit, its last failure is thrown. */
export async function until<T>(check: () => T | Promise<T>, limitMs = 60_000): Promise<T> {
  const deadline = Date.now() + limitMs;
  for (;;) {
    let failure: unknown;
    try {
      const value = await check();
      if (value !== false && value !== null) return value;
      failure = new Error(`Never became true: ${check}`);
    } catch (error) {
      failure = error;
    }
    if (Date.now() > deadline) throw failure;
    await pause(20);
  }
}

import type { Test } from '@jest/test-result';
import { guarded } from '../guard';

const QUICK_FILE_MS = 500;
const MANY_FILES = 20;
const HOLD_MS = 200;

/**
 * Decides whether a file's tests are reported one by one. For a quick file, doing so costs a tenth of the run, and the
 * file's result has the same information a moment later. So when nobody waits for a single test, the events are held
 * back, and are sent only if the file turns out to be slow.
 */
export class TestEventBuffer {
  #held?: (() => void)[];
  readonly #timer?: NodeJS.Timeout;

  constructor({ duration = Infinity }: Test, run: { isWatching: boolean; files: number }) {
    const isWorthHolding = run.files > MANY_FILES || (!run.isWatching && duration < QUICK_FILE_MS);
    if (!isWorthHolding) return;
    this.#held = [];
    this.#timer = setTimeout(() => {
      const held = this.#held ?? [];
      this.#held = undefined;
      held.forEach(guarded);
    }, HOLD_MS).unref();
  }

  offer(send: () => void): void {
    if (this.#held) this.#held.push(send);
    else send();
  }

  /** Drops the events that are held back. Call when the file or the run has ended. */
  drop(): void {
    clearTimeout(this.#timer);
  }
}

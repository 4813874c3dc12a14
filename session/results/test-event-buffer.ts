import type { Test } from '@jest/test-result';
import { guarded } from '../guard';

const QUICK_FILE_MS = 500;
const MANY_FILES = 20;
const HOLD_MS = 200;

/**
 * Decides when a file's tests are reported one by one. For a quick file that costs a tenth of the run, and its result
 * says it all a moment later. So where nobody waits for one test, the events are held back, and sent only if
 * the file turns out to be slow.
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

  /** Call when the file or the run has ended. */
  drop(): void {
    clearTimeout(this.#timer);
  }
}

import { setTimeout as pause } from 'node:timers/promises';

/** VS Code collects new items for this long, and then sends them to the window in one step. */
const BATCH_MS = 200;
const MOST_IN_BATCH = 400;

/** Limits how many new items VS Code sends to the window in one step, which blocks every extension. */
export class ItemBatch {
  #count = 0;
  #begunAt = -Infinity;

  /** Call for each new item, and wait for `sent` if this is true. */
  isFullWithOneMore(): boolean {
    if (performance.now() - this.#begunAt > BATCH_MS) [this.#count, this.#begunAt] = [0, performance.now()];
    return ++this.#count > MOST_IN_BATCH;
  }

  sent(): Promise<void> {
    return pause(Math.max(0, this.#begunAt + BATCH_MS - performance.now()) + 1);
  }
}

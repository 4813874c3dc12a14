import { EventEmitter, once } from 'node:events';

export interface SlotHolder {
  readonly isBusy: boolean;
  readonly lastUsed: number;
  stop(): Promise<void>;
}

/**
 * Limits the number of running watchers across all folders of a window. When the limit is reached, the watcher that has
 * been idle longest is stopped.
 */
export class WatcherSlots {
  readonly #holders = new Set<SlotHolder>();
  readonly #changes = new EventEmitter().setMaxListeners(0);

  constructor(private readonly limit: () => number) {}

  async take(holder: SlotHolder, signal: AbortSignal): Promise<void> {
    while (this.#holders.size >= this.#limit) {
      const idle = this.#longestIdle();
      await (idle ? idle.stop() : once(this.#changes, 'change', { signal }));
    }
    this.#holders.add(holder);
  }

  release(holder: SlotHolder): void {
    this.#holders.delete(holder);
    this.#changes.emit('change');
  }

  /** Stops idle holders that exceed the limit. Call this when a holder becomes idle, and when the limit changes. */
  async reconsider(): Promise<void> {
    this.#changes.emit('change');
    for (let idle; this.#holders.size > this.#limit && (idle = this.#longestIdle());) await idle.stop();
  }

  get #limit(): number {
    return Math.max(1, Math.floor(this.limit()) || 1);
  }

  #longestIdle(): SlotHolder | undefined {
    return [...this.#holders].filter(({ isBusy }) => !isBusy).sort((a, b) => a.lastUsed - b.lastUsed)[0];
  }
}

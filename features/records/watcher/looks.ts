/**
 * Schedules looks at the disk, one at a time. A look starts at once if someone waits for it, or else soon after an
 * event.
 */
import { reportFault } from '../../../session/guard';

/** Looks that nobody waits for take at most this share of the time, however often files change. */
const IDLE_SHARE = 1 / 5;

export interface LookOptions {
  /**
   * Whether the look also tells Jest of files that its watcher has missed. Right after a change, Jest's own event may
   * still come.
   */
  findsMissed: boolean;
}

export class DiskLookScheduler {
  /** Resolves when the running look and any queued look have ended. It never rejects. */
  pending?: Promise<void>;
  #queuedOptions?: LookOptions;
  readonly #timers = new Map<number, NodeJS.Timeout>();
  #lastCostMs = 0;

  /** `look` resolves to the time for which it kept this process busy. */
  constructor(private readonly look: (options: LookOptions) => Promise<number>) {}

  /** Resolves at the end of a look that began after this call. */
  now({ findsMissed }: LookOptions): Promise<void> {
    if (this.#queuedOptions && this.pending) {
      this.#queuedOptions.findsMissed ||= findsMissed;
      return this.pending;
    }
    const options = (this.#queuedOptions = { findsMissed });
    const done: Promise<void> = (this.pending ?? Promise.resolve())
      .then(async () => {
        this.#queuedOptions = undefined;
        this.#lastCostMs = await this.look(options);
      })
      .catch(reportFault)
      .then(() => {
        if (this.pending === done) this.pending = undefined;
      });
    return (this.pending = done);
  }

  after(delayMs: number, options: LookOptions): void {
    if (this.#timers.has(delayMs)) return;
    const look = () => {
      this.#timers.delete(delayMs);
      void this.now(options);
    };
    this.#timers.set(delayMs, setTimeout(look, Math.max(delayMs, this.#lastCostMs / IDLE_SHARE)).unref());
  }
}

/** Runs one look at the disk at a time, now for whoever waits for it, or soon after an event. */
import { reportFault } from '../../../session/guard';

/** Looks that nobody waits for take at most this share of the time, however often files change. */
const IDLE_SHARE = 1 / 5;

export interface LookOptions {
  /** Jest is told of files that its watcher has missed. Its own event may yet come for a change that has just happened. */
  findsMissed: boolean;
}

export class Looks {
  /** The look under way and those behind it. It never rejects. */
  pending?: Promise<void>;
  #next?: LookOptions;
  readonly #timers = new Map<number, NodeJS.Timeout>();
  #lastCostMs = 0;

  /** `look` resolves to the time for which it kept this process busy. */
  constructor(private readonly look: (options: LookOptions) => Promise<number>) {}

  /** Resolves when a look has ended that began after this call. */
  now({ findsMissed }: LookOptions): Promise<void> {
    if (this.#next && this.pending) {
      this.#next.findsMissed ||= findsMissed;
      return this.pending;
    }
    const options = (this.#next = { findsMissed });
    const done: Promise<void> = (this.pending ?? Promise.resolve())
      .then(async () => {
        this.#next = undefined;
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

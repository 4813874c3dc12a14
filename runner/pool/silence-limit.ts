import { LONGEST_TIMER_MS } from '../../protocol/limits';

/** Tells when a worker has given no sign of life for too long. The time that it waits for the compiler does not count. */
export class SilenceLimit {
  #timer?: NodeJS.Timeout;
  #isOver = false;

  constructor(
    private readonly limitMs: number,
    private readonly onSilence: (error: Error) => void,
  ) {
    this.restart();
  }

  restart(): void {
    this.pause();
    if (this.#isOver) return;
    const message =
      `This file gave no sign of life for ${Math.round(this.limitMs / 1000)} s on the unsaved text, so it was ended. ` +
      'Look for an endless loop. If the test is only slow, save the text or raise jestTether.liveTimeout.';
    const error = Object.assign(new Error(message), { stack: '' });
    this.#timer = setTimeout(this.onSilence, Math.min(this.limitMs, LONGEST_TIMER_MS), error);
  }

  pause(): void {
    clearTimeout(this.#timer);
  }

  end(): void {
    this.#isOver = true;
    this.pause();
  }
}

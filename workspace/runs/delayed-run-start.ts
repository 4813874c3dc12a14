/** VS Code redraws the gutter this long after a change, and includes everything else that has changed by then. */
export const REDRAW_DELAY_MS = 100;

/**
 * Delays showing the start of a run, so that a quick result gets into the editor's first redraw.
 *
 * VS Code schedules that redraw at the moment of the click. Opening the run and showing its spinners and output would
 * keep the window busy, and take CPU time from Jest, just when the result has to get through. That work therefore waits
 * until the redraw is over. It then triggers the next redraw at once, which a slightly slower result can still get
 * into.
 */
export class DelayedRunStart<OpenRun> {
  #run?: OpenRun;
  #held?: ((run: OpenRun) => void)[] = [];
  readonly #timer = setTimeout(() => this.release(), REDRAW_DELAY_MS);

  constructor(private readonly open: () => OpenRun) {}

  /** Returns the run, for work that cannot wait, such as showing a result. The first call opens the run. */
  now(): OpenRun {
    return (this.#run ??= this.open());
  }

  /** Queues work that can wait until the redraw is over. Jobs keep their order. */
  later(job: (run: OpenRun) => void): void {
    if (this.#held) this.#held.push(job);
    else job(this.now());
  }

  /** Opens the run, and runs all the jobs that were waiting. */
  release(): void {
    clearTimeout(this.#timer);
    const run = this.now();
    const held = this.#held ?? [];
    this.#held = undefined;
    for (const job of held) job(run);
  }
}

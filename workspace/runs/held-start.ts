/** VS Code redraws the gutter this long after a change, and takes along all that has changed by then. */
export const REDRAW_DELAY_MS = 100;

/**
 * Holds back the start of a run on the screen, so that a quick verdict gets into the editor's first redraw.
 *
 * VS Code plans that redraw at the click itself. Opening the run, its spinners and its output would keep the window
 * busy, and take the processor from Jest, just when the verdict has to get through. So they wait until the redraw is
 * over. They then set off the next one at once, which a slightly slower verdict can still catch.
 */
export class HeldStart<OpenRun> {
  #run?: OpenRun;
  #held?: ((run: OpenRun) => void)[] = [];
  readonly #timer = setTimeout(() => this.release(), REDRAW_DELAY_MS);

  constructor(private readonly open: () => OpenRun) {}

  /** The run, for what cannot wait, such as a verdict. It is opened at the first call. */
  now(): OpenRun {
    return (this.#run ??= this.open());
  }

  /** For what can wait. Jobs keep their order. */
  later(job: (run: OpenRun) => void): void {
    if (this.#held) this.#held.push(job);
    else job(this.now());
  }

  /** Opens the run and does all that has waited. */
  release(): void {
    clearTimeout(this.#timer);
    const run = this.now();
    const held = this.#held ?? [];
    this.#held = undefined;
    for (const job of held) job(run);
  }
}

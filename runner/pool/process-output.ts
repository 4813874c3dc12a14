const MOST_HELD_WRITES = 100;

/** `held`: the output waits for the next run, so that it does not break into Jest's prompt. `muted`: it is dropped. */
export type OutputMode = 'shown' | 'held' | 'muted';

/** Passes what a worker or a compiler writes on to Jest's terminal. */
export class ProcessOutput {
  /** The last write to stderr that was muted. It may be the only account of a crash. */
  mutedError = '';
  #mode: OutputMode = 'held';
  readonly #held: (() => void)[] = [];

  get mode(): OutputMode {
    return this.#mode;
  }

  set mode(mode: OutputMode) {
    this.#mode = mode;
    if (mode === 'shown') for (const write of this.#held.splice(0)) write();
  }

  write(stream: NodeJS.WriteStream, text: string): void {
    if (this.#mode === 'shown') stream.write(text);
    else if (this.#mode === 'muted') this.mutedError = stream === process.stderr ? text : this.mutedError;
    else if (this.#held.length < MOST_HELD_WRITES) this.#held.push(() => stream.write(text));
  }
}

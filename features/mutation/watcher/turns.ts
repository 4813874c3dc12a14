/**
 * Keeps runs apart that may get in each other's way, such as two that use one port. Jest never runs a test file twice at
 * once, and with one worker it never runs two files at once, so tests may rely on either.
 */
export class Turns {
  readonly #last = new Map<string, Promise<unknown>>();

  constructor(private readonly mayFilesOverlap: boolean) {}

  take<T>(file: string, run: () => Promise<T>): Promise<T> {
    const key = this.mayFilesOverlap ? file : '';
    const done = (this.#last.get(key) ?? Promise.resolve()).then(run);
    this.#last.set(
      key,
      done.catch(() => undefined),
    );
    return done;
  }
}

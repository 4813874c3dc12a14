import { fingerprintOf } from '../common/observe/fingerprints';

/**
 * Jest ignores a save during a run. We make up for it with one more run, but must not do so for files that the tests
 * write themselves, or the watcher would never rest.
 */
export class MissedSaves {
  #needsRun = false;
  /** What changed during this run and during the one before, with a digest of each file. */
  #current = new Map<string, string>();
  #previous = new Map<string, string>();
  /** The saves that Jest last started a run for. One save can reach it as several events. */
  #handled = new Map<string, string>();

  /** Call for changes that Jest starts a run for. */
  handled(files: string[]): void {
    this.#handled = new Map(files.map((file) => [file, fingerprintOf('stamp', file)]));
  }

  /** Call for changes that Jest has ignored. */
  note(files: string[], affectsTests: boolean): void {
    for (const file of files) {
      if (this.#handled.has(file) && this.#handled.get(file) === fingerprintOf('stamp', file)) continue;
      const digest = fingerprintOf('content', file);
      const before = this.#previous.get(file);
      this.#current.set(file, digest);
      this.#needsRun ||= before === undefined || (affectsTests && before !== digest);
    }
  }

  /** Call when a run starts that follows the watcher's mode, and so sees every save so far. */
  caughtUp(): void {
    this.#needsRun = false;
    this.#previous = this.#current;
    this.#current = new Map();
  }

  get needsRun(): boolean {
    return this.#needsRun;
  }

  get files(): string[] {
    return [...this.#current.keys()];
  }
}

import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';

/**
 * Jest ignores a save during a run. We make up for it with one more run, but must not do so for files that the tests
 * write themselves, or the watcher would never rest.
 */
export class MissedSaves {
  #isOwed = false;
  /** What changed during this run and during the one before, with a digest of each file. */
  #current = new Map<string, string>();
  #previous = new Map<string, string>();

  /** Call for changes that Jest has ignored. */
  note(files: string[], affectsTests: boolean): void {
    for (const file of files) {
      const digest = digestOf(file);
      const before = this.#previous.get(file);
      this.#current.set(file, digest);
      this.#isOwed ||= before === undefined || (affectsTests && before !== digest);
    }
  }

  /** Call when a run starts that follows the watcher's mode, and so sees every save so far. */
  caughtUp(): void {
    this.#isOwed = false;
    this.#previous = this.#current;
    this.#current = new Map();
  }

  get isOwed(): boolean {
    return this.#isOwed;
  }
}

function digestOf(file: string): string {
  try {
    return createHash('sha256').update(readFileSync(file)).digest('hex');
  } catch {
    return 'gone';
  }
}

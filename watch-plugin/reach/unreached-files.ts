import { counted } from '../../common/text';
import type { FileRef } from '../../protocol/messages';
import { fileKey, hasFailure, isCurrent, type ResultStore } from '../../protocol/results';

/** The test files that Jest has selected for a save, and that need not run because their results still hold. */
export class UnreachedFiles {
  readonly #files = new Map<string, { fails: boolean }>();

  constructor(private readonly results: ResultStore) {}

  get count(): number {
    return this.#files.size;
  }

  /** Returns whether the file is left alone. */
  skipIfCurrent(ref: FileRef): boolean {
    const result = this.results.get(ref);
    if (!result || !isCurrent(result)) return false;
    this.#files.set(fileKey(ref), { fails: hasFailure(result) });
    return true;
  }

  /** Jest's summary knows nothing of these files, so their failures must not seem to be gone. */
  printSummary(): void {
    if (this.count === 0) return;
    const failing = [...this.#files.values()].filter(({ fails }) => fails).length;
    const files = counted(this.count, 'test file');
    const stillFailing = failing > 0 ? ` Still failing among them: ${failing}.` : '';
    process.stderr.write(`jest-tether: left ${files} alone that the edit does not reach.${stillFailing}\n`);
  }
}

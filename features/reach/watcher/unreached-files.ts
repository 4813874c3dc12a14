import { relative } from 'node:path';
import { counted, listed } from '../../../common/text';
import type { FileRef } from '../../../protocol/messages';
import { fileKey, hasFailure, type ResultStore } from '../../../protocol/results';
import type { RecordKeeper } from '../../records/watcher/keeping/record-keeper';

/** The test files that Jest has selected for a save, and that need not run because their results still hold. */
export class UnreachedFiles {
  readonly #files = new Map<string, { fails: boolean }>();
  readonly #restless = new Set<string>();

  constructor(
    private readonly results: ResultStore,
    private readonly keeper: RecordKeeper,
  ) {}

  get count(): number {
    return this.#files.size + this.#restless.size;
  }

  /** Returns whether the file is skipped, and remembers a skipped file for the summary. */
  skipIfCurrent(ref: FileRef): boolean {
    const result = this.results.get(ref);
    if (this.keeper.keepsOutdatingItself(ref))
      return Boolean(this.#restless.add(relative(process.cwd(), ref.file)));
    if (!result || !this.keeper.mayReuse(ref) || this.keeper.of(ref)?.whole?.isEstimated !== false)
      return false;
    this.#files.set(fileKey(ref), { fails: hasFailure(result) });
    return true;
  }

  /**
   * Prints which files were skipped. Jest's own summary leaves them out, which would make their failures seem to be
   * gone.
   */
  printSummary(): void {
    if (this.#restless.size > 0) {
      const names = listed([...this.#restless], 3);
      const cause = 'because files that they use have changed during two runs in a row';
      process.stderr.write(
        `jest-tether: these test files stay outdated, ${cause}: ${names}. Press Enter to run them.\n`,
      );
    }
    if (this.#files.size === 0) return;
    const failing = [...this.#files.values()].filter(({ fails }) => fails).length;
    const files = counted(this.#files.size, 'test file');
    const stillFailing = failing > 0 ? ` Still failing among them: ${failing}.` : '';
    process.stderr.write(`jest-tether: left ${files} alone that the edit does not reach.${stillFailing}\n`);
  }
}

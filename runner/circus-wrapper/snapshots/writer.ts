/**
 * Saves a SnapshotState entry by entry. Jest's own `save` would overwrite the whole file with the entries that it had
 * loaded.
 */
import { existsSync, mkdtempSync, readFileSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseSnapFile } from '../../../common/snap-file';
import { unifyNewlines } from '../../../common/text';
import { TetherError } from '../../../protocol/tether-error';
import { fileOf, type InlineSnapshot, writeInlineSnapshots } from './inline-edits';
import { removeEntries, replaceEntries } from './snap-edits';
import type { SnapshotState } from './state';
import { whyUnwritable, writeSnapshotText } from './write-file';

/** The test file as it was before Jest loaded it. */
export interface SourceAtStart {
  file: string;
  text: string;
  readAt: number;
}

export const readSource = (file: string): SourceAtStart => ({
  file,
  text: storedText(file),
  readAt: Date.now(),
});

const storedText = (file: string): string => (existsSync(file) ? readFileSync(file, 'utf8') : '');

const editedMeanwhile = (file: string) =>
  new TetherError(`${file} was edited during the update, so no snapshot was changed. Try again.`);

export class SnapshotWriter {
  readonly #jestSave: () => unknown;
  readonly #dataAtStart: Record<string, string>;
  readonly #textAtStart: string;
  /** For each inline snapshot that is waiting to be written, the previous snapshot that it was compared with. */
  readonly #comparedWith = new Map<InlineSnapshot, string | undefined>();

  constructor(
    private readonly state: SnapshotState,
    private readonly source: SourceAtStart,
  ) {
    this.#jestSave = state.save.bind(state);
    this.#dataAtStart = { ...state._snapshotData };
    this.#textAtStart = storedText(state._snapshotPath);
  }

  /** Call this right after an inline comparison, which may have queued a snapshot for writing. */
  noteInlineComparison(expected: string | undefined): void {
    const latest = this.state._inlineSnapshots.at(-1);
    if (latest && !this.#comparedWith.has(latest)) this.#comparedWith.set(latest, expected);
  }

  /** Stores the new snapshots. Jest itself writes the inline ones, so that they come out as they do in a full run. */
  storeNew(): void {
    this.#checkInlineSources();
    this.#storeEntries(this.#changedKeys());
  }

  storeUpdated(circusPath: string): void {
    this.#checkInlineSources();
    const keys = this.#changedKeys();
    const inline = this.state._inlineSnapshots.splice(0);
    const updates = inline.map((each) => ({ ...each, previous: this.#comparedWith.get(each) }));
    writeInlineSnapshots(updates, circusPath);
    this.#storeEntries(keys);
  }

  /** Removes the obsolete entries that `mayRemove` allows. If the file cannot be written, returns the reason. */
  removeObsolete(mayRemove: (key: string) => boolean): string | undefined {
    const file = this.state._snapshotPath;
    const obsolete = [...this.state._uncheckedKeys].filter(mayRemove);
    if (obsolete.length === 0) return undefined;
    const obstacle = whyUnwritable(file);
    if (obstacle) return obstacle;
    // A checkout may have brought back the tests that own these entries.
    if (this.#isEdited(this.source.file)) throw editedMeanwhile(this.source.file);
    if (storedText(file) !== this.#textAtStart) throw editedMeanwhile(file);
    if (obsolete.length === Object.keys(this.#dataAtStart).length) rmSync(file);
    else writeSnapshotText(file, removeEntries(this.#textAtStart, obsolete));
    return undefined;
  }

  /**
   * Throws if a file with inline snapshots to write was edited, because a matcher's recorded position may now be that
   * of another matcher.
   */
  #checkInlineSources(): void {
    const edited = [...new Set(this.state._inlineSnapshots.map(fileOf))].find((file) => this.#isEdited(file));
    if (edited) throw editedMeanwhile(edited);
  }

  #isEdited(file: string): boolean {
    const source = this.source;
    return file === source.file ? storedText(file) !== source.text : statSync(file).mtimeMs > source.readAt;
  }

  /**
   * Returns the keys of the new and changed snapshots. Throws if writing one of them would overwrite a value that its
   * test was not compared with.
   */
  #changedKeys(): string[] {
    const { _snapshotPath: file, _snapshotData: data } = this.state;
    const keys = Object.keys(data).filter((key) => data[key] !== this.#dataAtStart[key]);
    if (keys.length === 0) return keys;
    const entriesAtStart = parseSnapFile(this.#textAtStart).entries;
    const entriesOnDisk = parseSnapFile(storedText(file)).entries;
    for (const key of keys) {
      const keyInFile = unifyNewlines(key);
      if (entriesAtStart.has(keyInFile) !== keyInFile in this.#dataAtStart) {
        throw new TetherError(
          `${file} is not as Jest writes it, so it was left alone. Look in it for a merge conflict, or run jest -u on this test file.`,
        );
      }
      // The same test file may run in another project, which has then stored the same value.
      const value = entriesOnDisk.get(keyInFile)?.value;
      if (value !== entriesAtStart.get(keyInFile)?.value && value !== data[key]) throw editedMeanwhile(file);
    }
    return keys;
  }

  /** Jest prints the whole file into a temporary folder, and we take the entries of `keys` from there. */
  #storeEntries(keys: string[]): void {
    const state = this.state;
    if (keys.length === 0 && state._inlineSnapshots.length === 0) return;
    const file = state._snapshotPath;
    const folder = mkdtempSync(join(tmpdir(), 'jest-tether-snapshot-'));
    try {
      state._snapshotPath = join(folder, 'printed.snap');
      this.#jestSave();
      const [stored, printed] = [storedText(file), storedText(state._snapshotPath)];
      if (keys.length === 0 || !printed) return;
      writeSnapshotText(file, stored.trim() ? replaceEntries(stored, printed, keys) : printed);
    } finally {
      state._snapshotPath = file;
      rmSync(folder, { recursive: true, force: true });
    }
  }
}

/** Saves a SnapshotState entry by entry. Jest's own `save` would replace the whole file by what it had loaded. */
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
  readonly #loaded: Record<string, string>;
  readonly #textAtStart: string;
  /** What each inline snapshot that awaits writing was compared with. */
  readonly #comparedWith = new Map<InlineSnapshot, string | undefined>();

  constructor(
    private readonly state: SnapshotState,
    private readonly source: SourceAtStart,
  ) {
    this.#jestSave = state.save.bind(state);
    this.#loaded = { ...state._snapshotData };
    this.#textAtStart = storedText(state._snapshotPath);
  }

  /** Call right after the comparison, which may have queued a write. */
  noteInlineComparison(expected: string | undefined): void {
    const latest = this.state._inlineSnapshots.at(-1);
    if (latest && !this.#comparedWith.has(latest)) this.#comparedWith.set(latest, expected);
  }

  /** Jest writes the new inline snapshots, so that they come out as in a full run. */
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

  /** Returns why the file cannot be written, if it cannot. */
  removeObsolete(mayRemove: (key: string) => boolean): string | undefined {
    const file = this.state._snapshotPath;
    const obsolete = [...this.state._uncheckedKeys].filter(mayRemove);
    if (obsolete.length === 0) return undefined;
    const obstacle = whyUnwritable(file);
    if (obstacle) return obstacle;
    // A checkout may have brought back the tests that own these entries.
    if (this.#isEdited(this.source.file)) throw editedMeanwhile(this.source.file);
    if (storedText(file) !== this.#textAtStart) throw editedMeanwhile(file);
    if (obsolete.length === Object.keys(this.#loaded).length) rmSync(file);
    else writeSnapshotText(file, removeEntries(this.#textAtStart, obsolete));
    return undefined;
  }

  /** After an edit, the place at which a matcher ran may be another matcher's. */
  #checkInlineSources(): void {
    const edited = [...new Set(this.state._inlineSnapshots.map(fileOf))].find((file) => this.#isEdited(file));
    if (edited) throw editedMeanwhile(edited);
  }

  #isEdited(file: string): boolean {
    const source = this.source;
    return file === source.file ? storedText(file) !== source.text : statSync(file).mtimeMs > source.readAt;
  }

  /** Throws if writing one of them would overwrite a value that its test was not compared with. */
  #changedKeys(): string[] {
    const { _snapshotPath: file, _snapshotData: data } = this.state;
    const keys = Object.keys(data).filter((key) => data[key] !== this.#loaded[key]);
    if (keys.length === 0) return keys;
    const before = parseSnapFile(this.#textAtStart).entries;
    const now = parseSnapFile(storedText(file)).entries;
    for (const key of keys) {
      const spelled = unifyNewlines(key);
      if (before.has(spelled) !== spelled in this.#loaded) {
        throw new TetherError(
          `${file} is not as Jest writes it, so it was left alone. Look in it for a merge conflict, or run jest -u on this test file.`,
        );
      }
      // The same test file may run in another project, which has then stored the same value.
      const value = now.get(spelled)?.value;
      if (value !== before.get(spelled)?.value && value !== data[key]) throw editedMeanwhile(file);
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

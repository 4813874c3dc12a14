/**
 * Updates snapshots in place of `jest -u`, which with a filter deletes snapshots of other tests and of other files.
 * Jest itself is never in its update mode here, so if we fail, or the worker dies, nothing is written or removed.
 */
import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { isSnapshotKeyOf } from '../../common/snap-file';
import type { RunRequest } from '../../protocol/messages';
import { TetherError } from '../../protocol/tether-error';
import type { FileNote } from '../../session/agent-plan';
import type { Mismatch } from './failure-notes';
import { type InlineSnapshot, writeInlineSnapshots } from './inline-snapshots';
import { removeEntries, replaceEntries } from './snap-edits';
import { whyUnwritable, writeSnapshotText } from './write-file';

/** The parts of Jest's SnapshotState that we use. They are the same from Jest 27 to 30. */
export interface SnapshotState {
  _snapshotPath: string;
  _snapshotData: Record<string, string>;
  _inlineSnapshots: InlineSnapshot[];
  _uncheckedKeys: Set<string>;
  _updateSnapshot: 'all' | 'new' | 'none';
  match: (options: { isInline: boolean }) => {
    pass: boolean;
    key: string;
    actual: string;
    expected?: string;
  };
  markSnapshotsAsCheckedForTest: (name: string) => void;
  save: () => { deleted: boolean; saved: boolean };
}

interface Options {
  testFile: string;
  circusPath: string;
  action?: RunRequest['snapshots'];
  /** Whether we leave tests out. */
  isPartial: boolean;
  /** Whether the test that is running now is one of those to update. */
  mayUpdate: () => boolean;
  mayPrune: (key: string) => boolean;
  onCompared: (mismatch?: Mismatch) => void;
}

export class SnapshotGuard {
  readonly note: Pick<FileNote, 'snapshotFile' | 'cannotWrite'>;
  readonly #state: SnapshotState;
  readonly #options: Options;
  readonly #stored: Record<string, string>;

  constructor(state: SnapshotState, options: Options) {
    this.#state = state;
    this.#options = options;
    this.#stored = { ...state._snapshotData };
    this.note = { snapshotFile: state._snapshotPath };
    if (options.action) this.#takeOverSaving();
    if (options.action || options.isPartial) this.#spareHintedSnapshots();
    this.#watchComparisons();
  }

  hasEntriesFor(name: string): boolean {
    return Object.keys(this.#stored).some((key) => isSnapshotKeyOf(name, key));
  }

  #watchComparisons(): void {
    const state = this.#state;
    const { action, testFile, mayUpdate, onCompared } = this.#options;
    const match = state.match.bind(state);
    const usualMode = state._updateSnapshot;
    state.match = (comparison) => {
      const isUpdating = action === 'update' && mayUpdate();
      const obstacle = isUpdating
        ? whyUnwritable(comparison.isInline ? testFile : state._snapshotPath)
        : undefined;
      if (action) state._updateSnapshot = isUpdating && !obstacle ? 'all' : 'none';
      try {
        const result = match(comparison);
        if (!result.pass) this.note.cannotWrite ??= obstacle;
        onCompared(result.pass ? undefined : { ...result, inline: comparison.isInline });
        return result;
      } finally {
        state._updateSnapshot = usualMode;
      }
    };
  }

  /** Before 30, Jest forgets that a test which did not finish may own snapshots with a hint. */
  #spareHintedSnapshots(): void {
    const unchecked = this.#state._uncheckedKeys;
    this.#state.markSnapshotsAsCheckedForTest = (name) => {
      for (const key of unchecked) if (isSnapshotKeyOf(name, key)) unchecked.delete(key);
    };
  }

  #takeOverSaving(): void {
    const state = this.#state;
    const save = state.save.bind(state);
    const { testFile } = this.#options;
    const source = readFileSync(testFile, 'utf8');
    state.save = () => {
      // After an edit, the line at which a matcher ran may be another's.
      if (state._inlineSnapshots.length > 0 && readFileSync(testFile, 'utf8') !== source) {
        throw new TetherError(
          `${testFile} was edited during the update, so it was left alone. Update again.`,
        );
      }
      if (this.#options.action === 'prune') this.#prune();
      else this.#update(save);
      return { deleted: false, saved: true };
    };
  }

  #update(save: () => unknown): void {
    const state = this.#state;
    const file = state._snapshotPath;
    writeInlineSnapshots(state._inlineSnapshots.splice(0), this.#options.circusPath);
    const changed = Object.keys(state._snapshotData).filter(
      (key) => state._snapshotData[key] !== this.#stored[key],
    );
    if (changed.length === 0) return;
    // Jest prints the whole file into a scratch folder, and we take from it only the entries that changed.
    const scratch = mkdtempSync(join(tmpdir(), 'jest-tether-snapshot-'));
    try {
      state._snapshotPath = join(scratch, 'printed.snap');
      save();
      const printed = readFileSync(state._snapshotPath, 'utf8');
      writeSnapshotText(
        file,
        existsSync(file) ? replaceEntries(readFileSync(file, 'utf8'), printed, changed) : printed,
      );
    } finally {
      state._snapshotPath = file;
      rmSync(scratch, { recursive: true, force: true });
    }
  }

  #prune(): void {
    const file = this.#state._snapshotPath;
    const obsolete = new Set([...this.#state._uncheckedKeys].filter(this.#options.mayPrune));
    if (obsolete.size === 0) return;
    this.note.cannotWrite = whyUnwritable(file);
    if (this.note.cannotWrite) return;
    if (obsolete.size === Object.keys(this.#stored).length) rmSync(file);
    else writeSnapshotText(file, removeEntries(readFileSync(file, 'utf8'), [...obsolete]));
  }
}

/**
 * Updates only the chosen snapshots. We avoid `jest -u`, because with a filter it deletes snapshots of other tests and
 * of other files.
 *
 * Jest and snapshot libraries read the update mode from the test file's SnapshotState. The guard makes that mode `all`
 * only while a chosen test compares a snapshot, so the code that removes obsolete snapshots never sees `all`.
 */
import { isSnapshotKeyOf } from '../../../common/snap-file';
import type { RunRequest } from '../../../protocol/messages';
import type { FileNote } from '../../../session/run-plan';
import { interceptReads, type MatchResult, type SnapshotState, type UpdateMode } from './state';
import { whyUnwritable } from './write-file';
import { type SourceAtStart, SnapshotWriter } from './writer';

/** The guard's link to the FileObserver: questions about the running tests, and callbacks that report comparisons. */
export interface GuardedTests {
  /** Whether some of the file's tests are left out. */
  isPartial: boolean;
  /** Whether a test is running now, as opposed to a `beforeAll` or `afterAll` hook, or Jest itself. */
  isInTest(): boolean;
  /** Whether the code that is running now belongs to the selection. */
  isInSelection(): boolean;
  /** Throws if a snapshot taken now could get another test's number. */
  checkNumbering(): void;
  /** Whether the file will run again, in which case this attempt must store nothing. */
  isAbandoned(): boolean;
  onCompared(outcome: MatchResult, isInline: boolean): void;
  /** Called when a new snapshot has passed in a run that stores nothing. */
  onNotStored(): void;
  onLibraryCompared(): void;
}

interface Options {
  source: SourceAtStart;
  circusPath: string;
  action?: RunRequest['snapshots'] | 'store-nothing';
  mayPrune: (key: string) => boolean;
  tests: GuardedTests;
}

export class SnapshotGuard {
  readonly note: Pick<FileNote, 'snapshotFile' | 'cannotWrite'>;
  readonly #adopted = new WeakSet<SnapshotState>();
  /** The update mode for tests that are not being updated. */
  readonly #usualMode: UpdateMode;
  /** The update mode of the current call of `match`, which is synchronous. It is undefined between calls. */
  #modeOfComparison?: UpdateMode;

  constructor(
    state: SnapshotState,
    private readonly options: Options,
  ) {
    this.#usualMode = options.action === 'prune' ? 'none' : state._updateSnapshot;
    this.note = { snapshotFile: state._snapshotPath };
    this.adopt(state);
    this.#serveLibraries(state);
  }

  /** Takes over the file's own state, or one that a library has created. Returns false if it was already taken over. */
  adopt(state: SnapshotState): boolean {
    if (this.#adopted.has(state)) return false;
    this.#adopted.add(state);
    const { action, tests } = this.options;
    interceptReads(state, '_updateSnapshot', () => this.#modeOfComparison ?? this.#usualMode);
    const writer = action || tests.isPartial ? this.#takeOverSaving(state) : undefined;
    const match = state.match.bind(state);
    state.match = (comparison) => {
      if (!comparison.isInline) tests.checkNumbering();
      const file = comparison.isInline ? this.options.source.file : state._snapshotPath;
      const obstacle = this.#isUpdating() ? whyUnwritable(file) : undefined;
      this.#modeOfComparison = obstacle ? 'none' : this.#isUpdating() ? 'all' : this.#usualMode;
      try {
        const { added } = state;
        const outcome = match(comparison);
        if (action === 'store-nothing' && state.added > added) tests.onNotStored();
        if (!outcome.pass) this.note.cannotWrite ??= obstacle;
        if (comparison.isInline) writer?.noteInlineComparison(comparison.inlineSnapshot);
        tests.onCompared(outcome, comparison.isInline);
        return outcome;
      } finally {
        this.#modeOfComparison = undefined;
      }
    };
    return true;
  }

  #isUpdating(): boolean {
    return this.options.action === 'update' && this.options.tests.isInSelection();
  }

  /**
   * Supports libraries that keep their own snapshot files. Such a library reads the update mode and the snapshot
   * counters from Jest's state, outside of `match`.
   */
  #serveLibraries(state: SnapshotState): void {
    const { tests } = this.options;
    const isLibrary = () => !this.#modeOfComparison && tests.isInTest();
    interceptReads(state, '_counters', (counters) => {
      if (isLibrary()) tests.checkNumbering();
      return counters;
    });
    interceptReads(state, '_updateSnapshot', () => {
      if (!isLibrary()) return this.#modeOfComparison ?? this.#usualMode;
      tests.checkNumbering();
      tests.onLibraryCompared();
      // A library that sees the mode `new` writes its file at once.
      if (this.options.action === 'store-nothing') return 'none';
      return this.#isUpdating() ? 'all' : this.#usualMode;
    });
  }

  #takeOverSaving(state: SnapshotState): SnapshotWriter {
    const { action, source, circusPath, mayPrune, tests } = this.options;
    const writer = new SnapshotWriter(state, source);
    state.save = () => {
      if (tests.isAbandoned() || action === 'store-nothing') return { deleted: false, saved: false };
      if (action === 'prune') this.note.cannotWrite = writer.removeObsolete(mayPrune);
      else if (action === 'update') writer.storeUpdated(circusPath);
      else writer.storeNew();
      return { deleted: false, saved: true };
    };
    // Before version 30, Jest forgets that a test which did not finish may own snapshots with a hint.
    state.markSnapshotsAsCheckedForTest = (name) => {
      for (const key of state._uncheckedKeys)
        if (isSnapshotKeyOf(name, key)) state._uncheckedKeys.delete(key);
    };
    return writer;
  }
}

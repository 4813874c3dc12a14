/**
 * Decides what the watcher does about saves. The watcher's policy says which of the two implementations the dispatcher
 * uses.
 */
import type { AggregatedResult } from '@jest/test-result';
import { UnreachedFiles } from '../../features/reach/watcher/unreached-files';
import type { ChangeTracker } from '../../features/records/watcher/change-tracker';
import type { FileRef } from '../../protocol/messages';
import type { JestControls } from '../../session/commands/jest-controls';
import type { Work } from '../../session/commands/queue';
import type { Session } from '../../session/session';
import { CatchUp } from './catch-up';
import { ShownFailures } from './shown-failures';

export interface SaveRuns {
  /** Whether a run that Jest has started by itself may run any file. */
  readonly allowsJestsRuns: boolean;
  /** Whether the run in progress has skipped a file because its result is current. */
  readonly hasSkippedFiles: boolean;
  /** Call when files are saved. Jest reacts to a save only if it is idle. */
  saved(files: string[], options: { affectsTests: boolean; isJestIdle: boolean }): void;
  /** Call when a run starts that follows the watcher's mode. Such a run sees every save so far. */
  selectionStarted(): void;
  /** Call when the run that has just started was caused by a save. */
  runIsForSave(): void;
  /** Resolves to whether the run for a save needs the test file. Returns undefined in a run that skips no file. */
  needs(ref: FileRef): Promise<boolean> | undefined;
  runCompleted(results: AggregatedResult, isOneOff: boolean): void;
  /**
   * Call when a newer edit has replaced a run that `nextWork` asked for. `unfinished` is undefined if Jest had selected
   * the run's files.
   */
  replaced(unfinished?: FileRef[]): void;
  /** Returns the run that the idle watcher still needs to make up for earlier saves, if there is one. */
  nextWork(): Work | undefined;
}

/**
 * For a watcher that an editor or the command line has started, which runs only on command. Jest still starts a run for
 * each save, but that run gets no test file.
 */
export const NO_SAVE_RUNS: SaveRuns = {
  allowsJestsRuns: false,
  hasSkippedFiles: false,
  saved() {},
  selectionStarted() {},
  runIsForSave() {},
  needs: () => undefined,
  runCompleted() {},
  replaced() {},
  nextWork: () => undefined,
};

/**
 * For a watcher in a terminal, where Jest runs on each save as usual. We skip test files whose results are current if
 * reach is on, and add runs for what Jest misses.
 */
export class TerminalSaveRuns implements SaveRuns {
  readonly allowsJestsRuns = true;
  readonly #catchUp: CatchUp;
  readonly #shownFailures: ShownFailures;
  #isForSave = false;
  /** The test files that the run skips. This is set during a run for a save, while reach is on. */
  #unreached?: UnreachedFiles;
  #look?: Promise<void>;

  constructor(
    private readonly session: Session,
    private readonly controls: JestControls,
    private readonly changes: ChangeTracker,
  ) {
    this.#catchUp = new CatchUp(session, controls, changes);
    this.#shownFailures = new ShownFailures(session);
  }

  get hasSkippedFiles(): boolean {
    return Boolean(this.#unreached?.count);
  }

  saved(files: string[], { affectsTests, isJestIdle }: { affectsTests: boolean; isJestIdle: boolean }): void {
    if (isJestIdle) this.#catchUp.missedSaves.handled(files);
    else this.#catchUp.missedSaves.note(files, affectsTests);
  }

  selectionStarted(): void {
    this.#catchUp.selectionStarted();
  }

  runIsForSave(): void {
    const { reach, results } = this.session;
    const { collectCoverage, updateSnapshot } = this.controls.config;
    const needsAll = collectCoverage || updateSnapshot === 'all';
    this.#isForSave = true;
    // If Jest's change event has just asked for a look at the disk, that look serves this run too.
    this.#look = this.changes.looks.pending;
    if (reach.isOn && !needsAll) this.#unreached = new UnreachedFiles(results, this.changes.keeper);
  }

  needs(ref: FileRef): Promise<boolean> | undefined {
    const unreached = this.#unreached;
    if (!unreached) return undefined;
    this.#look ??= this.changes.looks.now({ findsMissed: false });
    return this.#look.then(() => !unreached.skipIfCurrent(ref));
  }

  runCompleted(results: AggregatedResult, isOneOff: boolean): void {
    const { wasInterrupted, testResults } = results;
    this.#shownFailures.runCompleted(results, { isOneOff, isForSave: this.#isForSave });
    if (!isOneOff) this.#catchUp.selectionEnded({ wasInterrupted, isEmpty: testResults.length === 0 });
    this.#unreached?.printSummary();
    this.#unreached = this.#look = undefined;
    this.#isForSave = false;
  }

  replaced(unfinished?: FileRef[]): void {
    this.#catchUp.replaced(unfinished);
  }

  nextWork(): Work | undefined {
    return this.#catchUp.nextWork();
  }
}

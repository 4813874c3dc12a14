import type { AssertionResult, TestResult } from '@jest/test-result';
import type { Circus } from '@jest/types';
import { createRequire } from 'node:module';
import { isSnapshotKeyOf } from '../../common/snap-file';
import type { TestCrediting } from '../../features/reach/shared/recording';
import { ReachTap } from '../../features/reach/worker/reach-tap';
import type { FileRef, FileSelection, RunRequest, TestRef } from '../../protocol/messages';
import { fullName, duplicateTitleCounter } from '../../protocol/selection';
import { guarded } from '../../session/guard';
import type { Format } from '../../session/results/comparison';
import type { LogNote } from '../../session/results/running-logs';
import type { CircusWrapperConfig, FileNote, Noted, SetAsideTest, TestNote } from '../../session/run-plan';
import { liftTimeouts, testsUnder, titlesOf } from './circus-tree';
import type { CoverageTap } from './coverage-tap';
import { CurrentTest } from './current-test';
import { Declarations } from './declarations';
import { noteFailure, sendableDetails } from './failure-notes';
import type { LineMap } from './line-map';
import { LogRecorder } from './log-recorder';
import { type JestEach, shortenLongTables } from './long-tables';
import { SnapshotFailures } from './snapshots/failures';
import { SnapshotGuard } from './snapshots/guard';
import { adoptLibraryStates, type RequiringRuntime } from './snapshots/state';
import { readSource, type SourceAtStart } from './snapshots/writer';
import { TestSelection } from './test-selection';

/**
 * A test that is left out gets its line looked up only if it is among this many first tests of the file. Finding a line
 * is too slow to do for every row of a huge table when a click runs only one.
 */
const MOST_LINES_OF_LEFT_OUT = 300;

const NOT_STORED = 'This snapshot is not stored yet. The first run on saved text writes it.';

// This function is saved now, because a custom environment may install fake timers for the whole process.
const { now } = Date;

interface Options {
  ref: FileRef;
  circusPath: string;
  runtime: RequiringRuntime;
  /**
   * Whether the runner can run the file again, this time including the tests whose titles duplicate a chosen test's.
   */
  canRunAgain?: boolean;
  sourceLine: LineMap;
  /** The tests to run. If this is undefined, the whole file runs. */
  selections?: FileSelection[];
  snapshots?: RunRequest['snapshots'];
  debug?: boolean;
  bail?: boolean;
  coverage?: CoverageTap;
  recorder?: TestCrediting;
  unsaved?: CircusWrapperConfig['tetherUnsaved'];
  onLog?: (note: Omit<LogNote, 'project'>) => void;
}

interface ObservedTest extends TestRef {
  note: TestNote;
  snapshotFailures: SnapshotFailures;
}

/**
 * Follows one test file through the events of jest-circus. It leaves out the tests that were not asked for, and notes
 * what the reporter cannot see.
 */
export class FileObserver {
  readonly dispose: () => void;
  readonly #declarations: Declarations;
  readonly #tests = new Map<Circus.TestEntry, ObservedTest>();
  readonly #current = new CurrentTest();
  readonly #source: SourceAtStart;
  readonly #reach?: ReachTap;
  /** The tests whose event we have seen, and which jest-circus is about to report in the same order. */
  readonly #unreported = {
    'test-case-start': [] as Circus.TestEntry[],
    'test-case-result': [] as Circus.TestEntry[],
  };
  readonly #logs: LogRecorder;
  #setAside: SetAsideTest[] = [];
  #root?: Circus.DescribeBlock;
  #snapshots?: SnapshotGuard;
  #isAbandoned = false;
  readonly #failed = new Set<Circus.TestEntry>();
  #loadedAt?: number;

  constructor(private readonly options: Options) {
    this.#declarations = new Declarations(options.ref.file, options.sourceLine);
    this.#source = readSource(options.ref.file);
    if (options.recorder)
      this.#reach = new ReachTap(
        options.recorder,
        options.circusPath,
        (test) => this.#tests.get(test)?.note.index,
      );
    if (options.unsaved?.values)
      options.unsaved.values.currentTest = () => {
        const observed = this.#observeCurrent();
        return observed && { index: observed.note.index, titles: observed.titles };
      };
    if (options.snapshots === 'update' || options.unsaved)
      adoptLibraryStates(options.runtime, (state) => this.#snapshots?.adopt(state) ?? false);
    const { ref, circusPath, onLog } = options;
    const currentTest = () => this.#observeCurrent();
    this.#logs = new LogRecorder({ file: ref.file, circusPath, currentTest, onLog });
    this.dispose = () => {
      this.#logs.dispose();
      guarded(() => this.#current.dispose());
    };
  }

  /** Whether this attempt was given up so that the file can run again. Nothing more from the attempt counts. */
  get isAbandoned(): boolean {
    return this.#isAbandoned;
  }

  handle(event: Circus.Event, state: Circus.State): void {
    this.#current.handle(event, state);
    switch (event.name) {
      case 'setup':
        this.#shortenLongTables(event.runtimeGlobals.test, state);
        break;
      case 'run_finish':
        // Jest does not know about the tests that were set aside, and would report their snapshots as obsolete.
        for (const { titles } of this.#setAside)
          this.#current.expectState.snapshotState?.markSnapshotsAsCheckedForTest(fullName(titles));
        break;
      case 'start_describe_definition':
        if (!state.hasStarted) this.#declarations.record(state.currentDescribeBlock);
        break;
      case 'add_test': {
        const test = state.currentDescribeBlock.children.at(-1);
        if (test && !state.hasStarted) this.#declarations.record(test);
        break;
      }
      case 'run_start':
        this.#loadedAt = now();
        this.#prepare(state.rootDescribeBlock);
        if (this.options.debug) liftTimeouts(state);
        break;
      case 'test_start':
        if (this.options.bail && this.#failed.size > 0) this.#leaveOut(event.test);
        break;
      case 'test_started':
        this.#unreported['test-case-start'].push(event.test);
        break;
      case 'test_fn_failure':
      case 'hook_failure':
        if (event.test)
          this.#tests.get(event.test)?.snapshotFailures.threw(event.error, this.#current.expectState);
        break;
      case 'test_todo':
      case 'test_done':
        this.#unreported['test-case-result'].push(event.test);
        this.#noteFailures(event.test);
        if (event.test.errors.length > 0) this.#failed.add(event.test);
        break;
    }
    this.options.coverage?.handle(event, state);
    this.#reach?.handle(event, state);
  }

  annotateMessage(event: string, info: object): object {
    if (event !== 'test-case-start' && event !== 'test-case-result') return info;
    const result = info as AssertionResult;
    const waiting = this.#unreported[event];
    const index = waiting.findIndex(({ name }) => name === result.title);
    const [test] = index < 0 ? [] : waiting.splice(index, 1);
    const note = test && this.#noteOf(test);
    if (event === 'test-case-start') return { ...result, tether: note };
    return { ...result, failureDetails: sendableDetails(result), tether: note };
  }

  annotateResult(result: TestResult & Noted<FileNote>): void {
    const inResultOrder = this.#root ? testsUnder(this.#root) : [];
    for (const [index, each] of result.testResults.entries()) {
      const test = inResultOrder[index];
      Object.assign(each, { failureDetails: sendableDetails(each), tether: test && this.#noteOf(test) });
    }
    result.numPendingTests += this.#setAside.length;
    const counters = this.options.coverage?.byTest((test) => this.#tests.get(test)?.note.index);
    result.tether = {
      logs: this.#logs.fileLogs,
      counters,
      loadedAt: this.#loadedAt,
      setAside: this.#setAside,
      needsDuplicateTitles: this.#isAbandoned,
      ...this.#snapshots?.note,
    };
    if (this.options.snapshots === 'prune' && !result.tether.cannotWrite)
      result.snapshot.uncheckedKeys = result.snapshot.uncheckedKeys.filter((key) => !this.#mayPrune(key));
  }

  /** Skips a test that is about to start, unless it is the retry of a failure, or began beside the one that failed. */
  #leaveOut(test: Circus.TestEntry): void {
    const note = this.#tests.get(test)?.note;
    if (!note || this.#failed.has(test) || test.concurrent) return;
    note.leftOut = true;
    test.mode = 'skip';
  }

  #mayPrune(key: string): boolean {
    return this.options.selections?.some(({ pruneKeys }) => pruneKeys?.includes(key) ?? true) ?? true;
  }

  #prepare(root: Circus.DescribeBlock): void {
    const { selections, ref, canRunAgain, snapshots: action } = this.options;
    this.#root = root;
    const nthOf = duplicateTitleCounter();
    testsUnder(root).forEach((test, index) => {
      const titles = titlesOf(test);
      const nth = nthOf(titles);
      const note = { index, nth, project: ref.project };
      this.#tests.set(test, { titles, nth, note, snapshotFailures: new SnapshotFailures() });
    });
    const selection = new TestSelection(this.#tests, selections, this.#declarations);
    const storedKeys = Object.keys(this.#current.expectState.snapshotState?._snapshotData ?? {});
    // Only running a test shows whether it takes a snapshot. If nothing suggests that it does, a chosen test first runs
    // without the earlier tests with duplicate titles.
    selection.leaveOutOthers(
      (name) => !canRunAgain || action !== undefined || storedKeys.some((key) => isSnapshotKeyOf(name, key)),
    );
    this.#tests.forEach(({ titles, note }, test) => {
      if (selection.isLeftOut(test)) note.leftOut = true;
      else if (test.concurrent) this.#current.addConcurrent(fullName(titles), test);
    });
    this.#guardSnapshots(selection);
    this.#setAside = selection.setAside().flatMap((test) => {
      const observed = this.#tests.get(test);
      const note = this.#noteOf(test);
      return observed && note
        ? { titles: observed.titles, nth: note.nth, index: note.index, line: note.line }
        : [];
    });
  }

  #shortenLongTables(test: unknown, state: Circus.State): void {
    const { selections, runtime, circusPath } = this.options;
    const jestEach = () =>
      runtime.requireInternalModule(createRequire(circusPath).resolve('jest-each')) as JestEach;
    if (selections)
      shortenLongTables(test, { state, selections, declarations: this.#declarations, jestEach });
  }

  #guardSnapshots(selection: TestSelection): void {
    const { snapshotState } = this.#current.expectState;
    if (!snapshotState) return;
    const snapshotFailures = () => {
      const observed = this.#observeCurrent();
      if (observed) observed.note.usesSnapshot = true;
      return observed?.snapshotFailures;
    };
    this.#snapshots = new SnapshotGuard(snapshotState, {
      source: this.#source,
      circusPath: this.options.circusPath,
      action: this.options.unsaved ? 'store-nothing' : this.options.snapshots,
      mayPrune: (key) => this.#mayPrune(key),
      tests: {
        isPartial: selection.isPartial,
        isInTest: () => this.#current.test !== undefined,
        isInSelection: () => this.#isInSelection(selection),
        checkNumbering: () => selection.lacksDuplicateTitles && this.#abandon(),
        isAbandoned: () => this.#isAbandoned,
        onCompared: (outcome, isInline) => snapshotFailures()?.compared(outcome, isInline),
        onNotStored: () => this.#logs.inform(NOT_STORED),
        onLibraryCompared: () => snapshotFailures()?.libraryCompared(this.#current.expectState),
      },
    });
  }

  #isInSelection(selection: TestSelection): boolean {
    const { test, hook } = this.#current;
    // Before Jest 30, an update would store the very value that a `test.failing` is meant to fail on.
    if (test) return selection.isChosen(test) && !test.failing;
    if (!hook) return !selection.isPartial;
    // Jest reports a mismatch in `beforeAll` as a failure of the next test, so updating that test must fix the
    // mismatch.
    const chosen = testsUnder(hook.parent).map((each) => selection.isChosen(each));
    return hook.type === 'beforeAll' ? chosen.includes(true) : !chosen.includes(false);
  }

  /** Gives up this attempt: stops the running test before it takes a snapshot, and skips the remaining tests. */
  #abandon(): never {
    this.#isAbandoned = true;
    for (const test of this.#tests.keys()) test.mode = 'skip';
    throw new Error(
      'This snapshot is numbered after those of earlier tests with the same name. Run the whole file.',
    );
  }

  #observeCurrent(): ObservedTest | undefined {
    const { test } = this.#current;
    return test && this.#tests.get(test);
  }

  #noteFailures(test: Circus.TestEntry): void {
    const observed = this.#tests.get(test);
    if (!observed || test.errors.length === 0) return;
    const { format } = createRequire(this.options.circusPath)('pretty-format') as { format: Format };
    observed.note.failures = test.errors.map((error) =>
      noteFailure(error, observed.snapshotFailures, format),
    );
  }

  #noteOf(test: Circus.TestEntry): TestNote | undefined {
    const note = this.#tests.get(test)?.note;
    if (note && (!note.leftOut || note.index < MOST_LINES_OF_LEFT_OUT || this.#declarations.isRead(test)))
      note.line ??= this.#declarations.lineOf(test);
    return note;
  }
}

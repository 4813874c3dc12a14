import type { AssertionResult, TestResult } from '@jest/test-result';
import type { Circus } from '@jest/types';
import { createRequire } from 'node:module';
import type { FileRef, FileSelection, Log, RunRequest } from '../../protocol/messages';
import { fullName, isSelected, namesakeCounter } from '../../protocol/selection';
import type { FileNote, Noted, TestNote } from '../../session/agent-plan';
import type { Format } from '../../session/comparison';
import { appendLog, type ConsoleEntry } from '../../session/logs';
import { liftTimeouts, testsUnder, titlesOf } from './circus-tree';
import { tapConsole } from './console-tap';
import type { CoverageTap } from './coverage-tap';
import { Declarations } from './declarations';
import { type Mismatch, noteFailure, sendableDetails } from './failure-notes';
import type { LineMap } from './line-map';
import { SnapshotGuard, type SnapshotState } from './snapshot-guard';

/** Finding a line is too slow to do for every row of a huge table on a click that runs one. */
const MOST_LINES_OF_LEFT_OUT = 300;

interface Options {
  ref: FileRef;
  circusPath: string;
  sourceLine: LineMap;
  /** Absent: the whole file. */
  selections?: FileSelection[];
  snapshots?: RunRequest['snapshots'];
  debug?: boolean;
  coverage?: CoverageTap;
}

interface Observed {
  titles: string[];
  note: TestNote;
  isChosen: boolean;
  mismatches: Mismatch[];
}

interface ExpectState {
  snapshotState?: SnapshotState;
  currentTestIdentity?: () => Circus.TestEntry | undefined;
  currentConcurrentTestName?: unknown;
}

/** Follows one file through jest-circus: leaves out the tests not asked for, and notes what the reporter cannot see. */
export class FileObserver {
  readonly dispose: () => void;
  readonly #options: Options;
  readonly #declarations: Declarations;
  readonly #tests = new Map<Circus.TestEntry, Observed>();
  readonly #concurrentByName = new Map<string, Circus.TestEntry>();
  /** Circus reports a test right after the event that we see, and in the same order. */
  readonly #unreported = {
    'test-case-start': [] as Circus.TestEntry[],
    'test-case-result': [] as Circus.TestEntry[],
  };
  readonly #fileLogs: Log[] = [];
  #expectState: () => ExpectState = () => ({});
  #state?: Circus.State;
  #snapshots?: SnapshotGuard;

  constructor(options: Options) {
    this.#options = options;
    this.#declarations = new Declarations(options.ref.file, options.sourceLine);
    this.dispose = tapConsole(options.circusPath, (entry) => this.#log(entry));
  }

  handle(event: Circus.Event, state: Circus.State): void {
    this.#state = state;
    switch (event.name) {
      case 'setup':
        this.#expectState = () => (event.runtimeGlobals.expect as { getState(): ExpectState }).getState();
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
        this.#prepare(state.rootDescribeBlock);
        if (this.#options.debug) liftTimeouts(state);
        break;
      case 'test_started':
        this.#unreported['test-case-start'].push(event.test);
        break;
      case 'test_todo':
      case 'test_done':
        this.#unreported['test-case-result'].push(event.test);
        this.#noteFailures(event.test);
        break;
    }
    this.#options.coverage?.handle(event, state);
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
    const inResultOrder = this.#state ? testsUnder(this.#state.rootDescribeBlock) : [];
    for (const [index, each] of result.testResults.entries()) {
      const test = inResultOrder[index];
      Object.assign(each, { failureDetails: sendableDetails(each), tether: test && this.#noteOf(test) });
    }
    const counters = this.#options.coverage?.byTest((test) => this.#tests.get(test)?.note.index);
    result.tether = { logs: this.#fileLogs, counters, ...this.#snapshots?.note };
    if (this.#options.snapshots === 'prune' && !result.tether.cannotWrite)
      result.snapshot.uncheckedKeys = result.snapshot.uncheckedKeys.filter((key) => !this.#mayPrune(key));
  }

  #mayPrune(key: string): boolean {
    return this.#options.selections?.some(({ pruneKeys }) => pruneKeys?.includes(key) ?? true) ?? true;
  }

  #prepare(root: Circus.DescribeBlock): void {
    const { selections, ref } = this.#options;
    const nthOf = namesakeCounter();
    for (const [index, test] of testsUnder(root).entries()) {
      const titles = titlesOf(test);
      const nth = nthOf(titles);
      const declaredOn = () => this.#declarations.linesTo(test);
      const isChosen = !selections || isSelected(selections, { titles, nth, declaredOn });
      this.#tests.set(test, { titles, isChosen, note: { index, nth, project: ref.project }, mismatches: [] });
    }
    this.#guardSnapshots();
    this.#leaveOutOthers();
  }

  #leaveOutOthers(): void {
    // Snapshots are numbered per full name. Without its earlier namesakes a test would compare, or overwrite, theirs.
    const namesInUse = new Set<string>();
    for (const [test, { titles, isChosen, note }] of [...this.#tests].reverse()) {
      const name = fullName(titles);
      if (isChosen) namesInUse.add(name);
      const mustPrecede = () => this.#snapshots?.hasEntriesFor(name) || /Snapshot\(/.test(String(test.fn));
      if (isChosen || (namesInUse.has(name) && mustPrecede())) {
        if (test.concurrent) this.#concurrentByName.set(name, test);
      } else {
        test.mode = 'skip';
        note.leftOut = true;
      }
    }
  }

  #guardSnapshots(): void {
    const { snapshotState } = this.#expectState();
    if (!snapshotState) return;
    const { ref, circusPath, snapshots: action, selections } = this.#options;
    this.#snapshots = new SnapshotGuard(snapshotState, {
      testFile: ref.file,
      circusPath,
      action,
      isPartial: selections !== undefined,
      mayUpdate: () => this.#current()?.isChosen ?? true,
      mayPrune: (key) => this.#mayPrune(key),
      onCompared: (mismatch) => {
        const current = this.#current();
        if (current) current.note.usesSnapshot = true;
        if (mismatch) current?.mismatches.push(mismatch);
      },
    });
  }

  /** The test whose code is running now. Hooks for all tests, and the file's own top level, belong to none. */
  #current(): Observed | undefined {
    const { currentTestIdentity, currentConcurrentTestName: nameOf } = this.#expectState();
    const concurrentName = typeof nameOf === 'function' ? (nameOf as () => string | undefined)() : undefined;
    const running = this.#state?.currentlyRunningTest;
    const test =
      currentTestIdentity?.() ??
      (concurrentName === undefined ? undefined : this.#concurrentByName.get(concurrentName)) ??
      (running?.status === 'skip' || running?.status === 'todo' ? undefined : running);
    return test ? this.#tests.get(test) : undefined;
  }

  #log(entry: ConsoleEntry): void {
    const note = this.#current()?.note;
    appendLog(note ? (note.logs ??= []) : this.#fileLogs, entry, this.#options.ref.file);
  }

  #noteFailures(test: Circus.TestEntry): void {
    const observed = this.#tests.get(test);
    if (!observed || test.errors.length === 0) return;
    const { format } = createRequire(this.#options.circusPath)('pretty-format') as { format: Format };
    observed.note.failures = test.errors.map((error) => noteFailure(error, observed.mismatches, format));
  }

  #noteOf(test: Circus.TestEntry): TestNote | undefined {
    const note = this.#tests.get(test)?.note;
    if (note && (!note.leftOut || note.index < MOST_LINES_OF_LEFT_OUT))
      note.line ??= this.#declarations.lineOf(test);
    return note;
  }
}

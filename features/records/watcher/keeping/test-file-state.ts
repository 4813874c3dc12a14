/**
 * The state of one test file on disk: its records, its run in progress, and what its marks become after a look at the
 * disk.
 */
import type { FileRef, FileResult } from '../../../../protocol/messages';
import type { CodeInput, Input, TestRecord } from '../../shared/inputs';
import { currentRecordsAmong, type Verdict } from '../../shared/is-current';
import type { Observation } from '../../shared/observation';
import type { KnownProject } from '../inputs/world';
import { FileRecords, markedAsOutdated } from './file-records';
import type { Judge } from './judge';
import type { Start } from './record-maker';
import type { RunTimes } from './run-times';

const MOST_CAUSES = 3;

export interface Running extends Start {
  observation?: Observation;
  /** True if something that the file is likely to use has changed since the file started. */
  isOvertaken: boolean;
  /**
   * The path of the `.snap` file and its fingerprint at the start of the run. They are needed if the run is not
   * observed.
   */
  snapshots: { name: string; was: string };
  /** The records that were shown when the run started. */
  shownAtStart: TestRecord[];
}

export interface Reconciled {
  /** Present if the file's marks must be announced as outdated. It lists some of the inputs that have changed. */
  causes?: Input[];
  /** The results to publish, after any such announcement. */
  results: FileResult[];
}

export class TestFileState extends FileRecords {
  running?: Running;
  /** True if the file's last result was already outdated when it arrived. */
  wasOvertaken = false;
  /**
   * True if the last result may have been outdated by the tests' own output alone. It is not updated while the file is
   * running, because what that run writes says nothing about the last result.
   */
  mayBeOwnOutput = false;
  /** Whether `mayBeOwnOutput` was ever true for the last result, and for the result before it. */
  #hadOwnOutput = { last: false, before: false };
  /** True until a look at the disk has dealt with the last result. */
  #hasNewResult = false;
  /** True until a look at the disk has dealt with the records that the store has given. */
  #hasRestored = false;
  /** True once the clients have been given a result for every test, whether or not it is current. */
  #hasShownAll = false;
  /** True while the file's marks are outdated ones from the store, and no change has concerned the file since. */
  isOnlyRestored = false;

  constructor(
    ref: FileRef,
    readonly project: KnownProject,
    private readonly runTimes: RunTimes,
  ) {
    super(ref);
  }

  /** True if the file may have outdated itself twice in a row. Such a file runs only when the user asks for it. */
  get keepsOutdatingItself(): boolean {
    return this.mayBeOwnOutput && this.#hadOwnOutput.before;
  }

  /** True if the tests' own output may have outdated the last result, whether or not an edit has done so since. */
  get hadOwnOutput(): boolean {
    return this.#hadOwnOutput.last;
  }

  /** Returns the modules that the compiler must be asked about before `mayBeOwnOutput` can be true. */
  modulesInDoubt(judge: Judge): CodeInput[] {
    const [latest] = this.records;
    const verdict = latest && !this.running ? judge.verdictOn(latest) : undefined;
    return verdict?.open.length && this.#isOnlyOutput(verdict.changed) ? verdict.open : [];
  }

  /** Adds records from the store. */
  restore(records: TestRecord[]): void {
    this.records = [...this.records, ...records].sort((a, b) => b.ranAt - a.ranAt);
    this.#hasRestored = true;
  }

  /** Call after `add`, with the verdict on the new record. */
  noteResult(verdict: Verdict, holds: boolean): void {
    this.#hadOwnOutput = { last: false, before: this.#hadOwnOutput.last };
    this.#hasNewResult = true;
    this.#hasShownAll ||= this.records[0]?.isWhole === true;
    this.isOnlyRestored = false;
    this.wasOvertaken = !holds;
    this.#noteCause(verdict);
  }

  /**
   * Decides what the file's marks become after a look at the disk.
   *
   * The records that are current now become the shown ones. The file is announced as outdated if no current record
   * covers all of its tests, and either a shown record is no longer current or `isTouched` returns true. Otherwise its
   * results are published again only if they differ from what the clients have.
   *
   * `isTouched` says whether the look found a change to something that the file may use. That change happened no later
   * than `settledAt`.
   */
  reconcile(judge: Judge, isTouched: () => boolean, settledAt: number): Reconciled {
    const { running, shown } = this;
    const [latest] = this.records;
    const hasNewResult = this.#hasNewResult;
    this.#hasNewResult = false;
    const standing = judge.currentRecordsAmong(this.candidates);
    const lapsed = shown.filter((record) => !standing.includes(record));
    this.noteLapsed(lapsed);
    // The marks of a file that is running are about to be replaced, so no earlier ones are brought back.
    const nextShown = !running ? standing : lapsed.length > 0 ? [] : shown;
    const whole = nextShown.find(({ isWhole }) => isWhole);
    const hasRestored = this.#hasRestored && !running;
    if (hasRestored) this.#hasRestored = false;
    const isTaggedFlaky =
      whole &&
      (hasRestored || (hasNewResult && whole === latest)) &&
      this.dropEquivalentRecords(whole, (each) => judge.isCurrent(each));
    const results = running ? [] : nextShown.flatMap(({ result }) => result ?? []).reverse();
    const earlier = hasRestored && !whole && !this.#hasShownAll ? this.#outdatedResults(standing) : [];
    this.#hasShownAll ||= whole !== undefined || earlier.length > 0;
    this.isOnlyRestored = !whole && (this.isOnlyRestored || earlier.length > 0);
    if (!running) this.#noteCause(whole || !latest ? undefined : judge.verdictOn(latest));
    this.shown = nextShown;
    if (whole || (lapsed.length === 0 && !isTouched())) {
      const differs =
        isTaggedFlaky ||
        earlier.length > 0 ||
        (hasNewResult && this.wasOvertaken) ||
        lapsed.length > 0 ||
        nextShown.length > shown.length;
      return { results: differs ? [...earlier, ...results] : [] };
    }
    this.isOnlyRestored = false;
    if (running) {
      running.isOvertaken ||= settledAt > running.startedAt;
      this.shown = [];
    }
    return {
      causes: lapsed.flatMap((record) => judge.verdictOn(record).changed.slice(0, MOST_CAUSES)),
      results: [...earlier, ...results.map((result) => ({ ...result, outdated: true }))],
    };
  }

  /** Returns the results of the latest run of the whole file and of the runs since, oldest first, marked as outdated. */
  #outdatedResults(standing: TestRecord[]): FileResult[] {
    return currentRecordsAmong(this.candidates, (record) => !standing.includes(record))
      .flatMap(({ result }) => (result ? markedAsOutdated(result) : []))
      .reverse();
  }

  #noteCause(verdict: Verdict | undefined): void {
    this.mayBeOwnOutput = verdict?.open.length === 0 && this.#isOnlyOutput(verdict.changed);
    this.#hadOwnOutput.last ||= this.mayBeOwnOutput;
  }

  /**
   * A child process or native code writes unseen. So a file that no import leads to counts as output whenever it has
   * changed during a run. A module counts only if a test was seen to write it, because the user may have saved it.
   * The test file itself never counts. Jest writes inline snapshots there, and one more run makes its result current.
   */
  #isOnlyOutput(changed: Input[]): boolean {
    const isOutput = ({ kind, name }: Input) => {
      if ((kind !== 'file' && kind !== 'code') || name === this.ref.file) return false;
      const isModule = kind === 'code' || this.project.graph.has(name);
      return isModule ? this.runTimes.isWrittenByTests(name) : this.runTimes.hasChangedDuringRun(name);
    };
    return changed.length > 0 && changed.every(isOutput);
  }
}

/** One test file on disk: its records, its run in progress, and what its marks should become after a look. */
import type { FileRef, FileResult } from '../../../../protocol/messages';
import type { Verdict } from '../../shared/currency';
import type { Input } from '../../shared/inputs';
import type { Observation } from '../../shared/observation';
import type { KnownProject } from '../inputs/world';
import { FileRecords } from './file-records';
import type { Judge } from './judge';
import type { Start } from './record-maker';
import type { RunTimes } from './run-times';

const MOST_CAUSES = 3;

export interface Running extends Start {
  observation?: Observation;
  /** Something that the file is likely to use has changed since it started. */
  isOvertaken: boolean;
  /** The `.snap` file as it was at the start, for a run that may not be observed. */
  snapshots: { name: string; was: string };
}

export interface Reconciled {
  /** Set where its marks must be announced as outdated, to some of the inputs that have changed. */
  causes?: Input[];
  /** The results to give out, after any such announcement. */
  results: FileResult[];
}

export class KeptFile extends FileRecords {
  running?: Running;
  /** Its last result was outdated on arrival. */
  wasOvertaken = false;
  /** All that outdates that result are files that changed during a run, and that no import leads to. */
  mayBeOwnOutput = false;
  /** That has been so at some time, for the last result and for the one before. */
  #hadOwnOutput = { last: false, before: false };
  /** No look has dealt with the last result yet. */
  #isNew = false;

  constructor(
    ref: FileRef,
    readonly project: KnownProject,
    private readonly runTimes: RunTimes,
  ) {
    super(ref);
  }

  /** It may have outdated itself twice in a row, so it runs only when it is asked to. */
  get isRestless(): boolean {
    return this.mayBeOwnOutput && this.#hadOwnOutput.before;
  }

  /** Call after `add`, with the verdict on the new record. */
  noteResult(verdict: Verdict, holds: boolean): void {
    this.#hadOwnOutput = { last: false, before: this.#hadOwnOutput.last };
    this.#isNew = true;
    this.wasOvertaken = !holds;
    this.#noteCause(verdict);
  }

  /** `isTouched` says whether the look has found a change to something that the file may use, no later than `settledAt`. */
  reconcile(judge: Judge, isTouched: () => boolean, settledAt: number): Reconciled {
    const { running, shown } = this;
    const [latest] = this.records;
    const isNew = this.#isNew;
    this.#isNew = false;
    const standing = judge.standingAmong(this.candidates);
    const lapsed = shown.filter((record) => !standing.includes(record));
    this.noteLapsed(lapsed);
    // The marks of a file that is running are about to be replaced, so no earlier ones are brought back.
    const kept = !running ? standing : lapsed.length > 0 ? [] : shown;
    const whole = kept.find(({ isWhole }) => isWhole);
    const isTagged =
      isNew && whole && whole === latest && this.dropTwins(whole, (each) => judge.isCurrent(each));
    const results = running ? [] : kept.flatMap(({ result }) => result ?? []).reverse();
    this.#noteCause(whole || !latest ? undefined : judge.verdictOn(latest));
    this.shown = kept;
    if (whole || (lapsed.length === 0 && !isTouched())) {
      const differs =
        isTagged || (isNew && this.wasOvertaken) || lapsed.length > 0 || kept.length > shown.length;
      return { results: differs ? results : [] };
    }
    if (running) {
      running.isOvertaken ||= settledAt > running.startedAt;
      this.shown = [];
    }
    return {
      causes: lapsed.flatMap((record) => judge.verdictOn(record).changed.slice(0, MOST_CAUSES)),
      results: results.map((result) => ({ ...result, outdated: true })),
    };
  }

  #noteCause(verdict: Verdict | undefined): void {
    const isOutput = ({ kind, name }: Input) =>
      kind === 'file' && !this.project.graph.has(name) && this.runTimes.hasChangedDuringRun(name);
    const { changed = [], open = [] } = verdict ?? {};
    this.mayBeOwnOutput = changed.length > 0 && open.length === 0 && changed.every(isOutput);
    this.#hadOwnOutput.last ||= this.mayBeOwnOutput;
  }
}

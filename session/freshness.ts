import type { FileRef, FileResult } from '../protocol/messages';
import { fileKey } from '../protocol/results';

/** A file's change time comes from a coarser clock than ours, and may read this much too early. */
export const CLOCK_TICK_MS = process.platform === 'win32' ? 16 : 10;

interface Execution {
  startedAt: number;
  finishedAt?: number;
  result?: FileResult;
  updatesSnapshots: boolean;
  /** The code has changed since `startedAt`. */
  isOutdated: boolean;
  /** That change came before `finishedAt`. */
  changedMidRun?: boolean;
}

/** Whether a test file's last run saw a change. Jest hears of a save some time after it, even after the run. */
export class Freshness {
  readonly #executions = new Map<string, Execution>();

  started(ref: FileRef, updatesSnapshots: boolean): void {
    this.#executions.set(fileKey(ref), { startedAt: Date.now(), updatesSnapshots, isOutdated: false });
  }

  finished(result: FileResult): void {
    const execution = this.#executions.get(fileKey(result));
    if (execution) Object.assign(execution, { finishedAt: Date.now(), result });
  }

  startedAt(ref: FileRef): number {
    return this.#executions.get(fileKey(ref))?.startedAt ?? 0;
  }

  /** Whether the file's code changed after its last run began. */
  isOutdated(ref: FileRef): boolean {
    return this.#executions.get(fileKey(ref))?.isOutdated ?? false;
  }

  /** Whether the code changed while the file was running, so that its result was outdated on arrival. */
  changedMidRun(ref: FileRef): boolean {
    return this.#executions.get(fileKey(ref))?.changedMidRun ?? false;
  }

  /** Notes a change to the file's code. Returns the last result if that run already saw the change. */
  changed(ref: FileRef, changedAt: number): FileResult | undefined {
    const execution = this.#executions.get(fileKey(ref));
    if (!execution) return undefined;
    if (changedAt + CLOCK_TICK_MS > execution.startedAt) {
      execution.isOutdated = true;
      execution.changedMidRun ||= changedAt <= (execution.finishedAt ?? Infinity);
    }
    return execution.isOutdated ? undefined : execution.result;
  }

  /** Whether the file was updating its snapshots at that time. */
  wasUpdating(ref: FileRef, time: number): boolean {
    return this.#executions.get(fileKey(ref))?.updatesSnapshots === true && !this.hadFinished(ref, time);
  }

  /** Whether the file's last run was over at that time, and so cannot be what wrote its snapshots then. */
  hadFinished(ref: FileRef, time: number): boolean {
    return (this.#executions.get(fileKey(ref))?.finishedAt ?? Infinity) + 1 < time;
  }
}

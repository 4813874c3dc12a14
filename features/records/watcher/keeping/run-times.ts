import { dirname } from 'node:path';
import { statsOf } from '../../../../common/folders';

const MOST_KEPT = 20;

/**
 * Remembers when tests were running. A file that changed during a run may be the tests' own output, which must not make
 * them rerun for ever.
 */
export class RunTimes {
  /** The latest run comes first. */
  #runs: { from: number; to: number }[] = [];

  get isRunning(): boolean {
    return this.#runs[0]?.to === Infinity;
  }

  begin(): void {
    if (!this.isRunning) this.#runs = [{ from: Date.now(), to: Infinity }, ...this.#runs.slice(0, MOST_KEPT)];
  }

  end(): void {
    if (this.#runs[0]?.to === Infinity) this.#runs[0].to = Date.now();
  }

  /** For a path that no longer exists, the change time of its folder is used. */
  hasChangedDuringRun(path: string): boolean {
    const time = (statsOf(path) ?? statsOf(dirname(path)))?.ctimeMs ?? 0;
    return this.#runs.some(({ from, to }) => from <= time && time <= to);
  }
}

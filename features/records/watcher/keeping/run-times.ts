import { dirname } from 'node:path';
import { statsOf } from '../../../../common/folders';

const MOST_KEPT = 20;

/** When tests were running. A file that changed then may be their own output, which must not run them again for ever. */
export class RunTimes {
  /** The latest first. */
  #runs: { from: number; to: number }[] = [];

  begin(): void {
    if (this.#runs[0]?.to !== Infinity)
      this.#runs = [{ from: Date.now(), to: Infinity }, ...this.#runs.slice(0, MOST_KEPT)];
  }

  end(): void {
    if (this.#runs[0]?.to === Infinity) this.#runs[0].to = Date.now();
  }

  /** For a path that is gone, the time of its folder counts. */
  hasChangedDuringRun(path: string): boolean {
    const time = (statsOf(path) ?? statsOf(dirname(path)))?.ctimeMs ?? 0;
    return this.#runs.some(({ from, to }) => from <= time && time <= to);
  }
}

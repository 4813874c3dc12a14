import { dirname } from 'node:path';
import { statsOf } from '../../../../common/folders';

const MOST_KEPT = 20;

interface Run {
  from: number;
  to: number;
  written: Set<string>;
}

/**
 * Remembers when tests were running, and which files they were seen to write. A file that changed during a run may be
 * the tests' own output, which must not make them rerun for ever.
 */
export class RunTimes {
  /** The latest run comes first. */
  #runs: Run[] = [];

  get isRunning(): boolean {
    return this.#runs[0]?.to === Infinity;
  }

  begin(): void {
    if (this.isRunning) return;
    this.#runs = [{ from: Date.now(), to: Infinity, written: new Set() }, ...this.#runs.slice(0, MOST_KEPT)];
  }

  end(): void {
    if (this.#runs[0]?.to === Infinity) this.#runs[0].to = Date.now();
  }

  noteWrite(path: string): void {
    this.#runs[0]?.written.add(path);
  }

  hasChangedDuringRun(path: string): boolean {
    return this.#runOfLastChangeTo(path) !== undefined;
  }

  /** Whether the path last changed during a run in which a test was seen to write it. */
  isWrittenByTests(path: string): boolean {
    return this.#runOfLastChangeTo(path)?.written.has(path) ?? false;
  }

  /** For a path that no longer exists, the change time of its folder is used. */
  #runOfLastChangeTo(path: string): Run | undefined {
    const time = (statsOf(path) ?? statsOf(dirname(path)))?.ctimeMs ?? 0;
    return this.#runs.find(({ from, to }) => from <= time && time <= to);
  }
}

import type { Session } from '../../session/session';
import type { FileChange } from '../../session/watched-files';
import { changeTime } from '../file-watcher';

/**
 * Tells the files that tests write from those that the user saves. If a test file that starts a process were outdated
 * by its own output, it would run for ever.
 */
export class RunOutputs {
  /** When each of the last two runs with tests began and ended, the latest first. */
  #runs: { from: number; to: number; written: Set<string> }[] = [];

  constructor(session: Session) {
    session.on('event', ({ type }) => {
      if (type === 'file-start') this.testsBegin();
      if (type === 'run-end') this.testsEnd();
    });
  }

  testsBegin(): void {
    if (this.#runs[0]?.to === Infinity) return;
    this.#runs = [{ from: Date.now(), to: Infinity, written: new Set<string>() }, ...this.#runs.slice(0, 1)];
  }

  testsEnd(): void {
    if (this.#runs[0]?.to === Infinity) this.#runs[0].to = Date.now();
  }

  /** A file is the tests' output if it came or went during a run, or changed during two in a row. */
  isOutput({ filePath, type }: FileChange): boolean {
    const time = changeTime(filePath);
    const nth = this.#runs.findIndex(({ from, to }) => from <= time && time <= to);
    if (nth < 0) return false;
    this.#runs[nth]?.written.add(filePath);
    return (
      type !== 'change' || (this.#runs.every(({ written }) => written.has(filePath)) && this.#runs.length > 1)
    );
  }
}

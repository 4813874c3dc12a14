import { getOrCreate } from '../common/maps';
import { CLOCK_TICK_MS } from '../session/freshness';
import { changeTime } from './file-watcher';

interface Usage {
  files: Set<string>;
  /** Those that changed during the last run of the test file. */
  changed: Set<string>;
}

export interface UsesOfRun {
  files: string[];
  /** Those that changed only after the run, and so were not written by it. */
  savedSince?: string[];
  startedAt: number;
  /** No test was left out, so that no older verdict stands. */
  isWhole: boolean;
}

/** The files that each test file of a project loaded or read when it ran, as the agent has recorded them. */
export class UsedFiles {
  readonly #byTestFile = new Map<string, Usage>();
  /** Each path arrives as a new string, and thousands of test files may hold the same one. */
  readonly #paths = new Map<string, string>();

  /**
   * Returns the files that count. One that the run writes itself does not, or no result would ever be current. It is
   * told from a user's save by having changed in the first run that used it, or in two runs in a row.
   */
  record(testFile: string, run: UsesOfRun, isImported: (file: string) => boolean): string[] {
    const before = this.#byTestFile.get(testFile);
    const changed = new Set(
      run.files.filter(
        (file) =>
          !isImported(file) &&
          !run.savedSince?.includes(file) &&
          changeTime(file) + CLOCK_TICK_MS > run.startedAt,
      ),
    );
    const files = new Set(run.isWhole ? [] : before?.files);
    for (const file of run.files) {
      const isOutput = changed.has(file) && (!before?.files.has(file) || before.changed.has(file));
      if (isOutput) files.delete(file);
      else files.add(getOrCreate(this.#paths, file, () => file));
    }
    this.#byTestFile.set(testFile, { files, changed });
    return [...files];
  }

  testsThatUse(files: string[]): string[] {
    return [...this.#byTestFile].flatMap(([testFile, usage]) =>
      files.some((file) => usage.files.has(file)) ? testFile : [],
    );
  }
}

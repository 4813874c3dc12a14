import type { AggregatedResult } from '@jest/test-result';
import { guarded } from '../../session/guard';
import { plainText } from '../../session/results/text';
import { isCalledByJestCore, requireFromJest } from '../../session/user-jest';

interface JestReporter {
  getLastError: (this: JestReporter) => Error | undefined;
}

/** Finds out why Jest, if it were not watching, would exit with an error after a run in which no test failed. */
export class RunFailure {
  readonly #reporterErrors = new Set<string>();
  #obsolete?: string;
  #hasSnapshotFailure = false;

  /**
   * Starts collecting the errors of reporters, such as an unmet `coverageThreshold`. Jest itself keeps only whether
   * there was an error.
   */
  constructor() {
    const { prototype } = requireFromJest<{ BaseReporter: { prototype: JestReporter } }>(
      '@jest/reporters',
    ).BaseReporter;
    const { getLastError } = prototype;
    const errors = this.#reporterErrors;
    prototype.getLastError = function () {
      const error = getLastError.call(this);
      if (error) errors.add(plainText(String(error.message)));
      return error;
    };
  }

  /**
   * Call with the results as the reporters saw them. Obsolete snapshots are no failure in one of our snapshot updates,
   * which leaves them in place, whereas `jest -u` would have removed them.
   */
  reported({ snapshot }: AggregatedResult, isUpdate: boolean): void {
    const count = snapshot.unchecked + snapshot.filesRemoved;
    this.#hasSnapshotFailure = snapshot.failure;
    this.#obsolete =
      snapshot.failure && count > 0 && !isUpdate
        ? `Obsolete snapshots fail a run of Jest (entries: ${snapshot.unchecked}, files: ${snapshot.filesRemoved}). Remove them with the watch key u.`
        : undefined;
  }

  /**
   * Returns the reasons why the run failed, and forgets them. Call once for each run, with the results as
   * `testResultsProcessor` has left them. `mayConcernAnyFile` is false if obsolete snapshots are the only reason.
   */
  take({ success, numFailedTests, numRuntimeErrorTestSuites }: AggregatedResult): {
    failure?: string;
    mayConcernAnyFile: boolean;
  } {
    const reasons = [...this.#reporterErrors, ...(this.#obsolete ? [this.#obsolete] : [])];
    const isExplained =
      reasons.length + numFailedTests + numRuntimeErrorTestSuites > 0 || this.#hasSnapshotFailure;
    if (success === false && !isExplained)
      reasons.push("A reporter or the testResultsProcessor has failed the run. Jest's terminal may say why.");
    if (process.exitCode)
      reasons.push(`The run has set process.exitCode to ${process.exitCode}. Jest's terminal may say why.`);
    // The exit code is reset so that it does not count against the next run. A watcher always exits with a code of its
    // own.
    process.exitCode = undefined;
    const mayConcernAnyFile = reasons.some((reason) => reason !== this.#obsolete);
    this.#reporterErrors.clear();
    this.#obsolete = undefined;
    this.#hasSnapshotFailure = false;
    return { failure: reasons.join('\n') || undefined, mayConcernAnyFile };
  }
}

/**
 * Calls the listener when a run throws, as it does on an error in `globalSetup`. The watcher tells no reporter and no
 * plugin of this. It prints the error after two line breaks, and considers itself busy from then on. That output is the
 * only sign of the crash.
 */
export function onRunCrash(listener: (printed: string) => void): void {
  const print = console.error;
  console.error = function error(...args: unknown[]) {
    print.apply(this, args);
    const [text] = args;
    if (typeof text !== 'string' || !text.startsWith('\n\n')) return;
    if (isCalledByJestCore(error)) guarded(() => listener(text));
  };
}

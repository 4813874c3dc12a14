import type { AggregatedResult } from '@jest/test-result';
import { relative } from 'node:path';
import { hasFailure, isCurrent } from '../../protocol/results';
import type { Session } from '../../session/session';

/**
 * Prints the failures of a one-off run again after Jest has cleared them away. Jest clears the screen for every change
 * on disk, even if it then finds no test to run, and the failures would seem to be gone.
 */
export class ShownFailures {
  #messages = new Map<string, string>();

  constructor(private readonly session: Session) {}

  runCompleted({ testResults }: AggregatedResult, { isOneOff = false, isForSave = false }): void {
    if (isForSave && testResults.length === 0) return this.#printAgain();
    const failures = isOneOff ? testResults.filter(({ failureMessage }) => failureMessage) : [];
    this.#messages = new Map(failures.map((each) => [each.testFilePath, each.failureMessage ?? '']));
  }

  #printAgain(): void {
    const { results, hello } = this.session;
    const files = results.refs().filter((ref) => {
      const result = this.#messages.has(ref.file) && results.get(ref);
      return result && hasFailure(result) && isCurrent(result);
    });
    if (files.length > 0) process.stderr.write('\njest-tether: these tests of the last run still fail.\n');
    for (const file of new Set(files.map((ref) => ref.file)))
      process.stderr.write(`\n FAIL  ${relative(hello.rootDir, file)}\n${this.#messages.get(file)}\n`);
  }
}

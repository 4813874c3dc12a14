import type { AggregatedResult, TestResult as JestFileResult } from '@jest/test-result';
import type { TestResult } from '../../protocol/messages';
import type { ResultStore } from '../../protocol/results';

/**
 * Protects what Jest's watcher remembers between runs. Each run replaces the list of files that the key `f` reruns, and
 * decides whether the key `u` is offered. A one-off run must leave both as they were, except for the tests that it has
 * itself found to be fixed or broken.
 */
export class WatcherMemory {
  #failingFiles = new Set<string>();
  #hasObsolete = false;
  #offersUpdate = false;

  constructor(private readonly results: ResultStore) {}

  get offersUpdate(): boolean {
    return this.#offersUpdate;
  }

  /** Call after the reporters have printed a run's results, and before the plugins see them. */
  remember({ testResults, snapshot }: AggregatedResult, isOneOff: boolean): void {
    const failed = testResults.filter((file) => file.numFailingTests > 0).map((file) => file.testFilePath);
    if (isOneOff) {
      const failures = this.#failuresIn(new Set([...this.#failingFiles, ...failed]));
      this.#failingFiles = new Set(failures.map(({ file }) => file));
      snapshot.failure ||=
        this.#hasObsolete || failures.some(({ test }) => test.errors?.some((error) => error.snapshot));
    } else {
      this.#failingFiles = new Set(failed);
      this.#hasObsolete = snapshot.failure && snapshot.unchecked + snapshot.filesRemoved > 0;
    }
    this.#offersUpdate = snapshot.failure;
  }

  /**
   * Adds the files that failed earlier to a one-off run's results. Call after the plugins have seen those results, and
   * before the watcher takes its list of failed files from them.
   */
  restoreFailures(results: AggregatedResult): void {
    const restored = [...this.#failingFiles].map((testFilePath) => ({
      testFilePath,
      numFailingTests: 1,
      testResults: [],
    }));
    results.testResults = [...results.testResults, ...(restored as unknown as JestFileResult[])];
  }

  #failuresIn(files: Set<string>): { file: string; test: TestResult }[] {
    return this.results
      .refs()
      .filter(({ file }) => files.has(file))
      .flatMap((ref) => this.results.get(ref)?.tests.map((test) => ({ file: ref.file, test })) ?? [])
      .filter(({ test }) => test.status === 'failed');
  }
}

import type { Circus } from '@jest/types';
import { createRequire } from 'node:module';
import { testsUnder } from './circus-tree';

/** Tracks which tests are running. Code that is executed while several tests run counts for all of them. */
export class RunningTests {
  readonly #tests = new Set<Circus.TestEntry>();
  /** Before Jest 30, all of a file's concurrent tests begin at once, ahead of their events. */
  readonly #startsConcurrentEarly: boolean;

  /**
   * `beforeChange` is called before a test starts or ends, with the tests that have been running since its last call.
   */
  constructor(
    circusPath: string,
    private readonly beforeChange: (running: Circus.TestEntry[]) => void,
  ) {
    const { version } = createRequire(circusPath)('jest-circus/package.json') as { version: string };
    this.#startsConcurrentEarly = Number.parseInt(version, 10) < 30;
  }

  get all(): Circus.TestEntry[] {
    return [...this.#tests];
  }

  handle(event: Circus.Event, state: Circus.State): void {
    if (event.name === 'run_start' && this.#startsConcurrentEarly) {
      this.beforeChange(this.all);
      for (const test of testsUnder(state.rootDescribeBlock))
        if (test.concurrent && test.mode !== 'skip') this.#tests.add(test);
    } else if (event.name === 'test_start' && event.test.mode !== 'skip') {
      this.beforeChange(this.all);
      this.#tests.add(event.test);
    } else if (event.name === 'test_done') {
      this.beforeChange(this.all);
      this.#tests.delete(event.test);
    } else if (event.name === 'test_skip' || event.name === 'test_todo') this.#tests.delete(event.test);
  }
}

import type { Circus } from '@jest/types';
import { AsyncLocalStorage } from 'node:async_hooks';
import { around } from '../../common/patch';
import type { AssertionProgress } from './snapshots/failures';
import type { SnapshotState } from './snapshots/state';

interface ExpectState extends AssertionProgress {
  snapshotState?: SnapshotState;
  /** Only later versions of Jest 30 have this function. */
  currentTestIdentity?: () => Circus.TestEntry | undefined;
  /** A function that returns the name of the current concurrent test. It was added late in Jest 29. */
  currentConcurrentTestName?: unknown;
}

/** Tracks which test or hook is running now, by whichever means this version of Jest offers. */
export class CurrentTest {
  readonly #concurrentByName = new Map<string, Circus.TestEntry>();
  #expect?: { getState(): ExpectState };
  #state?: Circus.State;
  #hook?: Circus.Hook;
  /**
   * The running test that is not concurrent. In Jest 30.0, concurrent tests run beside it, and their events overwrite
   * `currentlyRunningTest`.
   */
  #sequential?: Circus.TestEntry;

  handle(event: Circus.Event, state: Circus.State): void {
    this.#state = state;
    if (event.name === 'setup') this.#expect = event.runtimeGlobals.expect as { getState(): ExpectState };
    if (event.name === 'test_start' && !event.test.concurrent) this.#sequential = event.test;
    if (event.name === 'test_done' || event.name === 'test_skip' || event.name === 'test_todo') {
      if (event.test === this.#sequential) this.#sequential = undefined;
    }
    if (event.name === 'hook_start') this.#hook = event.hook;
    if (event.name === 'hook_success' || event.name === 'hook_failure') this.#hook = undefined;
  }

  /**
   * Registers a concurrent test. Most versions of Jest give only the name of the current concurrent test, so the first
   * test with a name stands for all tests with that name.
   */
  addConcurrent(fullName: string, test: Circus.TestEntry): void {
    if (!this.#concurrentByName.has(fullName)) this.#concurrentByName.set(fullName, test);
  }

  /**
   * Disables the AsyncLocalStorage in which jest-circus tracks the current test. jest-circus creates one for each test
   * file and never disables it. Before Node 24, each of them slows every later promise, so the time of a run would grow
   * with the square of the number of files.
   */
  dispose(): void {
    const { currentTestIdentity, currentConcurrentTestName } = this.expectState;
    // The storage is private to jest-circus. These two getters call its `getStore`, which lets us reach it.
    const restore = around(AsyncLocalStorage.prototype, 'getStore', (_proceed, _args, storage) =>
      storage.disable(),
    );
    try {
      for (const read of [currentTestIdentity, currentConcurrentTestName])
        if (typeof read === 'function') (read as () => unknown)();
    } finally {
      restore();
    }
  }

  get expectState(): ExpectState {
    return this.#expect?.getState() ?? { assertionCalls: 0, suppressedErrors: [] };
  }

  get hook(): Circus.Hook | undefined {
    return this.#hook;
  }

  /** The running test. It is undefined in `beforeAll` and `afterAll`, and at the top level of the file. */
  get test(): Circus.TestEntry | undefined {
    const { currentTestIdentity, currentConcurrentTestName: nameOf } = this.expectState;
    const name = typeof nameOf === 'function' ? (nameOf as () => string | undefined)() : undefined;
    const started = this.#sequential ?? this.#state?.currentlyRunningTest ?? undefined;
    return (
      currentTestIdentity?.() ??
      (name === undefined ? undefined : this.#concurrentByName.get(name)) ??
      (started?.status === 'skip' || started?.status === 'todo' ? undefined : started)
    );
  }
}

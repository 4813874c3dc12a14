import type { Circus } from '@jest/types';
import { testsUnder } from '../../../runner/circus-wrapper/circus-tree';
import { RunningTests } from '../../../runner/circus-wrapper/running-tests';
import type { TestCrediting } from '../shared/recording';

/** The parts of Jest's SnapshotState that hold what it would store. */
interface UnsavedSnapshots {
  _snapshotData?: Record<string, string>;
  _inlineSnapshots?: { snapshot: string }[];
  save(): { deleted: boolean; saved: boolean };
}

/**
 * Listens to the events of jest-circus, and tells the worker's recorder which tests to credit with the code that has
 * run. The code of a `beforeAll` is credited to every test of its `describe` block.
 *
 * Once the test file has noticed probes, it will run again without them. The current attempt then skips its remaining
 * tests and stores no snapshots.
 */
export class ReachTap {
  readonly #running: RunningTests;
  #expect?: { getState(): { snapshotState?: UnsavedSnapshots } };

  constructor(
    private readonly recorder: TestCrediting,
    circusPath: string,
    private readonly indexOf: (test: Circus.TestEntry) => number | undefined,
  ) {
    this.#running = new RunningTests(circusPath, (tests) => recorder.credit?.(this.#indexesOf(tests)));
  }

  handle(event: Circus.Event, state: Circus.State): void {
    const { recorder } = this;
    if (event.name === 'setup') this.#expect = event.runtimeGlobals.expect as never;
    if (event.name === 'test_start' && recorder.hasSeenProbes?.([])) event.test.mode = 'skip';
    if (event.name === 'run_finish') this.#holdBackSnapshots(state.unhandledErrors.length > 0);
    recorder.onCircusEvent?.(event);
    this.#running.handle(event, state);
    recorder.nowRunning?.(this.#indexesOf(this.#running.all));
    if (!('hook' in event) || event.hook.type !== 'beforeAll') return;
    const testsOfHook = event.name === 'hook_start' ? [] : testsUnder(event.hook.parent);
    recorder.credit?.(this.#indexesOf([...this.#running.all, ...testsOfHook]));
  }

  #holdBackSnapshots(hasFailed: boolean): void {
    const snapshots = this.#expect?.getState().snapshotState;
    if (!snapshots) return;
    const { _snapshotData: inFile = {}, _inlineSnapshots: inline = [] } = snapshots;
    const texts = [...Object.values(inFile), ...inline.map(({ snapshot }) => snapshot)];
    if (this.recorder.hasSeenProbes?.(texts, hasFailed))
      snapshots.save = () => ({ deleted: false, saved: false });
  }

  #indexesOf(tests: Circus.TestEntry[]): number[] {
    return tests.flatMap((test) => this.indexOf(test) ?? []);
  }
}

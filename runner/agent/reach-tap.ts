import type { Circus } from '@jest/types';
import type { TestCrediting } from '../../session/reach/recording';
import { testsUnder } from './circus-tree';
import { RunningTests } from './running-tests';

/** Tells the worker's recorder whose code has run. A `beforeAll` runs for each test of its group. */
export class ReachTap {
  readonly #running: RunningTests;
  readonly #credit: (tests: Circus.TestEntry[]) => void;

  constructor(
    recorder: TestCrediting,
    circusPath: string,
    indexOf: (test: Circus.TestEntry) => number | undefined,
  ) {
    this.#credit = (tests) => recorder.credit(tests.flatMap((test) => indexOf(test) ?? []));
    this.#running = new RunningTests(circusPath, this.#credit);
  }

  handle(event: Circus.Event, state: Circus.State): void {
    this.#running.handle(event, state);
    if (!('hook' in event) || event.hook.type !== 'beforeAll') return;
    const served = event.name === 'hook_start' ? [] : testsUnder(event.hook.parent);
    this.#credit([...this.#running.all, ...served]);
  }
}

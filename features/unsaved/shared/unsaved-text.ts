/**
 * The types that the watch plugin and the runner share for a run on unsaved text. Jest's watcher knows nothing of such
 * a run.
 */
import type { Test } from '@jest/test-result';
import type { Config } from '@jest/types';
import type { TestRunnerContext, TestRunnerOptions } from 'jest-runner';
import type { TestWatcher } from 'jest-watcher';
import type { LentWorker } from '../../mutation/shared/mutant-run';
import type { StepRequest } from '../../trace/shared/step-request';
import type { ValueRequest } from '../../values/shared/value-request';

interface Texts {
  /** The unsaved text of each file, by its path. */
  texts: Record<string, string>;
  /** The folder for files that would otherwise be written to Jest's disk cache. It is removed after the run. */
  cacheFolder: string;
}

/** The input of a run that finds out whether the tests pass on the unsaved texts. */
export interface TextForVerdicts extends Texts {
  purpose: 'verdicts';
  /** Whether the texts change a type that another file can see. */
  changesTypes: boolean;
}

/** The input of a run that records the values of some lines. Such a run does not check types. */
export interface TextForValues extends Texts {
  purpose: 'values';
  values: ValueRequest;
}

/** The input of a run that records the steps of a test. Such a run does not check types either. */
export interface TextForSteps extends Texts {
  purpose: 'steps';
  steps: StepRequest;
}

/** The input of the runs that try mutants. A type error must not count as a kill, so they do not check types either. */
export interface TextForMutants extends Texts {
  purpose: 'mutants';
}

export type UnsavedText = TextForVerdicts | TextForValues | TextForSteps | TextForMutants;

/** Whether the run is one that shows what the code does. It has insertions of its own, and its verdicts are not kept. */
export const isForInspecting = (unsaved?: UnsavedText): boolean =>
  unsaved !== undefined && unsaved.purpose !== 'verdicts';

export const changesTypes = (unsaved?: UnsavedText): boolean =>
  unsaved?.purpose === 'verdicts' && unsaved.changesTypes;

export interface UnsavedTest extends Test {
  /** How long the running test file may go without a sign of life. */
  silenceLimitMs?: number;
}

/** The context that Jest gives a runner beside the config. Our runner also gets the unsaved text to run. */
export interface RunnerContext extends TestRunnerContext {
  unsaved?: UnsavedText;
}

/** A request for `count` workers at once. A job's `project` is an index into `projects`. */
export interface WorkerLoan {
  projects: Test['context'][];
  /** A test file of the first project, which the spare workers for the next run warm up with. */
  path: string;
  count: number;
  cancelled: AbortSignal;
  work: (worker: LentWorker) => Promise<void>;
}

/**
 * Our runner's class, as the watch plugin uses it. The plugin loads the class from the config's `runner`, as Jest does.
 */
export interface RunnerClass {
  new (
    config: Config.GlobalConfig,
    context: RunnerContext,
  ): {
    on(name: string, listener: (args: never) => void): unknown;
    runTests(tests: UnsavedTest[], watcher: TestWatcher, options: TestRunnerOptions): Promise<void>;
    lendWorkers(loan: WorkerLoan): Promise<void>;
  };
  prepare?: (config: Config.GlobalConfig) => unknown;
}

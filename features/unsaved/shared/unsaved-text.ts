/** What the watch plugin and the runner share about a run on unsaved text. Jest's watcher knows nothing of such a run. */
import type { Test } from '@jest/test-result';
import type { Config } from '@jest/types';
import type { TestRunnerContext, TestRunnerOptions } from 'jest-runner';
import type { TestWatcher } from 'jest-watcher';
import type { ValueRequest } from '../../values/shared/value-request';

interface Texts {
  /** The unsaved text of each file, by its path. */
  texts: Record<string, string>;
  /** This folder takes what would be written into Jest's disk cache. It is removed after the run. */
  cacheFolder: string;
}

/** A run that tells whether the tests pass on the texts. */
export interface TextForVerdicts extends Texts {
  purpose: 'verdicts';
  /** Whether the texts change a type that another file can see. */
  changesTypes: boolean;
}

/** A run that notes the values of some lines. It does not check types. */
export interface TextForValues extends Texts {
  purpose: 'values';
  values: ValueRequest;
}

export type UnsavedText = TextForVerdicts | TextForValues;

export const changesTypes = (unsaved?: UnsavedText): boolean =>
  unsaved?.purpose === 'verdicts' && unsaved.changesTypes;

export interface UnsavedTest extends Test {
  /** How long the file may give no sign of life. */
  silenceLimitMs?: number;
}

/** What Jest gives a runner beside the config, and for our runner also the text that the run is on. */
export interface RunnerContext extends TestRunnerContext {
  unsaved?: UnsavedText;
}

/** Our runner's class, as the watch plugin uses it. It gets it from the config, as Jest does. */
export interface RunnerClass {
  new (
    config: Config.GlobalConfig,
    context: RunnerContext,
  ): {
    on(name: string, listener: (args: never) => void): unknown;
    runTests(tests: UnsavedTest[], watcher: TestWatcher, options: TestRunnerOptions): Promise<void>;
  };
  prepare?: (config: Config.GlobalConfig) => unknown;
}

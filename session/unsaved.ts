/** What the watch plugin and the runner share about a run on unsaved text. Jest's watcher knows nothing of such a run. */
import type { Test } from '@jest/test-result';
import type { Config } from '@jest/types';
import type { TestRunnerContext, TestRunnerOptions } from 'jest-runner';
import type { TestWatcher } from 'jest-watcher';
import type { Span } from '../common/syntax';

export interface UnsavedText {
  /** By path. */
  texts: Record<string, string>;
  /** Takes what would be written into Jest's disk cache. It is removed after the run. */
  cacheFolder: string;
  /** `same`: no importer can see a type change. `ignored`: types are not checked, as in a run for values. */
  types: 'same' | 'changed' | 'ignored';
  /** Set in a run for values. */
  values?: ValueRequest;
}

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

/** Something that a line of a source declares, assigns or returns. Offsets are into the source, and the span is the whole. */
export interface ValuePlace extends Span {
  kind: 'variable' | 'assignment' | 'field' | 'return';
  line: number;
  /** What the user is shown beside the value. */
  name: string;
  /** The name that is assigned, as `targetNameOf` gives it. */
  target: string;
  /** Where the variable, the field's key, the assignment or the `return` begins. */
  at: number;
  /** The bodies of the functions within the span, which have places of their own. */
  innerBodies: Span[];
  /** The expression that is assigned or returned, with the type of its node. */
  value?: Span & { type: string };
  /** Set for a variable that a parameter binds. */
  parameterOf?: { bodyStart: number; isRest: boolean };
  /** Set for a `return`: where its function starts, and whether that is async or a generator. */
  returnOf?: { start: number; canSuspend: boolean };
}

/** What a run for values is to note. */
export interface ValueRequest {
  path: string;
  places: ValuePlace[];
  /** The entry point of the user's @babel/parser. */
  parserPath: string;
}

/** What one test file has come to in a run for values. */
export interface FileValues {
  noted: NotedValue[];
  isCut: boolean;
  /** The test file loaded the asked file as a module. */
  isLoaded: boolean;
  /** The indexes of the places that could not be found in the compiled code. */
  unfound: number[];
  /** The module has no source map, so its code was matched with its source by their words. */
  isGuessed: boolean;
}

export interface NotedValue {
  place: number;
  /** The index of the test in its file. */
  test?: number;
  text: string;
}

/** How the agent tells the worker whose code is running. */
export interface ValueCrediting {
  currentTest: () => number | undefined;
}

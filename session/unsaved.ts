/** What the watch plugin and the runner share about a run on unsaved text. Jest's watcher knows nothing of such a run. */
import type { Config } from '@jest/types';
import type { HasteState } from './watched-files';

export interface UnsavedText {
  /** By path. */
  texts: Record<string, string>;
  /** Takes what would be written into Jest's disk cache. It is removed after the run. */
  cacheFolder: string;
  /** `same`: no importer can see a type change. `ignored`: the text holds calls that note values, which have no types. */
  types: 'same' | 'changed' | 'ignored';
}

export interface UnsavedTest {
  path: string;
  context: { config: Config.ProjectConfig; moduleMap: HasteState['moduleMap'] };
  /** How long the file may give no sign of life. */
  silenceLimitMs?: number;
}

export interface UnsavedRunRequest {
  config: Config.GlobalConfig;
  tests: UnsavedTest[];
  unsaved: UnsavedText;
  cancelled: AbortSignal;
  /** Takes the events of Jest's runner interface. */
  emit(name: string, args: unknown): void;
}

/** The statics of our runner's class. */
export interface RunnerStatics {
  prepare?: (config: Config.GlobalConfig) => unknown;
  runUnsaved: (request: UnsavedRunRequest) => Promise<void>;
}

/** The global that a text calls with a place's number and its value. For `a++`, a third argument has the step. */
export const NOTE_VALUE = '__jestTetherValue';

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

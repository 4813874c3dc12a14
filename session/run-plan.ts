/**
 * Defines what passes between Jest's main process and the circus wrapper (runner/circus-wrapper/), which runs beside
 * the tests.
 */
import type { Config } from '@jest/types';
import type { TestCrediting } from '../features/reach/shared/recording';
import type { FileValues, CurrentTestSource } from '../features/values/shared/value-request';
import type { Failure, Log, RunRequest } from '../protocol/messages';
import { entryPath, isEntry } from './config/entries';
import { works } from './patch-check';
import { jestMajor } from './user-jest';

export interface RunPlan extends RunRequest {
  /** True in a run for `check`, which writes no snapshot, and tries a file that fails again without probes. */
  isCheck?: boolean;
}

/**
 * A config that carries a one-off run's request to the workers. This is the global config, except on Jest 27, which
 * allows only the project's config.
 */
export interface CarriesPlan {
  tetherPlan?: RunPlan;
}

/** The config of a managed watcher carries the options that watch mode overwrites, as a single run would have them. */
export interface CarriesSingleRun {
  tetherSingleRun?: Pick<Config.GlobalConfig, 'maxWorkers' | 'passWithNoTests'>;
}

export type EventSink = (name: string, args: unknown) => unknown;

export interface CircusWrapperConfig extends Config.ProjectConfig, CarriesPlan {
  tetherTestRunner: string;
  /**
   * Receives the tests' events in place of Jest's runner, which would copy each event before our worker serialises it.
   */
  tetherSend?: EventSink;
  /** Whether the runner will run the file again if the file's note has `needsDuplicateTitles`. */
  tetherCanRunAgain?: boolean;
  /** Set while reach, values or steps are recorded. */
  tetherRecorder?: TestCrediting;
  /** Set in a run on unsaved text, which stores no snapshot. */
  tetherUnsaved?: { values?: CurrentTestSource };
}

/**
 * Returns whether the project uses jest-circus, which is Jest's default. The circus wrapper does not work with
 * jest-jasmine2.
 */
export const usesCircus = (config: Config.ProjectConfig): boolean =>
  /[\\/]jest-circus[\\/]/.test(config.testRunner) && process.env.JEST_JASMINE !== '1';

/**
 * Returns whether our runner runs this project's files, and so adds the circus wrapper. On Jest 27, our runner is just
 * the stock runner.
 */
export const usesOurRunner = (config: Config.ProjectConfig): boolean =>
  isEntry('runner', config.runner) &&
  usesCircus(config) &&
  jestMajor() > 27 &&
  works('runner') &&
  works('circus-wrapper');

/** Returns a project config that runs test files with the circus wrapper. */
export function withCircusWrapper(config: Config.ProjectConfig): Config.ProjectConfig {
  if (!usesCircus(config)) return config;
  const swapped: CircusWrapperConfig = {
    ...config,
    testRunner: entryPath('circus-wrapper'),
    tetherTestRunner: config.testRunner,
  };
  return swapped;
}

/**
 * Like `withCircusWrapper`, but for use in the process that runs the test file. Transformers put the config's JSON into
 * their cache keys. The returned config has the JSON of the original, so it shares stock Jest's cache. It cannot be
 * sent to another process.
 */
export function withHiddenCircusWrapper(
  config: Config.ProjectConfig,
  forCircusWrapper: Pick<
    CircusWrapperConfig,
    'tetherSend' | 'tetherCanRunAgain' | 'tetherRecorder' | 'tetherUnsaved'
  >,
): Config.ProjectConfig {
  if (!usesCircus(config)) return config;
  // ts-jest stringifies an altered copy of the config, so `toJSON` must be copied along and must work on that copy.
  function toJSON(this: object): object {
    return {
      ...this,
      testRunner: config.testRunner,
      tetherTestRunner: undefined,
      tetherSend: undefined,
      tetherCanRunAgain: undefined,
      tetherRecorder: undefined,
      tetherUnsaved: undefined,
      toJSON: undefined,
    };
  }
  return Object.assign(withCircusWrapper(config), { toJSON, ...forCircusWrapper });
}

/** The details of a failure that only the worker knows, because they are lost on the way to the main process. */
export interface FailureNote extends Pick<Failure, 'expected' | 'actual' | 'snapshot'> {
  /** The error's `cause`, or the errors of an AggregateError. */
  causes: string[];
}

export interface TestNote {
  /** The test's index among the tests of its file, whatever order they ran in. */
  index: number;
  project: string | null;
  nth: number;
  line?: number;
  leftOut?: boolean;
  usesSnapshot?: boolean;
  logs?: Log[];
  /** One note for each of Jest's `failureMessages`. */
  failures?: FailureNote[];
}

/**
 * For each source file, the coverage counters that a test has incremented. `s3` is Istanbul's statement 3, and `b2.1`
 * is arm 1 of branch 2.
 */
export type Counters = Record<string, string[]>;

/** A test that was left out, and that Jest's result does not list. */
export interface SetAsideTest extends Pick<TestNote, 'index' | 'nth' | 'line'> {
  titles: string[];
}

export interface FileNote {
  setAside?: SetAsideTest[];
  /** The coverage counters of each test, keyed by the test's `index`. */
  counters?: Record<number, Counters>;
  logs: Log[];
  snapshotFile?: string;
  /** The time at which the file had loaded, and its tests began. */
  loadedAt?: number;
  /** The recorded values, which the worker adds in a run for values. */
  values?: FileValues;
  /** Why a snapshot could not be updated. */
  cannotWrite?: string;
  /**
   * Set if a chosen test began to take a snapshot whose number depends on earlier tests with duplicate titles, and
   * those tests were left out. The result is then invalid, and the file must run again without `tetherCanRunAgain`.
   */
  needsDuplicateTitles?: boolean;
  /**
   * The ids of the modules whose probes the test file has seen. If there are any, the result is invalid, and the file
   * must run again without probes.
   */
  seenProbes?: string[];
}

/**
 * The circus wrapper adds its notes to Jest's own results under the key `tether`, and the reporter removes them again.
 */
export interface Noted<Note> {
  tether?: Note;
}

export const mustRunAgain = (result: object): boolean =>
  (result as Noted<FileNote>).tether?.needsDuplicateTitles ?? false;

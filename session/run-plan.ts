/** What passes between Jest's main process and the agent (runner/agent), which runs beside the tests. */
import type { Config } from '@jest/types';
import type { TestCrediting } from '../features/reach/shared/recording';
import type { FileValues, ValueCrediting } from '../features/values/shared/value-request';
import type { Failure, Log, RunRequest } from '../protocol/messages';
import { entryPath, isEntry } from './config/entries';
import { works } from './patch-check';
import { jestMajor } from './user-jest';

/** A one-off run's request reaches the workers in its global config. Jest 27 allows only the project's. */
export interface CarriesPlan {
  tetherPlan?: RunRequest;
}

export type EventSink = (name: string, args: unknown) => unknown;

export interface CircusWrapperConfig extends Config.ProjectConfig, CarriesPlan {
  tetherTestRunner: string;
  /** Takes the tests' events in place of Jest's runner, which would copy each before our worker serialises it. */
  tetherSend?: EventSink;
  /** Whether the runner will run the file again if its note says `needsNamesakes`. */
  tetherCanRunAgain?: boolean;
  /** Set while reach or values are recorded. */
  tetherRecorder?: TestCrediting;
  /** Set in a run on unsaved text, which stores no snapshot. */
  tetherUnsaved?: { values?: ValueCrediting };
}

/** The agent wraps jest-circus, which is Jest's default. It cannot serve jest-jasmine2. */
export const usesCircus = (config: Config.ProjectConfig): boolean =>
  /[\\/]jest-circus[\\/]/.test(config.testRunner) && process.env.JEST_JASMINE !== '1';

/** Whether our runner runs this project's files, and so brings the agent. On Jest 27 it is just the stock runner. */
export const usesOurRunner = (config: Config.ProjectConfig): boolean =>
  isEntry('runner', config.runner) &&
  usesCircus(config) &&
  jestMajor() > 27 &&
  works('runner') &&
  works('circus-wrapper');

/** The project config that runs a file with the agent. */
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
 * The same, for use in the process that runs the file. Transformers put the config's JSON into their cache keys, so
 * this one shows them the original, and shares stock Jest's cache. It does not survive being sent to another process.
 */
export function withHiddenCircusWrapper(
  config: Config.ProjectConfig,
  forCircusWrapper: Pick<
    CircusWrapperConfig,
    'tetherSend' | 'tetherCanRunAgain' | 'tetherRecorder' | 'tetherUnsaved'
  >,
): Config.ProjectConfig {
  if (!usesCircus(config)) return config;
  // ts-jest stringifies an altered copy of the config, so this must be copied along and work from the copy.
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

/** What only the worker can know of a failure, because it is lost on the way to the main process. */
export interface FailureNote extends Pick<Failure, 'expected' | 'actual' | 'snapshot'> {
  /** The error's `cause`, or the errors of an AggregateError. */
  causes: string[];
}

export interface TestNote {
  /** The place among the file's tests, whatever order they ran in. */
  index: number;
  project: string | null;
  nth: number;
  line?: number;
  leftOut?: boolean;
  usesSnapshot?: boolean;
  logs?: Log[];
  /** One for each of Jest's `failureMessages`. */
  failures?: FailureNote[];
}

/** For each source file, the coverage counters that a test has moved: `s3` is Istanbul's statement 3, `b2.1` an arm. */
export type Counters = Record<string, string[]>;

/** A test that was left out, and that Jest's result does not list. */
export interface SetAsideTest extends Pick<TestNote, 'index' | 'nth' | 'line'> {
  titles: string[];
}

export interface FileNote {
  setAside?: SetAsideTest[];
  /** By the `index` of the test. */
  counters?: Record<number, Counters>;
  logs: Log[];
  snapshotFile?: string;
  /** The worker adds these in a run for values. */
  values?: FileValues;
  /** Why a snapshot could not be updated. */
  cannotWrite?: string;
  /**
   * A chosen test began to take a snapshot, whose number depends on earlier tests of the same name that were left out.
   * This result is void: the file must run again, without `tetherCanRunAgain`.
   */
  needsDuplicateTitles?: boolean;
  /** The ids of the modules whose probes the file has seen. This result is void: the file must run again without probes. */
  seenProbes?: string[];
}

/** The agent adds its notes to Jest's own results under this key, and the reporter takes them off again. */
export interface Noted<Note> {
  tether?: Note;
}

export const mustRunAgain = (result: object): boolean =>
  (result as Noted<FileNote>).tether?.needsDuplicateTitles ?? false;

/**
 * An observation is what the runner saw one run of a test file use. The runner hands it to the watch plugin, which
 * turns its "facts" into the inputs of a record.
 */
import type { Config } from '@jest/types';
import type { FileRef, FileResult } from '../../../protocol/messages';
import type { ModuleHits } from '../../reach/shared/recording';
import type { Aspect } from '../observer/fingerprints';
import type { FileFact, UseSummary } from '../observer/uses';
import type { CodeInput, ResolutionInput } from './inputs';

/** The runner's event that carries an Observation. It comes just before the file's result or failure. */
export const OBSERVATION_EVENT = 'observation';

export type CodeFact = Omit<CodeInput, 'compiler' | 'hits'>;
export type Fact = FileFact | CodeFact | ResolutionInput;

export interface ObservedScope extends Pick<UseSummary, 'variables' | 'mayUseAnyFile' | 'usesServer'> {
  facts: Fact[];
}

export interface Observation {
  file: ObservedScope;
  /**
   * What the test file's process had used outside any sandbox by the end of the file. The process may still hold that
   * data.
   */
  worker: ObservedScope;
  /** The paths that the test file or its process created or replaced. They are outputs, and not inputs. */
  ownPaths: string[];
  /** Absent if the run had no probes. */
  hits?: ModuleHits[];
  /**
   * True if a compiler made the run's code, and so can be asked again. Otherwise the transformers' inputs are not
   * known.
   */
  hasCompiler: boolean;
  /** True if the test file has asked for Jest's seed. */
  usesSeed: boolean;
  /** What further tries have shown, if `check` has run the file again after it failed with probes. */
  retried?: 'is-flaky' | 'fails-with-probes';
}

/** What a compiler has read since its last report, besides the sources that it was handed. */
export interface CompilerReads {
  files: { aspect: Aspect; name: string; isOnlyForTypes: boolean }[];
  variables: string[];
  /** True if the compiler has started a process or a thread. */
  mayUseAnyFile: boolean;
}

/** The interface through which the reporter has results recorded. The watch plugin implements it. */
export interface RecordKeeping {
  started(ref: FileRef, project: Config.ProjectConfig): void;
  /** Whether something that the file is likely to use has changed since it started. */
  isOvertaken(ref: FileRef): boolean;
  /** Call just before a test writes or removes a path of the project. */
  noteWrite(path: string): void;
  observed(ref: FileRef, observation: Observation): void;
  /**
   * Records a result, and returns it as it should be shown. It is marked as outdated if its inputs have changed
   * already. `wroteSnapshots` is true if Jest has counted a snapshot as added or updated.
   */
  finished(result: FileResult, wroteSnapshots?: boolean): FileResult;
  /** Whether the file's last run executed code that has changed since. */
  hasEnteredChange(ref: FileRef): boolean;
}

/** What the runner has seen of one run of a test file, and hands to the watch plugin. */
import type { Config } from '@jest/types';
import type { FileRef, FileResult } from '../../../protocol/messages';
import type { ModuleHits } from '../../reach/shared/recording';
import type { Aspect } from '../observer/fingerprints';
import type { FileFact, UseSummary } from '../observer/uses';
import type { CodeInput, ResolutionInput } from './inputs';

/** The runner's event that brings an Observation, just before the file's result or failure. */
export const OBSERVATION_EVENT = 'observation';

export type CodeFact = Omit<CodeInput, 'compiler' | 'hits'>;
export type Fact = FileFact | CodeFact | ResolutionInput;

export interface ObservedScope extends Pick<UseSummary, 'variables' | 'isBroad'> {
  facts: Fact[];
}

export interface Observation {
  file: ObservedScope;
  /** What its process had used outside any sandbox by then. That may still be in memory. */
  worker: ObservedScope;
  ownPaths: string[];
  /** Absent where the run had no probes. */
  hits?: ModuleHits[];
  /** A compiler has made its code, and can be asked again. Otherwise the transformers' inputs are not known. */
  hasCompiler: boolean;
}

/** What a compiler has read since its last report, besides the sources that it was handed. */
export interface CompilerReads {
  files: { aspect: Aspect; name: string; isOnlyForTypes: boolean }[];
  variables: string[];
  /** It has started a process or a thread. */
  isBroad: boolean;
}

/** How the reporter has results recorded. The watch plugin provides it. */
export interface RecordKeeping {
  started(ref: FileRef, project: Config.ProjectConfig): void;
  /** Whether something that the file is likely to use has changed since it started. */
  isOvertaken(ref: FileRef): boolean;
  observed(ref: FileRef, observation: Observation): void;
  /** Returns the result as it is to be shown: outdated if its inputs have changed already, and flaky if it contradicts a record. */
  finished(result: FileResult): FileResult;
  /** Whether the file's last run executed code that has changed since. */
  hasEnteredChange(ref: FileRef): boolean;
}

/** The types of a run that records steps: what the watch plugin asks of a worker, and what the worker leaves for it. */
import { join } from 'node:path';
import type { StepMap } from '../../../protocol/recording/format';
import type { Insertions } from '../../reach/shared/instrumented-module';

export interface StepRequest {
  /** The entry point of the user's @babel/parser. */
  parserPath: string;
  /** The worker ends itself once it has used this much processor time on the test file. */
  limitMs: number;
}

/** The compiler's answer for one module. */
export type PlannedSteps = { map: StepMap; insertions: Insertions } | { problem: string };

/** The first line of the recording's file. Each further line is one part of the recording. */
export interface RecordingSummary {
  files: string[];
  unrecorded: { file: string; problem: string }[];
  hasReachedLimit: boolean;
}

/** The worker hands its recording over in a file, because a worker in an endless loop can send no answer. */
export const recordingFileIn = (cacheFolder: string): string => join(cacheFolder, 'recording');

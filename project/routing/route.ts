import type { JestProcess } from '../../client/jest-process';
import type { FileRef } from '../../protocol/messages';
import type { Setup } from '../setups/setups';

export interface Route {
  /** Files or folders. Absent: all tests, which is what the folder's `test` script runs. */
  paths?: string[];
  /** False for a file that is another workspace folder's. */
  accepts?: (file: string) => boolean;
  signal?: AbortSignal;
  /** The user did not ask for this, so it starts only what may start by itself, and finding nothing is no error. */
  automatic?: boolean;
  /** The Jests that others have started, and that are used before one of our own. By default, those in terminals. */
  borrowed?: JestProcess[];
  /** No Jest may be started, so a set-up that needs one is an error. */
  startsNothing?: boolean;
  /** For all tests: only the set-ups that may have files in these folders. */
  near?: string[];
  /** For all tests: a file that several Jests of the `test` script have goes to each, and not just to the first. */
  repeatsFiles?: boolean;
  /** For all tests: a borrowed Jest stands for each package in and below its own, whichever files it lists. */
  byPackage?: boolean;
}

/** `setup` is absent for a borrowed Jest. */
export type Use = (jest: JestProcess, files: FileRef[], setup?: Setup) => unknown;

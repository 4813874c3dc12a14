import type { JestProcess } from '../../client/jest-process';
import type { FileRef } from '../../protocol/messages';
import type { Setup } from '../setups/setups';

/** A request to run tests, with the options that decide which Jests may serve it. */
export interface Route {
  /** The files or folders to run. Without them, all tests run, which means what the folder's `test` script runs. */
  paths?: string[];
  /** Returns false for a file that belongs to another workspace folder. */
  accepts?: (file: string) => boolean;
  signal?: AbortSignal;
  /**
   * The user did not ask for this run. It starts only watchers that may start by themselves, and finding no test is no
   * error.
   */
  automatic?: boolean;
  /** The Jests that others have started, which are used before our own. The default is the watchers in terminals. */
  borrowed?: JestProcess[];
  /** No Jest may be started, so a set-up that needs one is an error. */
  startsNothing?: boolean;
  /** In a run of all tests, only the set-ups that may have files in these folders are used. */
  near?: string[];
  /**
   * In a run of all tests, a file that several Jests of the `test` script list goes to each of them, not just the
   * first.
   */
  repeatsFiles?: boolean;
  /**
   * In a run of all tests, a borrowed Jest serves its own package and every package below it, whichever files it lists.
   */
  byPackage?: boolean;
}

/** Does the requested work on the files that one Jest has claimed. `setup` is undefined for a borrowed Jest. */
export type Use = (jest: JestProcess, files: FileRef[], setup?: Setup) => unknown;

import { TetherError } from '../../protocol/tether-error';

export type LaunchErrorCode =
  /** The command ended, or we stopped waiting for it, before its Jest had connected. */
  | 'not-started'
  /** The project's Jest is older than the oldest that jest-tether supports. */
  | 'old-jest'
  /** No Jest has a test file at the paths that were asked for. */
  | 'no-tests'
  /** The Jest that has some of the tests is not running, and none may be started. */
  | 'no-watcher'
  /** A watcher ended by itself after it had connected. */
  | 'crash'
  /** The user stopped the watcher, or the run that was waiting for it. */
  | 'cancelled'
  /** A setting has a value of the wrong type. */
  | 'settings'
  /** A file that lists packages could not be read, so the run may have left tests out. */
  | 'unreadable'
  /** No test depends on the file. */
  | 'nothing-to-do';

/** One of the user's files, with the line number if that is known. */
export interface Place {
  file: string;
  line?: number;
}

/** Why a managed watcher could not be started or used. Callers decide by `code`, and never by the message. */
export class LaunchError extends TetherError {
  constructor(
    message: string,
    override readonly code: LaunchErrorCode,
    /** The file and line that caused the error. */
    readonly place?: Place,
  ) {
    super(message, code);
  }
}

export const stoppedBeforeStart = () =>
  new LaunchError('Jest was stopped before it had started.', 'cancelled');

/** Whether a run failed because no Jest could take its files, so that none of the chosen tests has run. */
export const isJestUnavailable = (error: unknown): error is LaunchError =>
  error instanceof LaunchError && ['not-started', 'old-jest', 'no-tests'].includes(error.code);

/** Decides when a command is refused, and what its reply says after its run. */
import { isUnderVersionControl } from '../../common/jest-files';
import type { FileResult, RefusalCode, RunRequest, WatchKey } from '../../protocol/messages';
import { followPlaces, isSelected, selectionsFor } from '../../protocol/selection';
import { messageOf, TetherError } from '../../protocol/tether-error';
import type { JestRun } from '../session';
import type { Waiter } from './queue';

export const refusal = (code: RefusalCode, message: string): TetherError => new TetherError(message, code);

export const cancelled = (): TetherError =>
  refusal('cancelled', 'The run was cancelled. Run it again for its results.');

export const noTestMatches = (): TetherError =>
  refusal('no-match', 'No test matches the selection. Check the file and the name, and save the file.');

type Answerable = Pick<Waiter, 'answer'>;

export function refuse(waiters: Answerable[], { code, message }: TetherError, run?: number): void {
  for (const { answer } of waiters) answer({ run, error: { code, message } });
}

export const refuseFor = (waiters: Answerable[], error: unknown): void =>
  refuse(waiters, error instanceof TetherError ? error : refusal('run-failed', messageOf(error)));

export function checkKey(
  key: WatchKey,
  { offersUpdate, rootDir }: { offersUpdate: boolean; rootDir: string },
): void {
  if (key === 'u' && !offersUpdate) {
    throw refusal('nothing-to-do', 'Jest offers u only after a snapshot has failed. Run the tests first.');
  }
  // Jest would exit on these keys outside a repository.
  if ((key === 'o' || key === 'c') && !isUnderVersionControl(rootDir)) {
    throw refusal(
      'unsupported',
      'Jest can find changed files only in a git or hg repository. Use a to run all.',
    );
  }
}

/** Returns whether the test file gave a result for something that the request asked for. */
export function answersRequest(result: FileResult, { files }: RunRequest): boolean {
  if (result.error || !files) return true;
  const included = followPlaces(selectionsFor(files, result), result.tests).map(({ file, include }) => ({
    file,
    include,
  }));
  return result.tests.some((test) => test.status !== 'not-run' && isSelected(included, test));
}

export function refusalAfterRun(
  { end, plan, refusal: runRefusal }: JestRun,
  hasMatch: boolean,
): TetherError | undefined {
  if (end?.outcome === 'cancelled') return cancelled();
  if (end?.outcome === 'failed') return refusal('run-failed', end.error?.message ?? 'The run failed.');
  // For a check, a run in which the script's filters leave out every test is a run like any other.
  if (runRefusal || !plan || hasMatch || plan.isCheck) return runRefusal;
  return noTestMatches();
}

/** Explains why tests are missing from a folder's tree. Otherwise an editor would claim that the folder has no tests. */
import type { Place } from '../../project/launch/launch-error';
import type { Folder } from '../folder';

export interface MissingTestsReason {
  title: string;
  /** The error message, if the tests are missing because something is wrong. */
  error?: string;
  /** Where the user can fix the error. */
  place?: Place;
  /** The folder whose tests are missing. */
  path: string;
}

export function missingTestReasonsOf({
  scope,
  pool,
  client,
  notices,
  hasItems,
}: Folder): MissingTestsReason[] {
  const path = scope.root;
  const failures = pool.watchers.flatMap((watcher): MissingTestsReason[] => {
    const { failure, setup } = watcher;
    if (!failure || pool.isCovered(watcher)) return [];
    const title = pool.watchers.length > 1 ? `Jest did not start in ${setup.name}` : 'Jest did not start';
    // The title is removed from the message, because a row of the tree is too narrow to show it twice.
    const error = failure.message.replace(`Jest did not start in ${setup.name}. `, '');
    return [{ title, error, place: failure.place, path: setup.cwd }];
  });
  if (failures.length > 0 || hasItems) return failures;
  if (notices.settingsError) return [{ title: 'A setting is not valid', error: notices.settingsError, path }];
  if (pool.watchers.some(({ state }) => state === 'starting')) return [{ title: 'Jest is starting', path }];
  const wasAsked = client.watchers.length > 0 || pool.watchers.every(({ projects }) => projects);
  return wasAsked ? [] : [{ title: 'Jest has not been started', path }];
}

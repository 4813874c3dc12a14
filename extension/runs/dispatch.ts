import type { JestProcess } from '../../client/jest-process';
import type { FileRef } from '../../protocol/messages';
import { TetherError } from '../../protocol/tether-error';
import type { Folder } from '../folder';
import { lineage } from './lineage';

/**
 * Calls `use` for each watcher that has test files at or below `paths` (undefined: anywhere), with those files, and
 * settles when every call has. Rejects with a TetherError where no watcher can be had.
 */
export type Dispatch = (
  paths: string[] | undefined,
  use: (watcher: JestProcess, files: FileRef[]) => Promise<void>,
  signal: AbortSignal,
) => Promise<void>;

export function filesByWatcher(folder: Folder, paths: string[] | undefined): Map<JestProcess, FileRef[]> {
  const groups = new Map<JestProcess, FileRef[]>();
  const wanted = paths && new Set(paths);
  for (const ref of folder.client.model.files()) {
    if (wanted && !lineage(ref.file).some((path) => wanted.has(path))) continue;
    const watcher = folder.owns(ref.file) && folder.client.watcherFor(ref.file);
    if (watcher && !groups.get(watcher)?.push(ref)) groups.set(watcher, [ref]);
  }
  return groups;
}

/** Uses the watchers that are there already. */
export const attachedWatchers =
  (folder: Folder): Dispatch =>
  async (paths, use) => {
    const groups = filesByWatcher(folder, paths);
    if (groups.size === 0) {
      throw new TetherError(
        'No Jest is watching these tests. Start `jest --watch` in a terminal. If it is running, `npx jest-tether doctor` says what its config lacks.',
      );
    }
    await Promise.all([...groups].map(([watcher, files]) => use(watcher, files)));
  };

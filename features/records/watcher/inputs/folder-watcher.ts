/**
 * Watches folders for the changes that Jest's own watcher misses. An event here only triggers a look at the disk, so a
 * lost event only delays a mark.
 */
import { existsSync, type FSWatcher, watch } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { ancestorsOf, isInNodeModules } from '../../../../common/folders';
import { getOrCreate } from '../../../../common/maps';
import type { Aspect } from '../../observer/fingerprints';
import type { Input } from '../../shared/inputs';
import type { Disk } from './disk';

/** On Linux a watch costs little. Elsewhere, thousands of them are slow or fail. */
const MOST_FOLDERS = process.platform === 'linux' ? Infinity : 1000;

interface Folder {
  /** The followed paths in this folder. */
  paths: Set<string>;
  /** True if the folder's listing is followed, so that any added or removed name matters too. */
  hasListing?: boolean;
  watcher?: FSWatcher;
}

export class FolderWatcher {
  readonly #folders = new Map<string, Folder>();
  readonly #pathsWithEvents = new Set<string>();

  constructor(
    private readonly onEvent: (path: string) => void,
    private readonly isWatchedByJest: (file: string) => boolean,
  ) {}

  /** The folder is watched, not the file, because many editors save by putting a new file in the old one's place. */
  add(aspect: string, path: string): void {
    const isKnown =
      aspect === 'listing'
        ? this.#folders.get(path)?.hasListing
        : this.#folders.get(dirname(path))?.paths.has(path);
    if (isKnown || isInNodeModules(path)) return;
    // On Windows, a watched folder keeps the user from renaming its parent.
    const isNeeded = ['content', 'stamp'].includes(aspect) && !this.isWatchedByJest(path);
    if (process.platform === 'win32' && !isNeeded) return;
    this.#folder(dirname(path))?.paths.add(path);
    const listed = aspect === 'listing' ? this.#folder(path) : undefined;
    if (listed) listed.hasListing = true;
  }

  /**
   * Restarts the watchers of the folders that had events. Call it before each look at the disk. A build may have
   * removed a folder and made a new one, which the old watcher does not see.
   */
  renew(): void {
    for (const path of this.#pathsWithEvents) {
      const folder = this.#folders.get(path);
      if (folder) this.#watch(path, folder);
    }
    this.#pathsWithEvents.clear();
  }

  /** Stops watching the paths that no longer exist, unless their return would matter. */
  forgetAbsent(matters: (path: string) => boolean): void {
    for (const [path, { paths, watcher }] of this.#folders) {
      for (const each of paths) if (!matters(each) && !existsSync(each)) paths.delete(each);
      if (paths.size > 0 || matters(path) || existsSync(path)) continue;
      watcher?.close();
      this.#folders.delete(path);
    }
  }

  #folder(path: string): Folder | undefined {
    if (this.#folders.size >= MOST_FOLDERS) return this.#folders.get(path);
    const folder = getOrCreate(this.#folders, path, () => ({ paths: new Set<string>() }));
    if (!folder.watcher) this.#watch(path, folder);
    return folder;
  }

  /** Watches a folder. If the folder is missing, its nearest existing ancestor is watched instead. */
  #watch(path: string, folder: Folder): void {
    const previous = folder.watcher;
    const ancestors = ancestorsOf(path);
    const existingIndex = Math.max(
      0,
      ancestors.findIndex((each) => existsSync(each)),
    );
    const firstMissing = ancestors[existingIndex - 1];
    const notify = (name = '') => {
      this.#pathsWithEvents.add(path).add(join(path, name));
      this.onEvent(join(path, name));
    };
    try {
      folder.watcher = watch(ancestors[existingIndex] as string, { persistent: false }, (event, name) => {
        if (
          !name ||
          name === basename(firstMissing ?? path) ||
          name === basename(ancestors[existingIndex] as string)
        )
          notify();
        else if (
          !firstMissing &&
          ((folder.hasListing && event === 'rename') || folder.paths.has(join(path, name)))
        )
          notify(name);
      }).on('error', () => notify());
      previous?.close();
    } catch {
      // The system is out of watch handles. The next look at the disk still finds any change in this folder.
    }
  }
}

/** Follows paths. A followed path is checked in every look at the disk, and its folder is watched for events. */
export class FollowedPaths {
  constructor(
    readonly disk: Disk,
    readonly watcher: FolderWatcher,
    /** The root folder of the project. */
    readonly root: string,
  ) {}

  /** Starts following a path, and returns its fingerprint as of the last look at the disk. */
  add(aspect: Aspect, path: string): string {
    this.watcher.add(aspect, path);
    return this.disk.fingerprint(aspect, path);
  }

  addInputs(inputs: readonly Input[]): void {
    for (const input of inputs) {
      if (input.kind === 'code') this.add('content', input.name);
      else if (input.kind === 'file' && input.aspect !== 'git') this.add(input.aspect, input.name);
    }
  }
}

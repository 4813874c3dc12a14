/** Says when to look at the disk, for what Jest's own watcher misses. An event that is lost here only delays a mark. */
import { existsSync, type FSWatcher, watch } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { ancestorsOf, isInNodeModules } from '../../../../common/folders';
import { getOrCreate } from '../../../../common/maps';
import type { Aspect } from '../../observer/fingerprints';
import type { Input } from '../../shared/inputs';
import type { Disk } from './disk';

/** The paths whose changes are looked for, and waited for. */
export class Followed {
  constructor(
    readonly disk: Disk,
    readonly watcher: FolderWatcher,
    /** The top of the project. */
    readonly root: string,
  ) {}

  /** Returns the fingerprint as of the last look. */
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

/** On Linux a watch costs little. Elsewhere, thousands of them are slow or fail. */
const MOST_FOLDERS = process.platform === 'linux' ? Infinity : 1000;

interface Folder {
  /** The paths in it that matter. */
  paths: Set<string>;
  /** Any name that comes or goes matters too. */
  hasListing?: boolean;
  watcher?: FSWatcher;
}

export class FolderWatcher {
  readonly #folders = new Map<string, Folder>();
  readonly #stirred = new Set<string>();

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

  /** Call before each look. A build may have removed a folder and made a new one, which the old watcher does not see. */
  renew(): void {
    for (const path of this.#stirred) {
      const folder = this.#folders.get(path);
      if (folder) this.#watch(path, folder);
    }
    this.#stirred.clear();
  }

  /** Stops watching what is gone, unless its return would matter. */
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

  /** In place of a folder that is missing, the nearest one above it is watched. */
  #watch(path: string, folder: Folder): void {
    const previous = folder.watcher;
    const steps = ancestorsOf(path);
    const at = Math.max(
      0,
      steps.findIndex((each) => existsSync(each)),
    );
    const next = steps[at - 1];
    const stir = (name = '') => {
      this.#stirred.add(path).add(join(path, name));
      this.onEvent(join(path, name));
    };
    try {
      folder.watcher = watch(steps[at] as string, { persistent: false }, (event, name) => {
        if (!name || name === basename(next ?? path) || name === basename(steps[at] as string)) stir();
        else if (!next && ((folder.hasListing && event === 'rename') || folder.paths.has(join(path, name))))
          stir(name);
      }).on('error', () => stir());
      previous?.close();
    } catch {
      // The system is out of watch handles. A change here is found by the next look.
    }
  }
}

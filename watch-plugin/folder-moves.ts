import { existsSync, type FSWatcher, watch } from 'node:fs';
import { dirname, extname, join } from 'node:path';
import { filesBelow } from '../common/folders';
import { isWithin } from '../protocol/paths';
import { guarded } from '../session/guard';
import type { WatchedFiles } from '../session/watched-files';

/**
 * Without Watchman, Jest does not notice a folder being renamed or moved away: it goes on listing the old files, and
 * their failures would stay for good. So we watch the folders that lead to test files, and tell it.
 */
export class FolderMoves {
  readonly #watchers = new Map<string, FSWatcher>();
  readonly #renamed = new Set<string>();

  constructor(private readonly watchedFiles: WatchedFiles) {}

  /** Call when the list of test files has changed. */
  follow(): void {
    // On Windows, watching a folder would keep the user from renaming its parent.
    if (process.platform === 'win32') return;
    const folders = new Set<string>();
    for (const { config, testPaths } of this.watchedFiles.projects) {
      for (let path of testPaths) {
        while (!folders.has((path = dirname(path))) && config.roots.some((root) => isWithin(root, path))) {
          folders.add(path);
        }
      }
    }
    for (const [folder, watcher] of this.#watchers) {
      if (folders.delete(folder)) continue;
      watcher.close();
      this.#watchers.delete(folder);
    }
    for (const folder of folders) this.#watch(folder);
  }

  #watch(folder: string): void {
    try {
      const watcher = watch(folder, { persistent: false }, (event, name) => {
        if (event !== 'rename' || !name) return;
        // The two halves of a move arrive together.
        if (this.#renamed.size === 0) setImmediate(() => guarded(() => this.#reportMoves()));
        this.#renamed.add(join(folder, name));
      });
      this.#watchers.set(
        folder,
        watcher.on('error', () => watcher.close()),
      );
    } catch {
      // Out of watch handles: a move here goes unnoticed, as it does in stock Jest.
    }
  }

  #reportMoves(): void {
    const paths = [...this.#renamed];
    this.#renamed.clear();
    const gone = paths.filter((path) => this.#watchers.has(path) && !existsSync(path));
    if (gone.length === 0) return;
    const arrived = paths.filter((path) => !this.#watchers.has(path)).flatMap(filesBelow);
    for (const project of this.watchedFiles.projects) {
      const { config, haste } = project;
      for (const filePath of haste?.hasteFS.getAllFiles() ?? []) {
        if (gone.some((folder) => isWithin(folder, filePath)))
          this.watchedFiles.report(project, { type: 'delete', filePath });
      }
      const endings = [...config.moduleFileExtensions, 'snap'].map((ending) => `.${ending}`);
      for (const filePath of arrived) {
        const isJests =
          endings.includes(extname(filePath)) && config.roots.some((root) => isWithin(root, filePath));
        if (isJests) this.watchedFiles.report(project, { type: 'add', filePath });
      }
    }
  }
}

import { existsSync, type FSWatcher, watch } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { ancestorsOf, statsOf } from '../common/folders';
import { guarded } from '../session/guard';
import type { FileChange } from '../session/watched-files';
import { getOrCreate } from '../common/maps';

/** One save comes as several events. Jest's own watcher waits as long. */
const SETTLE_MS = 30;

interface Folder {
  /** By file. Undefined for one that does not exist. */
  stamps: Map<string, string | undefined>;
  watcher?: FSWatcher;
}

/** Watches single files that Jest's own watcher does not cover. A file, or its folder, may be missing or be replaced. */
export class FileWatcher {
  readonly #folders = new Map<string, Folder>();
  readonly #unchecked = new Set<string>();

  constructor(private readonly onChange: (changes: FileChange[]) => void) {}

  /** A change after `readAt` is reported too, although it came before this call. */
  add(file: string, readAt = Infinity): void {
    const path = dirname(file);
    const folder = getOrCreate(this.#folders, path, () => ({ stamps: new Map() }));
    if (folder.stamps.has(file)) return;
    if (!folder.watcher) this.#watch(path, folder);
    const hasChanged = (statsOf(file)?.ctimeMs ?? 0) > readAt;
    folder.stamps.set(file, hasChanged ? 'unknown' : stampOf(file));
    if (hasChanged) this.#checkSoon(path);
  }

  /** The folder is watched, not its files, because many editors save by putting a new file in the old one's place. */
  #watch(path: string, folder: Folder): void {
    const previous = folder.watcher;
    const existing = ancestorsOf(path).find((each) => existsSync(each)) ?? path;
    const matters = (name: string | null) =>
      !name || existing !== path || name === basename(path) || folder.stamps.has(join(path, name));
    try {
      folder.watcher = watch(existing, { persistent: false }, (_event, name) => {
        if (matters(name)) this.#checkSoon(path);
      }).on('error', () => this.#checkSoon(path));
      previous?.close();
    } catch {
      // Out of watch handles: an edit in this folder goes unnoticed, as it does in stock Jest.
    }
  }

  #checkSoon(path: string): void {
    if (this.#unchecked.size === 0) setTimeout(() => guarded(() => this.#check()), SETTLE_MS).unref();
    this.#unchecked.add(path);
  }

  #check(): void {
    const changes: FileChange[] = [];
    for (const [path, folder] of this.#folders) {
      if (!this.#unchecked.delete(path)) continue;
      // A build may have removed the folder and made a new one, which the old watcher does not see.
      this.#watch(path, folder);
      for (const [filePath, before] of folder.stamps) {
        const now = stampOf(filePath);
        if (now === before) continue;
        folder.stamps.set(filePath, now);
        changes.push({ filePath, type: !now ? 'delete' : before ? 'change' : 'add' });
      }
    }
    if (changes.length > 0) this.onChange(changes);
  }
}

/** Differs after any write. Undefined for what is no file. */
export function stampOf(file: string): string | undefined {
  const stats = statsOf(file);
  return stats?.isFile() ? `${stats.ino} ${stats.ctimeMs} ${stats.size}` : undefined;
}

/** For a deleted file, the time at which its folder last changed. */
export const changeTime = (file: string): number =>
  (statsOf(file) ?? statsOf(dirname(file)))?.ctimeMs ?? Date.now();

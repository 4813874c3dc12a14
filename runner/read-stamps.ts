/** Records which files and folders a compiler or a spare worker has read, and tells whether they have changed since. */
import fs from 'node:fs';
import Module from 'node:module';
import { join, sep } from 'node:path';
import { ancestorsOf, isInNodeModules } from '../common/folders';
import { INSTALL_RECORDS } from '../common/jest-files';
import { around } from '../common/patch';

// These functions are saved now, because the compiler later wraps them to see what transformers read.
const { statSync, readdirSync } = fs;

export type Aspect = 'existence' | 'content' | 'listing';

export interface Change {
  aspect: Aspect;
  path: string;
  /** For a listing, the paths that were added or removed. A folder's path ends in a slash. */
  entries?: string[];
}

function stat(path: string): fs.Stats | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

/** Lists a folder's entries, except hidden ones and those that editors and Jest itself leave beside the sources. */
export function listFolder(path: string): string[] {
  try {
    return readdirSync(path, { withFileTypes: true })
      .filter(({ name }) => !/^\.|~$|^__snapshots__$/.test(name))
      .map((entry) => entry.name + (entry.isFile() ? '' : '/'));
  } catch {
    return [];
  }
}

const kindOf = (stats: fs.Stats | undefined) => (!stats ? '' : stats.isDirectory() ? 'folder' : 'file');

const STAMPS: Record<Aspect, (path: string) => string> = {
  existence: (path) => kindOf(stat(path)),
  content: (path) => {
    const stats = stat(path);
    if (!stats?.isFile()) return kindOf(stats);
    // The mtime is not enough, because a copy or an install may keep it. An installed file is stamped with its birth
    // time, because its ctime changes whenever pnpm links it elsewhere.
    return `${stats.ino} ${stats.size} ${stats.mtimeMs} ${isInNodeModules(path) ? stats.birthtimeMs : stats.ctimeMs}`;
  },
  listing: (path) => listFolder(path).join('\0'),
};

export class Inputs {
  readonly #stamps: Record<Aspect, Map<string, string>> = {
    existence: new Map(),
    content: new Map(),
    listing: new Map(),
  };
  #newlyNoted: Change[] = [];

  /** Records the path's current state. Call this before the read, so that a write in between counts as a change. */
  note(aspect: Aspect, path: string): void {
    const stamps = this.#stamps[aspect];
    // Files in Yarn's archives are skipped. Looking into an archive is slow, and Yarn switches to another archive only
    // after .pnp.cjs has changed.
    if (stamps.has(path) || path.includes(`.zip${sep}`)) return;
    stamps.set(path, STAMPS[aspect](path));
    this.#newlyNoted.push({ aspect, path });
  }

  /** Notes every module that Node has loaded, and each that it loads until the returned function is called. */
  noteModules(): () => void {
    for (const path of Object.keys(require.cache)) this.note('content', path);
    return around(Module.prototype as unknown as Record<string, unknown>, 'load', (proceed, [path]) => {
      this.note('content', path as string);
      return proceed();
    });
  }

  /** Notes which packages are installed for a project. */
  noteInstalls(rootDir: string): void {
    for (const installed of ancestorsOf(rootDir).map((folder) => join(folder, 'node_modules'))) {
      this.note('listing', installed);
      for (const name of INSTALL_RECORDS) this.note('content', join(installed, name));
    }
  }

  /** Notes a file that was read without being observed. The next `takeChanges` reports it as changed, once. */
  noteUnobservedRead(path: string): void {
    if (this.#stamps.content.has(path)) return;
    this.#stamps.content.set(path, 'unknown');
    this.#newlyNoted.push({ aspect: 'content', path });
  }

  /** Returns the inputs that were noted since the last call. */
  takeNew(): Pick<Change, 'aspect' | 'path'>[] {
    return this.#newlyNoted.splice(0);
  }

  /** Returns the inputs that have changed since they were read, or since the last call. */
  takeChanges(): Change[] {
    const changes: Change[] = [];
    for (const aspect of ['existence', 'content', 'listing'] as const) {
      const stamps = this.#stamps[aspect];
      for (const [path, before] of stamps) {
        const now = STAMPS[aspect](path);
        if (now === before) continue;
        stamps.set(path, now);
        if (aspect === 'listing') changes.push({ aspect, path, entries: changedEntries(path, before, now) });
        else changes.push({ aspect: isFileStamp(before) && isFileStamp(now) ? aspect : 'existence', path });
      }
    }
    return changes;
  }
}

const isFileStamp = (stamp: string) => stamp !== '' && stamp !== 'folder';

function changedEntries(folder: string, before: string, now: string): string[] {
  const names = new Set(before.split('\0'));
  for (const name of now.split('\0')) if (!names.delete(name)) names.add(name);
  names.delete('');
  return [...names].map((name) => join(folder, name));
}

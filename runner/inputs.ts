/** What a process has read ahead of a run, and whether it is still the same. */
import fs from 'node:fs';
import Module from 'node:module';
import { join, sep } from 'node:path';
import { ancestorsOf, isInNodeModules } from '../common/folders';
import { INSTALL_RECORDS } from '../common/jest-files';
import { around } from '../common/patch';

// Taken now, because the compiler wraps these to see what transformers read.
const { statSync, readdirSync } = fs;

export type Aspect = 'existence' | 'content' | 'listing';

export interface Change {
  aspect: Aspect;
  path: string;
  /** Of a listing: the paths that came or went. A folder's ends in a slash. */
  entries?: string[];
}

function stat(path: string): fs.Stats | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

/** Without what editors and Jest itself leave beside the sources. */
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
    // A copy or an install may keep the old mtime. An installed file's ctime moves whenever pnpm links it elsewhere.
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
  #new: Change[] = [];

  /** Call before the read: a write in between then counts as a change, and is not missed. */
  note(aspect: Aspect, path: string): void {
    const stamps = this.#stamps[aspect];
    // Looking into Yarn's archives is slow, and another one is used only after .pnp.cjs has changed.
    if (stamps.has(path) || path.includes(`.zip${sep}`)) return;
    stamps.set(path, STAMPS[aspect](path));
    this.#new.push({ aspect, path });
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

  /** For a file that was read unobserved. It counts as changed once. */
  noteLate(path: string): void {
    if (this.#stamps.content.has(path)) return;
    this.#stamps.content.set(path, 'unknown');
    this.#new.push({ aspect: 'content', path });
  }

  /** What was noted since the last call. */
  takeNew(): Pick<Change, 'aspect' | 'path'>[] {
    return this.#new.splice(0);
  }

  /** What changed since it was read, or since the last call. */
  takeChanges(): Change[] {
    const changes: Change[] = [];
    for (const aspect of ['existence', 'content', 'listing'] as const) {
      const stamps = this.#stamps[aspect];
      for (const [path, before] of stamps) {
        const now = STAMPS[aspect](path);
        if (now === before) continue;
        stamps.set(path, now);
        if (aspect === 'listing') changes.push({ aspect, path, entries: difference(path, before, now) });
        else changes.push({ aspect: isFileStamp(before) && isFileStamp(now) ? aspect : 'existence', path });
      }
    }
    return changes;
  }
}

const isFileStamp = (stamp: string) => stamp !== '' && stamp !== 'folder';

function difference(folder: string, before: string, now: string): string[] {
  const names = new Set(before.split('\0'));
  for (const name of now.split('\0')) if (!names.delete(name)) names.add(name);
  names.delete('');
  return [...names].map((name) => join(folder, name));
}

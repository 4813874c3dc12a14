/** Says where a checkout's results are stored, and lists the files there. docs/store.md describes the layout. */
import { createHash } from 'node:crypto';
import { readdirSync } from 'node:fs';
import { homedir } from 'node:os';
import { isAbsolute, join, resolve } from 'node:path';
import { realPath } from '../protocol/paths';
import { readIfPresent, statsOf, textOf } from './folders';
import { manifestIn } from './manifest';

export const STORE_VARIABLE = 'JEST_TETHER_STORE';

export interface StoredFile {
  name: string;
  path: string;
  bytes: number;
  modifiedAt: number;
}

export const shortHash = (text: string): string => createHash('sha1').update(text).digest('hex').slice(0, 16);

/** Returns the store's folder for the checkout at `root`, or undefined if the store is turned off. */
export function storeFolderOf(root: string, env = process.env): string | undefined {
  const named = env[STORE_VARIABLE];
  if (named?.toLowerCase() === 'off') return undefined;
  return named ? resolve(named) : join(defaultStoresFolder(env), shortHash(repositoryOf(root)));
}

/** The folder in the user's cache that holds one store for each repository. */
export function defaultStoresFolder(env = process.env): string {
  const { XDG_CACHE_HOME: chosen, LOCALAPPDATA: local } = env;
  const usual =
    process.platform === 'win32'
      ? (local ?? join(homedir(), 'AppData', 'Local'))
      : join(homedir(), process.platform === 'darwin' ? 'Library/Caches' : '.cache');
  return join(chosen && isAbsolute(chosen) ? chosen : usual, 'jest-tether', 'store');
}

/** Returns the folder that holds all of our files. A store that the user has named may hold others too. */
export const formatFolderIn = (store: string): string => join(store, 'format-1');

/**
 * Returns the part of a store that belongs to the checkout. It goes by the name in the root's package.json, which every
 * clone has, so that several projects can share one store.
 */
export const projectFolderIn = (store: string, root: string): string =>
  join(formatFolderIn(store), shortHash(packageNameAt(root)));

/** Returns no names for a folder that cannot be read. */
export function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch {
    return [];
  }
}

export const storedFilesIn = (folder: string): StoredFile[] =>
  namesIn(folder).flatMap((name) => {
    const stats = statsOf(join(folder, name));
    return stats ? { name, path: join(folder, name), bytes: stats.size, modifiedAt: stats.mtimeMs } : [];
  });

export const bytesOf = (files: StoredFile[]): number => files.reduce((sum, { bytes }) => sum + bytes, 0);

/** Returns the folder that all worktrees of a repository share. In a linked worktree, `.git` is a file that leads there. */
function repositoryOf(root: string): string {
  const entry = join(root, '.git');
  const link = readIfPresent(entry)?.replace(/^gitdir:/, '');
  if (link === undefined) return join(realPath(root), '.git');
  const own = resolve(root, link.trim());
  return realPath(resolve(own, textOf(join(own, 'commondir')).trim()));
}

function packageNameAt(root: string): string {
  const { name } = manifestIn(root);
  return typeof name === 'string' ? name : '';
}

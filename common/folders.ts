/** Helpers that read files and walk up and down the folders on disk. */
import { existsSync, readdirSync, readFileSync, type Stats, statSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';
import { withoutBom } from './text';

/** Returns the path and the folders above it, nearest first. */
export function ancestorsOf(path: string): string[] {
  const parent = dirname(path);
  return parent === path ? [path] : [path, ...ancestorsOf(parent)];
}

/** Returns the nearest folder, from `folder` upwards, that has an entry with one of the names. */
export const findUp = (folder: string, ...names: string[]): string | undefined =>
  ancestorsOf(folder).find((candidate) => names.some((name) => existsSync(join(candidate, name))));

export const isInNodeModules = (path: string): boolean => path.includes(`${sep}node_modules${sep}`);

/** Returns undefined if the path is missing or cannot be accessed. */
export function statsOf(path: string): Stats | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

/**
 * Returns the path's inode number. The number changes when a file or folder is removed and created again, unless the
 * system reuses the inode.
 */
export const identityOf = (path: string): number | undefined => statsOf(path)?.ino;

export const isFile = (path: string): boolean => statsOf(path)?.isFile() ?? false;

export function readIfPresent(file: string): string | undefined {
  try {
    return readFileSync(file, 'utf8');
  } catch {
    return undefined;
  }
}

/** Returns the file's text, or an empty string if the file cannot be read. */
export const textOf = (file: string): string => readIfPresent(file) ?? '';

/** Returns an empty string if the file is missing or unreadable. */
export const textWithoutBom = (file: string): string => withoutBom(textOf(file));

/**
 * Lists the files in a folder and its subfolders, except those in node_modules and .git. The list is empty if the path
 * is missing or is not a folder.
 */
export function filesBelow(folder: string): string[] {
  try {
    return readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
      const path = join(folder, entry.name);
      if (entry.name === 'node_modules' || entry.name === '.git') return [];
      if (entry.isDirectory()) return filesBelow(path);
      return entry.isFile() ? [path] : [];
    });
  } catch {
    return [];
  }
}

/** Walks up and down the folders on disk. */
import { existsSync, readdirSync, readFileSync, type Stats, statSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';

/** The path and the folders above it, nearest first. */
export function ancestorsOf(path: string): string[] {
  const parent = dirname(path);
  return parent === path ? [path] : [path, ...ancestorsOf(parent)];
}

/** The nearest folder that holds one of the names. */
export const findUp = (folder: string, ...names: string[]): string | undefined =>
  ancestorsOf(folder).find((candidate) => names.some((name) => existsSync(join(candidate, name))));

export const isInNodeModules = (path: string): boolean => path.includes(`${sep}node_modules${sep}`);

/** Undefined for a path that is missing, or cannot be reached. */
export function statsOf(path: string): Stats | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

/** Differs for a file or folder that was removed and made again, unless the system has reused its inode. */
export const identityOf = (path: string): number | undefined => statsOf(path)?.ino;

export const isFile = (path: string): boolean => statsOf(path)?.isFile() ?? false;

export function readIfPresent(file: string): string | undefined {
  try {
    return readFileSync(file, 'utf8');
  } catch {
    return undefined;
  }
}

/** Empty for a file that cannot be read. */
export const textOf = (file: string): string => readIfPresent(file) ?? '';

/** Without installed packages and git's own files. Empty for what is no folder, or is gone. */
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

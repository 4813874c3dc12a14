/**
 * The one place that decides whether two paths are the same file. A path is treated as a Windows or a POSIX path
 * according to its form, because a container's paths may belong to another platform.
 */
import { realpathSync } from 'node:fs';
import { posix, win32 } from 'node:path';

export const isWindowsPath = (path: string): boolean => /^([a-z]:|\\\\)/i.test(path);

const flavourOf = (path: string) => (isWindowsPath(path) ? win32 : posix);

/**
 * Removes Windows' prefix for long paths. On macOS it converts the path to NFC, which editors use, because macOS treats
 * both Unicode forms of an accented letter as the same name.
 */
function normalSpelling(path: string): string {
  if (isWindowsPath(path)) return path.replace(/^\\\\\?\\(UNC\\)?/, (_, unc) => (unc ? '\\\\' : ''));
  return process.platform === 'darwin' ? path.normalize() : path;
}

/** Returns a key that is equal for all spellings of one path. Links are not followed. */
export const pathKey = (path: string): string =>
  isWindowsPath(path) ? win32.normalize(normalSpelling(path)).toLowerCase() : normalSpelling(path);

export const isSamePath = (a: string, b: string): boolean => pathKey(a) === pathKey(b);

export const isNetworkPath = (path: string): boolean => normalSpelling(path).startsWith('\\\\');

/**
 * Returns the path as Jest knows it, with links resolved and spelled as on disk. A path that does not exist is
 * unchanged.
 */
export function realPath(path: string): string {
  try {
    return realpathSync.native(path);
  } catch {
    return path;
  }
}

/** Returns the path as it is spelled on disk, such as `C:` for `c:`. A path that leads through a link is unchanged. */
export function spelledAsOnDisk(path: string): string {
  const real = realPath(path);
  return isSamePath(real, path) ? real : path;
}

/**
 * Returns the names that lead from `folder` down to `path`. The list is empty for the folder itself, and undefined for
 * a path outside the folder.
 */
function stepsFrom(folder: string, path: string): string[] | undefined {
  const flavour = flavourOf(folder);
  if (flavour !== flavourOf(path)) return undefined;
  const relative = flavour.relative(normalSpelling(folder), normalSpelling(path));
  if (relative === '') return [];
  const steps = relative.split(flavour.sep);
  return steps[0] === '..' || flavour.isAbsolute(relative) ? undefined : steps;
}

const ODD_STEP = /\/\/|\/\.\.?(\/|$)|.\/$/;
const isNormalPosix = (path: string) => path.startsWith('/') && !ODD_STEP.test(path);

/**
 * Whether `path` is `folder` or lies inside it. This is called for thousands of files, so ordinary paths are compared
 * as text.
 */
export const isWithin = (folder: string, path: string): boolean =>
  folder !== '/' && isNormalPosix(folder) && isNormalPosix(path)
    ? `${normalSpelling(path)}/`.startsWith(`${normalSpelling(folder)}/`)
    : stepsFrom(folder, path) !== undefined;

export const overlap = (a: string, b: string): boolean => isWithin(a, b) || isWithin(b, a);

/**
 * Returns where `path` would be if the folder `from` were at `to`, or undefined unless `path` is absolute and within
 * `from`.
 */
export function rebase(path: string, from: string, to: string): string | undefined {
  const steps = flavourOf(path).isAbsolute(path) ? stepsFrom(from, path) : undefined;
  return steps && flavourOf(to).join(to, ...steps);
}

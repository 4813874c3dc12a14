/**
 * The one place that decides when two paths are the same file. Comparisons go by the look of a path, since a
 * container's paths may be of another platform.
 */
import { realpathSync } from 'node:fs';
import { posix, win32 } from 'node:path';

export const isWindowsPath = (path: string): boolean => /^([a-z]:|\\\\)/i.test(path);

const flavourOf = (path: string) => (isWindowsPath(path) ? win32 : posix);

/** Without Windows' prefix for long paths. macOS takes both ways to write an accent for one name, and editors use NFC. */
function plain(path: string): string {
  if (isWindowsPath(path)) return path.replace(/^\\\\\?\\(UNC\\)?/, (_, unc) => (unc ? '\\\\' : ''));
  return process.platform === 'darwin' ? path.normalize() : path;
}

/** Equal for all spellings of one path. Links are not followed. */
export const pathKey = (path: string): string =>
  isWindowsPath(path) ? win32.normalize(plain(path)).toLowerCase() : plain(path);

export const isSamePath = (a: string, b: string): boolean => pathKey(a) === pathKey(b);

export const isNetworkPath = (path: string): boolean => plain(path).startsWith('\\\\');

/** As Jest knows a file: through any link, and spelled as it is on disk. A path that does not exist stays as it is. */
export function realPath(path: string): string {
  try {
    return realpathSync.native(path);
  } catch {
    return path;
  }
}

/** The disk's own spelling, such as `C:` for `c:`, where that leads through no link. */
export function spelledAsOnDisk(path: string): string {
  const real = realPath(path);
  return isSamePath(real, path) ? real : path;
}

/** The names that lead from `folder` down to `path`: none for the folder itself, undefined for a path outside it. */
function stepsFrom(folder: string, path: string): string[] | undefined {
  const flavour = flavourOf(folder);
  if (flavour !== flavourOf(path)) return undefined;
  const relative = flavour.relative(plain(folder), plain(path));
  if (relative === '') return [];
  const steps = relative.split(flavour.sep);
  return steps[0] === '..' || flavour.isAbsolute(relative) ? undefined : steps;
}

const ODD_STEP = /\/\/|\/\.\.?(\/|$)|.\/$/;
const isNormalPosix = (path: string) => path.startsWith('/') && !ODD_STEP.test(path);

/** It is asked for each of thousands of files, so the usual paths are compared as text. */
export const isWithin = (folder: string, path: string): boolean =>
  folder !== '/' && isNormalPosix(folder) && isNormalPosix(path)
    ? `${plain(path)}/`.startsWith(`${plain(folder)}/`)
    : stepsFrom(folder, path) !== undefined;

export const overlap = (a: string, b: string): boolean => isWithin(a, b) || isWithin(b, a);

/** Where `path` would be if the folder `from` were at `to`. Undefined for anything but an absolute path in `from`. */
export function rebase(path: string, from: string, to: string): string | undefined {
  const steps = flavourOf(path).isAbsolute(path) ? stepsFrom(from, path) : undefined;
  return steps && flavourOf(to).join(to, ...steps);
}

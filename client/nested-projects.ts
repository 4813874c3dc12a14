/**
 * Distinguishes a package of a monorepo, which shares Jests with the folders above it, from an unrelated project that
 * merely lies inside those folders.
 */
import { existsSync } from 'node:fs';
import { basename, join } from 'node:path';
import { ancestorsOf, textOf } from '../common/folders';
import { CONFIG_NAMES, isCheckout, isUnderVersionControl } from '../common/jest-files';
import { manifestIn } from '../common/manifest';
import { isWithin } from '../protocol/paths';

/** Returns the folders from just below `outer` down to `inner`. The list is empty unless `inner` lies in `outer`. */
const foldersBetween = (outer: string, inner: string): string[] =>
  ancestorsOf(inner)
    .filter((folder) => isWithin(outer, folder) && !isWithin(folder, outer))
    .reverse();

/**
 * Whether `inner` is in a second copy of the project at `outer`. A copy is a git worktree, or else a clone or a hidden
 * folder that holds a package of the same name. A submodule does not count as a copy.
 */
function isInSecondCheckout(outer: string, inner: string): boolean {
  const folders = foldersBetween(outer, inner);
  if (folders.some((folder) => linkKindOf(folder) === 'worktree') && isUnderVersionControl(outer))
    return true;
  const boundary = folders.findIndex(
    (folder) =>
      (isCheckout(folder) && linkKindOf(folder) !== 'submodule') || basename(folder).startsWith('.'),
  );
  const name = boundary < 0 ? undefined : packageNameIn(outer);
  return name !== undefined && folders.slice(boundary).some((folder) => packageNameIn(folder) === name);
}

/**
 * Whether `root` is in a nested project that has its own Jest or its own repository, and in which the Jest at
 * `jestRoot` lists no path.
 */
function isLeftOutBy(jestRoot: string, listed: string[], root: string): boolean {
  const nestedRoot = foldersBetween(jestRoot, root).findLast(
    (folder) => isCheckout(folder) || usesJest(folder),
  );
  return nestedRoot !== undefined && !listed.some((path) => isWithin(nestedRoot, path));
}

/** In a worktree and in a submodule, `.git` is a file that names a folder in the main repository. */
function linkKindOf(folder: string): 'worktree' | 'submodule' | undefined {
  const link = textOf(join(folder, '.git')).trim();
  if (!link.startsWith('gitdir:')) return undefined;
  return /\/worktrees\/[^/]+$/.test(link) ? 'worktree' : 'submodule';
}

const usesJest = (folder: string): boolean =>
  CONFIG_NAMES.some((name) => existsSync(join(folder, name))) ||
  /["\s]jest["\s]/.test(textOf(join(folder, 'package.json')));

/** Returns an empty string for a package with no name, and undefined if the folder holds no package. */
const packageNameIn = (folder: string): string | undefined =>
  existsSync(join(folder, 'package.json')) ? (manifestIn(folder).name ?? '') : undefined;

/**
 * Whether a Jest whose `rootDir` overlaps `root` belongs to the project at `root`. `projects` are the projects that the
 * Jest lists. All paths must have their symlinks resolved.
 */
export function isOfProject(
  root: string,
  rootDir: string,
  projects?: { rootDir: string; files: string[] }[],
): boolean {
  if (isInSecondCheckout(root, rootDir) || isInSecondCheckout(rootDir, root)) return false;
  if (!projects || isWithin(root, rootDir)) return true;
  return !isLeftOutBy(
    rootDir,
    projects.flatMap((project) => [project.rootDir, ...project.files]),
    root,
  );
}

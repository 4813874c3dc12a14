/** Tells a package of a monorepo, which shares Jests with the folders above it, from a project that only lies there. */
import { existsSync } from 'node:fs';
import { basename, join } from 'node:path';
import { ancestorsOf, textOf } from '../common/folders';
import { CONFIG_NAMES, isCheckout, isUnderVersionControl } from '../common/jest-files';
import { isWithin } from '../protocol/paths';

/** From just below `outer` down to `inner`. Empty unless `inner` lies in `outer`. */
const foldersBetween = (outer: string, inner: string): string[] =>
  ancestorsOf(inner)
    .filter((folder) => isWithin(outer, folder) && !isWithin(folder, outer))
    .reverse();

/**
 * Whether `inner` is in a second copy of the project at `outer`: a git worktree, or else a clone or a hidden folder
 * that holds a package of the same name. A submodule is none.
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

/** Whether `root` is in a project with a Jest or a repository of its own, of which the Jest above it lists nothing. */
function isLeftOutBy(jestRoot: string, listed: string[], root: string): boolean {
  const own = foldersBetween(jestRoot, root).findLast((folder) => isCheckout(folder) || usesJest(folder));
  return own !== undefined && !listed.some((path) => isWithin(own, path));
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

/** Empty for a package with no name, and undefined where there is no package. */
function packageNameIn(folder: string): unknown {
  try {
    return (JSON.parse(textOf(join(folder, 'package.json'))) as { name?: unknown }).name ?? '';
  } catch {
    return undefined;
  }
}

/** Whether a Jest whose folder overlaps `root` is of that project. All paths are real. `projects` are those that it lists. */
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

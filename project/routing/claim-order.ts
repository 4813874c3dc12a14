/** Says which set-ups a test file is likely to belong to, even before any of their Jests has listed it. */
import { readdir } from 'node:fs/promises';
import { join, relative, sep } from 'node:path';
import { TEST_FILE } from '../../common/jest-files';
import { orderBy } from '../../common/order-by';
import { isWithin, overlap } from '../../protocol/paths';
import { SKIPPED_FOLDER } from '../configs';
import type { ManagedWatcher } from '../launch/managed-watcher';
import { testFilesOf, type WatcherPool } from '../launch/watcher-pool';
import type { Setup } from '../setups/setups';
import { isWithinAnyOf } from './claims';

export const SCRIPT_FILE = /\.[cm]?[jt]sx?$/;

/** Whether the path shares a word with the config's name, as `app.e2e-spec.ts` does with `jest-e2e.json`. */
function sharesWordWith({ cwd, config, name, settings }: Setup, path: string): boolean {
  const label = settings.command ? name : config ? relative(cwd, config) : '';
  const wordsOf = (text: string) => text.toLowerCase().split(/[^a-z\d]+/);
  const distinctive = wordsOf(label).filter((word) => !/^(|jest|config|tests?|[cm]?[jt]s|json)$/.test(word));
  return wordsOf(relative(cwd, path)).some((word) => distinctive.includes(word));
}

/** Sorts the set-ups into the order in which they may claim files. With `path`, the order is for that one file. */
function inClaimOrder(setups: Setup[], path?: string): Setup[] {
  const depthOf = ({ cwd }: Setup) => cwd.split(sep).length;
  const servesPackages = (setup: Setup) => Boolean(setup.servesPackages) && !setup.isFixture;
  return setups.toSorted(
    orderBy(
      ({ isFixture = false }) => isFixture,
      (setup) => !servesPackages(setup),
      // Any other config above a package may match that package's files by accident.
      (setup) => (servesPackages(setup) ? depthOf(setup) : -depthOf(setup)),
      (setup) => !(path && sharesWordWith(setup, path)),
    ),
  );
}

/** Returns the set-ups that may have tests at or below the path, likeliest first. Only Jest can tell for sure. */
export function candidatesFor(setups: Setup[], path: string): Setup[] {
  const near = setups.filter(({ cwd, isFixture }) => (isFixture ? isWithin(cwd, path) : overlap(cwd, path)));
  // A config's `rootDir` may point anywhere, but starting every package of a monorepo to find out would cost too much.
  return inClaimOrder(setups.length === 1 ? setups : near, path);
}

/** Returns the watchers that may have tests at the paths, in the order in which they may claim those tests. */
export function watchersFor(pool: WatcherPool, paths: string[] | undefined): ManagedWatcher[] {
  const setups = pool.watchers.map(({ setup }) => setup);
  const isAsked = isWithinAnyOf(paths ?? []);
  // A config's `rootDir` may reach outside its package.
  const withFiles = pool.watchers
    .filter(({ projects = [] }) => paths && testFilesOf(projects).some(isAsked))
    .map(({ setup }) => setup);
  const { chosen } = pool;
  const near = paths
    ? paths.flatMap((path) => candidatesFor(setups, path))
    : setups.filter((setup) => setup.isInRunAll || setup === chosen?.setup);
  const ordered = inClaimOrder(
    [...new Set([...near, ...withFiles])],
    paths?.length === 1 ? paths[0] : undefined,
  );
  const watchers = ordered.flatMap((setup) => pool.watchers.filter((watcher) => watcher.setup === setup));
  if (!chosen || !watchers.includes(chosen)) return watchers;
  const at = watchers.findIndex(({ setup }) => setup.cwd === chosen.setup.cwd);
  return watchers.filter((watcher) => watcher !== chosen).toSpliced(at, 0, chosen);
}

/** Guesses, without starting its Jest, whether a secondary config has tests that no other Jest lists. */
export async function hasUnclaimedTests(
  setup: Setup,
  isUnclaimed: (file: string) => boolean,
  folder = setup.cwd,
): Promise<boolean> {
  const entries = await readdir(folder, { withFileTypes: true }).catch(() => []);
  if (folder !== setup.cwd && entries.some(({ name }) => name === 'package.json')) return false;
  for (const entry of entries) {
    const path = join(folder, entry.name);
    if (entry.isDirectory()) {
      if (entry.name === 'node_modules' || SKIPPED_FOLDER.test(entry.name)) continue;
      if (await hasUnclaimedTests(setup, isUnclaimed, path)) return true;
    } else if (
      SCRIPT_FILE.test(path) &&
      !/jest|config|setup/i.test(entry.name.replace(/.*[.-](test|spec)\./, ''))
    ) {
      if ((TEST_FILE.test(path) || sharesWordWith(setup, path)) && isUnclaimed(path)) return true;
    }
  }
  return false;
}

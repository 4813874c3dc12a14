import { candidatesFor, inClaimOrder } from './claim-order';
import { belowAny } from './claims';
import type { ManagedWatcher } from './managed-watcher';
import { testFilesOf, type WatcherPool } from './watcher-pool';

/** The watchers that may have tests at the paths, in the order in which they get to claim them. */
export function watchersFor(pool: WatcherPool, paths: string[] | undefined): ManagedWatcher[] {
  const setups = pool.watchers.map(({ setup }) => setup);
  const isAsked = belowAny(paths ?? []);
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

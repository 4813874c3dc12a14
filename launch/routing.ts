/** Takes each file to the Jest that should run it, and starts that Jest if it is not up. */
import { dirname } from 'node:path';
import { ancestorsOf, isFile } from '../common/folders';
import type { FileRef } from '../protocol/messages';
import { isWithin, overlap } from '../protocol/paths';
import { fileKey, refsOf } from '../protocol/results';
import type { TetherError } from '../protocol/tether-error';
import type { JestProcess } from '../client/jest-process';
import { testFilesOf, type WatcherPool } from './watcher-pool';
import type { ManagedWatcher } from './managed-watcher';
import { LaunchError } from './launch-error';
import { type Setup } from './setups';
import { hasUnclaimedTests } from './unclaimed-tests';
import { candidatesFor, inClaimOrder } from './claim-order';

export interface Route {
  /** Files or folders. Absent: everything. */
  paths?: string[];
  /** False for a file that is another workspace folder's. */
  accepts?: (file: string) => boolean;
  signal?: AbortSignal;
  /** The user did not ask for this, so it starts only what may start by itself, and finding nothing is no error. */
  automatic?: boolean;
}

/** `setup` is absent for a watcher in a terminal. */
export type Use = (jest: JestProcess, files: FileRef[], setup?: Setup) => unknown;

/** Which Jest has taken which file. Within one package, two configs may each have the file under their own name. */
class Claims {
  readonly #packageOfFile = new Map<string, string | undefined>();
  readonly #keys = new Set<string>();
  /** The packages whose own Jest did not start. An outer config must not run their tests in its place. */
  readonly #reserved: string[] = [];

  constructor(private readonly isAsked: (file: string) => boolean) {}

  get isEmpty(): boolean {
    return this.#keys.size === 0;
  }

  has(file: string): boolean {
    return this.#packageOfFile.has(file);
  }

  isOpen(file: string): boolean {
    return this.isAsked(file) && !this.has(file);
  }

  reserve(cwd: string): void {
    this.#reserved.push(cwd);
  }

  unclaimed(projects: JestProcess['projects'], cwd?: string): FileRef[] {
    const reserved = this.#reserved.filter((inner) => cwd && inner !== cwd && isWithin(cwd, inner));
    return refsOf(projects)
      .filter(({ file }) => this.isAsked(file))
      .filter(
        (ref) =>
          !this.has(ref.file) || (this.#packageOfFile.get(ref.file) === cwd && !this.#keys.has(fileKey(ref))),
      )
      .filter(({ file }) => !reserved.some((inner) => isWithin(inner, file)));
  }

  take(projects: JestProcess['projects'], cwd?: string): FileRef[] {
    const refs = this.unclaimed(projects, cwd);
    for (const ref of refs) {
      this.#packageOfFile.set(ref.file, cwd);
      this.#keys.add(fileKey(ref));
    }
    return refs;
  }
}

/** Whether the file is one of the paths or lies below one. Both lists may be long. */
function belowAny(paths: string[]): (file: string) => boolean {
  const set = new Set(paths);
  return (file) => ancestorsOf(file).some((path) => set.has(path));
}

export function watchersFor(pool: WatcherPool, paths: string[] | undefined): ManagedWatcher[] {
  const setups = pool.watchers.map(({ setup }) => setup);
  const near = paths
    ? new Set(paths.flatMap((path) => candidatesFor(setups, path)))
    : setups.filter(({ skippedByRunAll }) => !skippedByRunAll);
  // A config's `rootDir` may reach outside its package.
  const isAsked = belowAny(paths ?? [pool.root]);
  const withFiles = pool.watchers
    .filter(({ projects = [] }) => testFilesOf(projects).some(isAsked))
    .map(({ setup }) => setup);
  const ordered = inClaimOrder(
    [...new Set([...near, ...withFiles])],
    paths?.length === 1 ? paths[0] : undefined,
  );
  const watchers = ordered.flatMap((setup) => pool.watchers.filter((watcher) => watcher.setup === setup));
  const { chosen } = pool;
  if (!chosen || !watchers.includes(chosen)) return watchers;
  const at = watchers.findIndex(({ setup }) => setup.cwd === chosen.setup.cwd);
  return watchers.filter((watcher) => watcher !== chosen).toSpliced(at, 0, chosen);
}

/** Whether to start a further config, which may have just the same files as the script's own. */
async function isWorthStarting(
  { setup, projects }: ManagedWatcher,
  claims: Claims,
  { paths = [], automatic }: Route,
): Promise<boolean> {
  if (projects && claims.unclaimed(projects, setup.cwd).length > 0) return true;
  if (paths.some((path) => claims.isOpen(path) && isFile(path))) return true;
  return !automatic && hasUnclaimedTests(setup, (file) => claims.isOpen(file));
}

/** Calls `use` once for each watcher that has some of the files: those in terminals first, then the managed ones in turn. */
export async function dispatch(pool: WatcherPool, route: Route, use: Use): Promise<void> {
  const { paths, accepts = () => true, signal, automatic } = route;
  await pool.configured.catch((error: unknown) =>
    pool.terminalWatchers.length > 0 ? undefined : Promise.reject(error as Error),
  );
  const isBelow = paths ? belowAny(paths) : (file: string) => isWithin(pool.root, file);
  const claims = new Claims((file) => isBelow(file) && accepts(file));
  const serve = async (jest: JestProcess, setup?: Setup) => {
    const refs = claims.take(jest.projects, setup?.cwd);
    if (refs.length > 0) await use(jest, refs, setup);
  };
  const isDone = () => paths?.every((path) => claims.has(path)) ?? false;

  const innermostFirst = pool.terminalWatchers.sort((a, b) => b.info.rootDir.length - a.info.rootDir.length);
  const served = Promise.allSettled(innermostFirst.map((jest) => serve(jest)));
  const errors: Error[] = [];
  const startErrors: Error[] = [];
  for (const watcher of watchersFor(pool, paths)) {
    const { setup, projects = [] } = watcher;
    if (signal?.aborted) break;
    if ((isDone() && claims.unclaimed(projects, setup.cwd).length === 0) || pool.isCovered(watcher)) continue;
    if (
      setup.isFurther &&
      !watcher.jest &&
      watcher !== pool.chosen &&
      !(await isWorthStarting(watcher, claims, route))
    )
      continue;
    if (automatic && !pool.mayStartByItself(watcher)) {
      claims.reserve(setup.cwd);
      continue;
    }
    if (!automatic) pool.paused = false;
    await watcher
      .use((jest) => serve(jest, setup).catch((error: Error) => errors.push(error)), signal)
      .catch((error: Error) => {
        claims.reserve(setup.cwd);
        startErrors.push(error);
      });
  }
  for (const result of await served) if (result.status === 'rejected') errors.push(result.reason as Error);

  if (!automatic && !signal?.aborted) startErrors.push(...unreadableErrors(pool, paths));

  // One watcher that has nothing to do must not hide why another could not do its part.
  const all = [...(isDone() ? [] : startErrors), ...errors];
  const error = all.find((each) => (each as TetherError).code !== 'nothing-to-do') ?? all[0];
  if (error) throw error;
  if (claims.isEmpty && !automatic && !signal?.aborted) throw nothingFound(pool, paths);
}

/** The files that could not be read, and that may hide a set-up for one of the paths. */
function unreadableErrors({ unreadable }: WatcherPool, paths: string[] | undefined): LaunchError[] {
  const messages = unreadable
    .filter(({ path }) => paths?.some((asked) => overlap(dirname(path), asked)) ?? true)
    .map(({ message }) => message);
  return messages.length > 0
    ? [new LaunchError(`Some tests may have been left out. ${messages.join(' ')}`, 'unreadable')]
    : [];
}

function nothingFound({ root, watchers }: WatcherPool, paths: string[] | undefined): LaunchError {
  return new LaunchError(
    watchers.length === 0
      ? `No Jest was found in ${root}. Set jestTether.command, as "Jest: Set Up" does in VS Code, or start \`jest --watch\` with jest-tether in its config.`
      : `Jest has no test file in ${paths?.[0] ?? root}. Check testMatch and roots in its config, or set jestTether.command.`,
    'no-tests',
  );
}

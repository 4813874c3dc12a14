/** Takes each file to the Jest that should run it, and starts that Jest if it is not up. */
import { dirname } from 'node:path';
import type { JestProcess } from '../client/jest-process';
import { isFile } from '../common/folders';
import { orderBy } from '../common/order-by';
import { isSamePath, isWithin, overlap } from '../protocol/paths';
import type { TetherError } from '../protocol/tether-error';
import { watchersFor } from './routing';
import { belowAny, Claims } from './claims';
import { LaunchError } from './launch-error';
import { listTests } from './list-tests';
import type { ManagedWatcher } from './managed-watcher';
import type { Route, Use } from './route';
import type { Setup } from './setups';
import { filtersByName, isOutsideRunAll, packageOf, runsSameFiles } from './stand-ins';
import { hasUnclaimedTests } from './unclaimed-tests';
import { testFilesOf, type WatcherPool } from './watcher-pool';

/** Calls `use` for each watcher that has some of the files. It rejects if any part of what was asked found no watcher. */
export async function dispatch(pool: WatcherPool, route: Route, use: Use): Promise<void> {
  const borrowed = (route.borrowed ?? pool.terminalWatchers).toSorted(
    orderBy(({ info }) => -info.rootDir.length),
  );
  await pool.configured.catch((error: unknown) =>
    borrowed.length > 0 ? undefined : Promise.reject(error as Error),
  );
  const isRoot = !route.automatic && route.paths?.length === 1 && isSamePath(route.paths[0] ?? '', pool.root);
  await new Dispatch(pool, isRoot ? { ...route, paths: undefined } : route, borrowed, use).carryOut();
}

/** Which of its files a Jest is offered, and for which package. `setup` is absent for a borrowed Jest. */
interface Share {
  isWanted?: (file: string) => boolean;
  cwd?: string;
  setup?: Setup;
}

/** One request's way through the watchers. The borrowed ones work side by side, and our own one after another. */
class Dispatch {
  readonly #claims: Claims;
  readonly #borrowedWork: Promise<void>[] = [];
  readonly #errors: Error[] = [];
  readonly #startErrors: Error[] = [];

  constructor(
    private readonly pool: WatcherPool,
    private readonly route: Route,
    private readonly borrowed: JestProcess[],
    private readonly use: Use,
  ) {
    const { paths, accepts = () => true } = route;
    const isAsked = paths ? belowAny(paths) : () => true;
    this.#claims = new Claims((file) => isAsked(file) && accepts(file));
  }

  async carryOut(): Promise<void> {
    const { paths, near, signal, automatic } = this.route;
    await (paths ? this.#servePaths(paths) : this.#serveAll());
    await Promise.all(this.#borrowedWork);
    const isAnswerDue = !automatic && !signal?.aborted;
    if (isAnswerDue) this.#startErrors.push(...unreadableErrors(this.pool, paths ?? near));
    const all = [...(this.#hasEveryFile ? [] : this.#startErrors), ...this.#errors];
    // One watcher that has nothing to do must not hide why another could not do its part.
    const error = all.find((each) => (each as TetherError).code !== 'nothing-to-do') ?? all[0];
    if (error) throw error;
    if (this.#claims.isEmpty && isAnswerDue) throw nothingFound(this.pool, paths);
  }

  get #hasEveryFile(): boolean {
    return this.route.paths?.every((path) => this.#claims.has(path)) ?? false;
  }

  async #servePaths(paths: string[]): Promise<void> {
    const { pool, route } = this;
    const setups = pool.watchers.map(({ setup }) => setup);
    for (const jest of this.borrowed.toSorted(orderBy((each) => isOutsideRunAll(each, setups))))
      this.#borrow(jest);
    const files = new Set(paths.filter(isFile));
    const folders = paths.filter((path) => !files.has(path));
    const watchers = watchersFor(pool, paths);
    if (files.size === 0) watchers.sort(orderBy((each) => !each.setup.isInRunAll && each !== pool.chosen));
    for (const watcher of watchers) {
      const { setup, projects = [] } = watcher;
      if (route.signal?.aborted) return;
      const hasMore = this.#claims.unclaimed(projects, setup.cwd).length > 0;
      const lacksFile = [...files].some(
        (file) => this.#claims.isOpen(file) && (setups.length === 1 || isWithin(setup.cwd, file)),
      );
      if (this.#hasEveryFile && !hasMore) continue;
      if (pool.isCovered(watcher) && (route.automatic === true || !lacksFile)) continue;
      const isOptional = !setup.isInRunAll && !watcher.jest && watcher !== pool.chosen && !lacksFile;
      if (isOptional && !(await this.#isWorthStarting(setup, folders, hasMore))) continue;
      await this.#serveOwn(watcher);
    }
  }

  /** A config that the `test` script does not run starts for a folder only if no other has tests there. */
  async #isWorthStarting(setup: Setup, folders: string[], hasMore: boolean): Promise<boolean> {
    if (folders.length === 0) return hasMore;
    if (folders.every((folder) => this.#claims.hasAnyIn(folder))) return false;
    if (!setup.isFurther || hasMore) return true;
    return !this.route.automatic && hasUnclaimedTests(setup, (file) => this.#claims.isOpen(file));
  }

  async #serveAll(): Promise<void> {
    const { pool, route } = this;
    const setups = pool.watchers.map(({ setup }) => setup);
    const borrowed = this.borrowed.filter((jest) => !isOutsideRunAll(jest, setups));
    if (setups.length === 0) for (const jest of borrowed) this.#borrow(jest, belowAny([pool.root]));
    const served = new Map<JestProcess, Setup>();
    for (const watcher of watchersFor(pool, undefined)) {
      const { setup } = watcher;
      if (route.signal?.aborted) return;
      if (route.near && !route.near.some((folder) => overlap(folder, setup.cwd))) continue;
      if ([...served].some(([jest, outer]) => pool.isProjectOf(jest, outer, setup))) continue;
      const twin = borrowed.find((jest) => !served.has(jest) && runsSameFiles(jest, setup));
      if (twin) this.#borrow(twin, undefined, setup);
      else if (watcher.jest ?? !(await this.#borrowFor(setup, borrowed))) await this.#serveOwn(watcher);
      const jest = twin ?? watcher.jest;
      if (jest) served.set(jest, setup);
    }
  }

  /** Returns whether the borrowed Jests have every file that the set-up's script runs. They then get just those. */
  async #borrowFor(setup: Setup, borrowed: JestProcess[]): Promise<boolean> {
    const { cwd, call, settings } = setup;
    const isInPackage = belowAny([cwd]);
    const near = borrowed.filter(({ projects }) => testFilesOf(projects).some(isInPackage));
    const cannotBeAsked = call ? call.sign !== 'jest' : settings.command !== undefined;
    if (this.route.byPackage === true || cannotBeAsked) {
      const outer = near.find((jest) => isWithin(packageOf(jest), cwd));
      if (outer) this.#borrow(outer, isInPackage, setup);
      return outer !== undefined;
    }
    if (near.length === 0 || filtersByName(setup)) return false;
    const files = await listTests(setup, this.pool.host, this.route.signal).catch((error: Error) => {
      this.#startErrors.push(error);
      return undefined;
    });
    const open = new Set(files?.filter((file) => this.#claims.isOpen(file)));
    if (![...open].every((file) => near.some((jest) => jest.lists(file)))) return false;
    // If the script cannot be asked, the error says that the run of what the borrowed Jests have may not be all.
    for (const jest of near) this.#borrow(jest, files ? (file) => open.has(file) : isInPackage, setup);
    return true;
  }

  #borrow(jest: JestProcess, isWanted?: (file: string) => boolean, standsFor?: Setup): void {
    this.#borrowedWork.push(this.#serve(jest, { isWanted, cwd: standsFor?.cwd }));
  }

  async #serveOwn(watcher: ManagedWatcher): Promise<void> {
    const { pool, route } = this;
    const { setup } = watcher;
    if (route.automatic && !pool.mayStartByItself(watcher)) return this.#claims.reserve(setup.cwd);
    if (!route.automatic) pool.paused = false;
    try {
      if (route.startsNothing) throw notRunning(setup);
      await watcher.use((jest) => this.#serve(jest, { cwd: setup.cwd, setup }), route.signal);
    } catch (error) {
      this.#claims.reserve(setup.cwd);
      this.#startErrors.push(error as Error);
    }
  }

  async #serve(jest: JestProcess, { isWanted = () => true, cwd, setup }: Share): Promise<void> {
    const isAsked = (file: string) =>
      isWanted(file) && (this.route.paths !== undefined || !jest.filteredOut.has(file));
    const projects = jest.projects.map((each) => ({ ...each, files: each.files.filter(isAsked) }));
    const refs = this.#claims.take(projects, cwd);
    try {
      if (refs.length > 0) await this.use(jest, refs, setup);
    } catch (error) {
      this.#errors.push(error as Error);
    }
  }
}

const notRunning = ({ name }: Setup): LaunchError =>
  new LaunchError(`No running Jest has all the tests of ${name}.`, 'no-watcher');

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

/** Sends each requested file to the Jest that should run it, and starts that Jest if it is not running. */
import { dirname } from 'node:path';
import type { JestProcess } from '../../client/jest-process';
import { isFile } from '../../common/folders';
import { orderBy } from '../../common/order-by';
import { isSamePath, isWithin, overlap } from '../../protocol/paths';
import type { TetherError } from '../../protocol/tether-error';
import { LaunchError } from '../launch/launch-error';
import { listTests } from '../launch/list-tests';
import type { ManagedWatcher } from '../launch/managed-watcher';
import { testFilesOf, type WatcherPool } from '../launch/watcher-pool';
import type { Setup } from '../setups/setups';
import {
  differOnlyInUnreportedWays,
  filtersByName,
  hasConfigOf,
  isOutsideRunAll,
  packageOf,
  runsSameFiles,
} from './borrowed-jests';
import { hasUnclaimedTests, watchersFor } from './claim-order';
import { isWithinAnyOf, Claims } from './claims';
import type { Route, Use } from './route';

/** Calls `use` for each watcher that has some of the files. Rejects if any part of the request found no watcher. */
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

/** Describes which of its files a Jest is offered, and on behalf of which set-up. */
interface Offer {
  isWanted?: (file: string) => boolean;
  /** The set-up whose work the Jest does, either as that set-up's own Jest or as a borrowed one. */
  standsFor?: Setup;
  isOwn?: boolean;
  /** The Jest is borrowed, and runs exactly what the set-up's script runs. */
  isTwin?: boolean;
}

const passesFiltersOf = (jest: JestProcess) => (file: string) => !jest.filteredOut.has(file);

function passingIn(jest: JestProcess, folder: string): (file: string) => boolean {
  const [isInFolder, passes] = [isWithinAnyOf([folder]), passesFiltersOf(jest)];
  return (file) => isInFolder(file) && passes(file);
}

/**
 * Routes one request to the watchers. A borrowed Jest is one that somebody else started, such as a terminal's watcher.
 * Borrowed Jests work in parallel, and our own work one after another. Each Jest claims the files that it runs, and
 * later Jests get the files that are left.
 *
 * A request for paths goes to the borrowed Jests first, and then to our own watchers that may have more of the files. A
 * request for all tests goes through the set-ups in turn. For each, it uses a borrowed Jest that runs exactly what the
 * set-up's script runs, or else the set-up's own watcher if that is running. Failing that, it uses borrowed Jests that
 * have all of the script's files between them, and as a last resort it starts the set-up's own watcher.
 */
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
    const isAsked = paths ? isWithinAnyOf(paths) : () => true;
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
    const withFilters: ManagedWatcher[] = [];
    for (const watcher of watchers) {
      const { setup, projects = [] } = watcher;
      if (route.signal?.aborted) return;
      const hasMore = this.#claims.unclaimed(projects, setup.cwd).length > 0 || this.#runsOtherTests(setup);
      const lacksFile = [...files].some(
        (file) => this.#claims.isOpen(file) && (setups.length === 1 || isWithin(setup.cwd, file)),
      );
      if (this.#hasEveryFile && !hasMore) continue;
      if (pool.isCovered(watcher) && (route.automatic === true || !lacksFile)) continue;
      const isOptional = !setup.isInRunAll && !watcher.jest && watcher !== pool.chosen && !lacksFile;
      if (isOptional && !(await this.#isWorthStarting(setup, folders, hasMore))) continue;
      if (pool.isCovered(watcher)) pool.keepBesideTerminals(watcher);
      // In `A=1 jest unit && A=2 jest e2e`, a file belongs to the call whose filter has it.
      const keepsFilters = this.#siblingSetups(setup).length > 0;
      if (keepsFilters) withFilters.push(watcher);
      await this.#serveOwn(watcher, keepsFilters);
    }
    for (const watcher of withFilters) {
      const isOpen = (file: string) => this.#claims.isOpen(file);
      const { jest, setup } = watcher;
      if (jest && [...jest.filteredOut].some(isOpen) && (files.size > 0 || this.#claims.isEmpty))
        await this.#serve(jest, { isWanted: isOpen, standsFor: setup, isOwn: true });
    }
  }

  /** Returns the set-ups of the other Jests that the `test` script starts in this set-up's package. */
  #siblingSetups(setup: Setup): Setup[] {
    const setups = this.pool.watchers.map((watcher) => watcher.setup);
    const isBeside = (other: Setup) => other !== setup && other.cwd === setup.cwd && other.isOfTestScript;
    return setup.isOfTestScript ? setups.filter(isBeside) : [];
  }

  /**
   * Whether the calls in the package filter by test name. In `jest -t a && jest -t b`, each runs different tests of the
   * same files.
   */
  #runsOtherTests(setup: Setup): boolean {
    const beside = this.#siblingSetups(setup);
    return beside.length > 0 && [setup, ...beside].some(filtersByName);
  }

  #repeatsFiles(setup: Setup): boolean {
    const { paths, repeatsFiles } = this.route;
    return (!paths && repeatsFiles === true && setup.isOfTestScript === true) || this.#runsOtherTests(setup);
  }

  /** A config that the `test` script does not run is started for a folder only if no other config has tests there. */
  async #isWorthStarting(setup: Setup, folders: string[], hasMore: boolean): Promise<boolean> {
    if (folders.length === 0) return hasMore;
    if (folders.every((folder) => this.#claims.hasAnyIn(folder))) return false;
    if (!setup.isSecondaryConfig || hasMore) return true;
    return !this.route.automatic && hasUnclaimedTests(setup, (file) => this.#claims.isOpen(file));
  }

  async #serveAll(): Promise<void> {
    const { pool, route } = this;
    const setups = pool.watchers.map(({ setup }) => setup);
    const borrowed = this.borrowed.filter((jest) => !isOutsideRunAll(jest, setups));
    if (setups.length === 0)
      for (const jest of borrowed) this.#borrow(jest, { isWanted: passingIn(jest, pool.root) });
    const served = new Map<JestProcess, Setup>();
    for (const watcher of watchersFor(pool, undefined)) {
      const { setup } = watcher;
      if (route.signal?.aborted) return;
      if (route.near && !route.near.some((folder) => overlap(folder, setup.cwd))) continue;
      const isDoneBy = ([jest, outer]: [JestProcess, Setup]) =>
        pool.isProjectOf(jest, outer, setup) && !this.#repeatsFiles(outer);
      if ([...served].some(isDoneBy)) continue;
      const standIns = borrowed.filter((jest) => this.#mayStandIn(jest, setup));
      const twin = standIns.find((jest) => !served.has(jest) && runsSameFiles(jest, setup));
      if (twin) this.#borrow(twin, { isWanted: passesFiltersOf(twin), standsFor: setup, isTwin: true });
      else if (watcher.jest ?? !(await this.#borrowFor(setup, standIns))) {
        if (!watcher.jest) pool.keepBesideTerminals(watcher);
        await this.#serveOwn(watcher, true);
      }
      const jest = twin ?? watcher.jest;
      if (jest) served.set(jest, setup);
    }
  }

  /** If the script starts several Jests in one package, a borrowed Jest may replace only the call that it matches. */
  #mayStandIn(jest: JestProcess, setup: Setup): boolean {
    const beside = this.#siblingSetups(setup);
    if (beside.length === 0 || this.route.byPackage === true) return true;
    const isAmbiguous =
      this.#repeatsFiles(setup) && beside.some((other) => differOnlyInUnreportedWays(setup, other));
    return hasConfigOf(jest, setup) && !isAmbiguous;
  }

  /**
   * Returns whether the borrowed Jests have every file that the set-up's script runs. If so, they run just those files.
   */
  async #borrowFor(setup: Setup, borrowed: JestProcess[]): Promise<boolean> {
    const { cwd, call, settings } = setup;
    const near = borrowed.filter(({ projects }) => testFilesOf(projects).some(isWithinAnyOf([cwd])));
    const cannotBeAsked = call ? call.sign !== 'jest' : settings.command !== undefined;
    if (this.route.byPackage === true || cannotBeAsked) {
      const outer = near.find((jest) => isWithin(packageOf(jest), cwd));
      if (outer) this.#borrow(outer, { isWanted: passingIn(outer, cwd), standsFor: setup });
      return outer !== undefined;
    }
    if (near.length === 0 || filtersByName(setup)) return false;
    const files = await listTests(setup, this.pool.host, this.route.signal).catch((error: Error) => {
      this.#startErrors.push(error);
      return undefined;
    });
    const asked = files?.filter(this.#claims.isAsked) ?? [];
    // A borrowed Jest has one config and one environment, so it cannot run a file for two calls.
    if (this.#repeatsFiles(setup) && asked.some((file) => this.#claims.has(file))) return false;
    const open = new Set(asked.filter((file) => !this.#claims.has(file)));
    if (![...open].every((file) => near.some((jest) => jest.lists(file)))) return false;
    // If the script's files could not be listed, the borrowed Jests run what they have. The error that was recorded
    // above tells the user that this may not be all the tests.
    for (const jest of near)
      this.#borrow(jest, {
        isWanted: files ? (file) => open.has(file) : passingIn(jest, cwd),
        standsFor: setup,
      });
    return true;
  }

  #borrow(jest: JestProcess, offer: Offer = {}): void {
    this.#borrowedWork.push(this.#serve(jest, offer));
  }

  async #serveOwn(watcher: ManagedWatcher, keepsFilters: boolean): Promise<void> {
    const { pool, route } = this;
    const { setup } = watcher;
    if (route.automatic && !pool.mayStartByItself(watcher)) return this.#claims.reserve(setup.cwd);
    if (!route.automatic) pool.paused = false;
    try {
      if (route.startsNothing) throw notRunning(setup);
      await watcher.use((jest) => {
        const isWanted = keepsFilters ? passesFiltersOf(jest) : undefined;
        return this.#serve(jest, { isWanted, standsFor: setup, isOwn: true });
      }, route.signal);
    } catch (error) {
      this.#claims.reserve(setup.cwd);
      this.#startErrors.push(error as Error);
    }
  }

  async #serve(jest: JestProcess, { isWanted = () => true, standsFor, isOwn, isTwin }: Offer): Promise<void> {
    const projects = jest.projects.map((each) => ({ ...each, files: each.files.filter(isWanted) }));
    const again = isOwn === true || isTwin === true ? standsFor && this.#repeatsFiles(standsFor) : false;
    const refs = this.#claims.take(projects, standsFor?.cwd, again);
    try {
      if (refs.length > 0) await this.use(jest, refs, isOwn ? standsFor : undefined);
    } catch (error) {
      this.#errors.push(error as Error);
    }
  }
}

const notRunning = ({ name }: Setup): LaunchError =>
  new LaunchError(`No running Jest has all the tests of ${name}.`, 'no-watcher');

/** Returns an error for the files that could not be read, if they may hide a set-up for one of the paths. */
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

import { basename } from 'node:path';
import type { JestProcess } from '../../client/jest-process';
import type { ManagedWatcher } from '../../project/launch/managed-watcher';
import { followReachSetting } from '../../project/launch/reach-setting';
import { testFilesOf, type WatcherPool } from '../../project/launch/watcher-pool';
import { AutoRuns } from '../../project/routing/auto-runs';
import { isOutsideRunAll, mayGiveVerdict } from '../../project/routing/borrowed-jests';
import { Claims } from '../../project/routing/claims';
import { runRelated } from '../../project/routing/related';
import type { Use } from '../../project/routing/route';
import { dispatch } from '../../project/routing/send-to-watchers';
import type { Setup } from '../../project/setups/setups';
import type { FileRef, WatchKey } from '../../protocol/messages';
import { isSamePath, realPath } from '../../protocol/paths';
import { messageOf, type TetherError } from '../../protocol/tether-error';
import type { Services } from '../services';
import type { Notices } from './notices';
import type { WatcherStarter } from './starter';

/** The names of the files that decide which set-ups there are, how they start, and whether Jest is installed. */
const SETUP_FILE =
  /^((package|package-lock|lerna|rush)\.json|pnpm-(lock|workspace)\.yaml|yarn\.lock|\.yarnrc\.yml|\.pnp\.cjs|\.npmrc|jest[.-].*)$/;
const NO_SETUP_FILE = /[\\/]node_modules[\\/]|\.(test|spec)\.|\.snap$/;
/** An install or a checkout changes many set-up files in a row. */
const SETTLE_MS = 300;

type Collaborators = Services<'scope' | 'messages' | 'readSettings' | 'ready' | 'onChange'> & {
  pool: WatcherPool;
  starter: WatcherStarter;
  notices: Notices;
};

/** Finds the watchers that a run needs, and keeps the managed watchers in line with the settings. */
export class Watchers {
  readonly autoRuns: AutoRuns;
  #configureTimer?: NodeJS.Timeout;

  constructor(private readonly parts: Collaborators) {
    followReachSetting(parts.pool);
    this.autoRuns = new AutoRuns(parts.pool, parts.messages.logError);
  }

  /**
   * Calls `use` for each watcher that has test files at or below `paths`, and passes it those files. If `paths` is
   * undefined, all test files count.
   */
  async forFiles(paths: string[] | undefined, signal: AbortSignal, use: Use): Promise<void> {
    const { scope, pool, notices } = this.parts;
    await dispatch(pool, { paths, signal, accepts: (file) => scope.owns(file) }, use);
    notices.searchUntetheredWatcher();
  }

  /** Calls `use` for each Jest that the `test` script stands for, as `jest-tether check` finds them. */
  async forCheck(signal: AbortSignal, use: Use): Promise<void> {
    const { scope, pool } = this.parts;
    await pool.configured;
    const setups = pool.watchers.map(({ setup }) => setup);
    const borrowed = pool.terminalWatchers.filter((jest) => mayGiveVerdict(jest, setups));
    await dispatch(pool, { signal, borrowed, repeatsFiles: true, accepts: (file) => scope.owns(file) }, use);
  }

  /**
   * Calls `use` for each watcher that a watch key is meant for. The key `a` means Run All. Any other key applies to
   * what is already being watched, so it starts a Jest only if none is running. If the editor's own Jest has a config
   * that the `test` script does not use, it gets only the key `u`.
   */
  async forKey(key: WatchKey, signal: AbortSignal, use: Use): Promise<void> {
    const { scope, pool } = this.parts;
    const managed = pool.watchers.filter(
      (each) => key === 'u' || each.setup.isInRunAll || each === pool.chosen,
    );
    const claims = new Claims((file) => scope.owns(file));
    const shares = [...pool.terminalWatchers, ...managed.flatMap(({ jest }) => jest ?? [])]
      .map((jest) => ({ jest, files: claims.take(jest.projects) }))
      .filter(({ files }) => files.length > 0);
    if (key === 'a' || shares.length === 0) return this.forFiles(undefined, signal, use);
    const outcomes = await Promise.allSettled(shares.map(({ jest, files }) => use(jest, files)));
    const errors = outcomes.flatMap((each) =>
      each.status === 'rejected' ? (each.reason as TetherError) : [],
    );
    // It is enough that one of the watchers has something to do.
    const error = errors.find(({ code }) => code !== 'nothing-to-do' || errors.length === shares.length);
    if (error) throw error;
  }

  /**
   * Returns the test files that Run All leaves out. They belong to a config that the `test` script does not use, or the
   * script's filters skip them.
   */
  filesOutsideRunAll(): Set<string> {
    const { pool } = this.parts;
    const setups = pool.watchers.map(({ setup }) => setup);
    const lists = [
      ...pool.watchers.map((each) => ({
        projects: each.projects ?? [],
        isOutside: !each.setup.isInRunAll && each !== pool.chosen,
      })),
      ...pool.terminalWatchers.map((jest) => ({
        projects: jest.projects,
        isOutside: isOutsideRunAll(jest, setups),
      })),
    ];
    const filesOf = (isOutside: boolean) =>
      lists.flatMap((each) => (each.isOutside === isOutside ? testFilesOf(each.projects) : []));
    const files = new Set(filesOf(true));
    if (files.size > 0) for (const file of filesOf(false)) files.delete(file);
    return new Set([...files, ...pool.host.client.watchers.flatMap((jest) => [...jest.filteredOut])]);
  }

  /** Calls `send` for each watcher that may have tests which depend on the file. */
  async forRelated(
    file: string,
    signal: AbortSignal | undefined,
    send: (jest: JestProcess, setup?: Setup) => Promise<unknown>,
  ): Promise<void> {
    await runRelated(this.parts.pool, file, { signal }, send);
    this.parts.notices.searchUntetheredWatcher();
  }

  /**
   * Calls `run` with the test files that each change affects, unless they run anyway. Returns a function that
   * unsubscribes.
   */
  followChanges(run: (affected: FileRef[]) => Promise<unknown>): () => void {
    return this.autoRuns.follow(run);
  }

  async configure(): Promise<void> {
    const { scope, pool, starter, notices, readSettings, ready, onChange } = this.parts;
    try {
      // No managed watcher may start before the Jests that are running already have made themselves known.
      const read = () => ready.then(readSettings);
      await pool.configure(read, ({ cwd }) => scope.owns(cwd) || !scope.encloses(cwd));
      notices.setSettingsError(undefined);
      starter.startWhatIsNeeded();
    } catch (error) {
      notices.setSettingsError(messageOf(error));
    }
    onChange();
  }

  configureSoon(): void {
    clearTimeout(this.#configureTimer);
    this.#configureTimer = setTimeout(() => void this.configure(), SETTLE_MS);
  }

  didChangeOnDisk(path: string): void {
    const withinFolder = path.slice(this.parts.scope.root.length);
    const isSetupFile = SETUP_FILE.test(basename(path)) && !NO_SETUP_FILE.test(withinFolder);
    const causedFailedStart = this.parts.pool.watchers.some(
      ({ failure }) => failure?.place && isSamePath(realPath(failure.place.file), realPath(path)),
    );
    if (isSetupFile || causedFailedStart) this.configureSoon();
  }

  start(): Promise<void> {
    return this.#start([]);
  }

  /** Starts the watcher of one of a package's configs. That watcher then runs the test files that the configs share. */
  choose(watcher: ManagedWatcher): Promise<void> {
    this.parts.pool.chosen = watcher;
    return this.#start([watcher]);
  }

  async restart(): Promise<void> {
    const live = this.parts.pool.watchers.filter(({ state }) => state !== 'stopped');
    await this.stop();
    await this.#start(live);
  }

  stop(): Promise<void> {
    return this.parts.pool.stop();
  }

  dispose(): Promise<void> {
    clearTimeout(this.#configureTimer);
    this.autoRuns.dispose();
    return this.parts.pool.close();
  }

  /** Starts the chosen watchers, or the likeliest ones if the list is empty. */
  async #start(chosen: ManagedWatcher[]): Promise<void> {
    const { pool, starter, notices, messages } = this.parts;
    pool.paused = false;
    await this.configure();
    const wanted = (chosen.length > 0 ? chosen : starter.likeliest()).filter((each) =>
      pool.watchers.includes(each),
    );
    const needed = wanted.filter((watcher) => !pool.isCovered(watcher));
    if (needed.length < wanted.length) messages.remark('The watcher in your terminal has these tests.');
    await Promise.all(needed.map((watcher) => watcher.use(() => undefined))).catch((error) =>
      notices.report(error),
    );
  }
}

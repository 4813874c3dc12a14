import { EventEmitter } from 'node:events';
import type { JestProcess } from '../../client/jest-process';
import type { JestEvent } from '../../protocol/messages';
import { isWithin } from '../../protocol/paths';
import type { FolderSettings } from '../settings/settings';
import { followsDisk } from '../settings/setup-settings';
import { findSetups, type Setup, type Unreadable } from '../setups/setups';
import type { LaunchHost } from './launch';
import { ManagedWatcher } from './managed-watcher';
import type { WatcherSlots } from './watcher-slots';

export const testFilesOf = (projects: JestProcess['projects']): string[] =>
  projects.flatMap(({ files }) => files);

/** Two set-ups with the same key start the same process. */
const launchKey = ({ cwd, call, config, settings: { command, env, shell } }: Setup): string =>
  JSON.stringify([cwd, call?.text, call?.nodeOptions, config, command, env, shell]);

/** The editor's own watchers of one folder: one for each set-up, each started only when it is needed. */
export class WatcherPool extends EventEmitter<{ change: [watcher?: ManagedWatcher] }> {
  /** The user has stopped Jest, so nothing starts by itself. */
  paused = false;
  /** The watcher that the user chose among the configs of a package. It runs the files that it shares with the others. */
  chosen?: ManagedWatcher;
  #watchers: ManagedWatcher[] = [];
  #unreadable: Unreadable[] = [];
  #configured = Promise.resolve();
  /** For each managed watcher, the terminal watchers that could not replace it in a run of all tests. */
  readonly #passedOver = new WeakMap<ManagedWatcher, JestProcess[]>();
  /** The watchers that were stopped because a watcher in a terminal has their files. */
  readonly #replacedByTerminal = new Set<ManagedWatcher>();
  #isClosed = false;

  constructor(
    readonly root: string,
    readonly host: LaunchHost & { slots: WatcherSlots },
  ) {
    super();
    host.client.on('event', this.#onEvent).on('disconnect', this.#restartUncovered);
  }

  get watchers(): readonly ManagedWatcher[] {
    return this.#watchers;
  }

  /** What the last search for set-ups could not read. */
  get unreadable(): readonly Unreadable[] {
    return this.#unreadable;
  }

  /** The watchers that people started, in a terminal or in the background, and that take commands. */
  get terminalWatchers(): JestProcess[] {
    const { client } = this.host;
    const isPersons = (jest: JestProcess) => !jest.info.owner || (jest.info.background && !client.owns(jest));
    return client.watchers.filter((jest) => isPersons(jest) && !jest.status.stuck);
  }

  /** Settles when the last call of `configure` has taken effect, and rejects if that call rejects. */
  get configured(): Promise<void> {
    return this.#configured;
  }

  /** Searches for set-ups again. A watcher whose command has changed restarts, and one that had failed tries again. */
  configure(
    readSettings: () => FolderSettings | Promise<FolderSettings>,
    isOurs: (setup: Setup) => boolean = () => true,
  ): Promise<void> {
    const apply = async () => {
      const unreadable: Unreadable[] = [];
      const setups = await findSetups(this.root, await readSettings(), (each) => unreadable.push(each));
      this.#unreadable = unreadable;
      await this.#apply(setups.filter(isOurs));
    };
    return (this.#configured = this.#configured.then(apply, apply));
  }

  /**
   * Returns the set-up whose run mode applies to a Jest. Only the editor's own Jest, or a background Jest in the
   * set-up's package, has one.
   */
  setupOf(jest: JestProcess): Setup | undefined {
    const cwd = jest.info.background && !this.host.client.owns(jest) && this.#packageOf(jest.info.rootDir);
    return this.#watchers.find((watcher) => watcher.jest === jest || watcher.setup.cwd === cwd)?.setup;
  }

  mayStartByItself({ state, setup }: ManagedWatcher): boolean {
    if (state === 'starting' || state === 'running') return true;
    return state === 'stopped' && setup.settings.autoStart && !this.paused;
  }

  /** Keeps the watcher running beside the current terminal watchers, which may list its files but cannot do its work. */
  keepBesideTerminals(watcher: ManagedWatcher): void {
    this.#passedOver.set(watcher, this.terminalWatchers);
  }

  /**
   * Whether another Jest seems to have this watcher's files already. That Jest is a terminal's watcher, or a managed
   * watcher whose set-up has `servesPackages`.
   */
  isCovered(watcher: ManagedWatcher): boolean {
    const { terminalWatchers } = this;
    const { setup } = watcher;
    const knownFiles = watcher.projects && testFilesOf(watcher.projects);
    if (knownFiles) {
      const terminalFiles = new Set(terminalWatchers.flatMap(({ projects }) => testFilesOf(projects)));
      if (knownFiles.length > 0 && knownFiles.every((file) => terminalFiles.has(file))) return true;
    }
    // Until this watcher has listed its files, only folders can be compared, and the configs of one package share a
    // folder.
    const samePackage = this.#watchers.filter((other) => other.setup.cwd === setup.cwd);
    const outer = this.#watchers.filter(
      (other) => other.setup.servesPackages && !samePackage.includes(other),
    );
    const projects = [
      ...(samePackage.length === 1 && !knownFiles
        ? terminalWatchers.flatMap(({ projects }) => projects)
        : []),
      ...(samePackage[0] === watcher ? outer.flatMap((other) => other.projects ?? []) : []),
    ];
    const isLeftToRoot = samePackage[0] === watcher && !setup.isInRunAll && !setup.isFixture;
    const listedAbove = isLeftToRoot
      ? [...projects, ...terminalWatchers.flatMap((jest) => jest.projects)]
      : [];
    return (
      this.#hasProjectIn(projects, setup.cwd) ||
      listedAbove.some(({ files }) => files.some((file) => isWithin(setup.cwd, file)))
    );
  }

  /** Whether `jest`, which runs the set-up `outer`, has the package of `setup` among its `projects`. */
  isProjectOf(jest: JestProcess, outer: Setup, setup: Setup): boolean {
    return (
      Boolean(outer.hasProjects) && outer.cwd !== setup.cwd && this.#hasProjectIn(jest.projects, setup.cwd)
    );
  }

  async stop(): Promise<void> {
    this.paused = true;
    this.#replacedByTerminal.clear();
    await Promise.all(this.#watchers.map((watcher) => watcher.stop()));
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    this.host.client.off('event', this.#onEvent).off('disconnect', this.#restartUncovered);
    this.removeAllListeners();
    const stopped = this.stop();
    this.#watchers = [];
    await stopped;
  }

  #hasProjectIn(projects: JestProcess['projects'], cwd: string): boolean {
    return projects.some(({ rootDir }) => this.#packageOf(rootDir) === cwd);
  }

  #packageOf(path: string): string | undefined {
    const folders = this.#watchers.map(({ setup }) => setup.cwd).filter((cwd) => isWithin(cwd, path));
    return folders.sort((a, b) => b.length - a.length)[0];
  }

  async #apply(setups: Setup[]): Promise<void> {
    if (this.#isClosed) return;
    const unmatched = new Set(this.#watchers);
    const host = { ...this.host, onChange: (watcher: ManagedWatcher) => void this.emit('change', watcher) };
    const toRestart: ManagedWatcher[] = [];
    this.#watchers = setups.map((setup) => {
      const watcher =
        [...unmatched].find((old) => old.setup.name === setup.name) ?? new ManagedWatcher(setup, host);
      unmatched.delete(watcher);
      const differs = launchKey(watcher.setup) !== launchKey(setup);
      if (watcher.state === 'failed' || (differs && watcher.state !== 'stopped')) toRestart.push(watcher);
      watcher.setup = setup;
      return watcher;
    });
    for (const watcher of unmatched) this.#replacedByTerminal.delete(watcher);
    await Promise.all([...unmatched].map((watcher) => watcher.stop()));
    if (!this.#isClosed) for (const watcher of toRestart) watcher.restart();
    this.emit('change');
  }

  readonly #onEvent = ({ type }: JestEvent, jest: JestProcess): void => {
    if (type === 'status') this.#watchers.find((watcher) => watcher.jest === jest)?.replaceIfUnusable();
    // A watcher that has just started or replied counts as busy until the end of this turn of the event loop.
    if (type === 'files' || type === 'synced' || type === 'reply') setImmediate(() => this.#stopCovered());
  };

  #stopCovered(): void {
    if (this.terminalWatchers.length === 0) return;
    for (const watcher of this.#watchers) {
      if (watcher.state !== 'running' || watcher.isBusy || !this.isCovered(watcher)) continue;
      if (this.terminalWatchers.every((jest) => this.#passedOver.get(watcher)?.includes(jest))) continue;
      this.host.onOutput(watcher.setup, 'Stopped: the watcher in your terminal has these tests.\n');
      this.#replacedByTerminal.add(watcher);
      void watcher.stop();
    }
    this.emit('change');
  }

  /**
   * Restarts the watchers that a terminal's watcher no longer replaces. Only a run mode that follows the disk needs its
   * watcher back at once. The other modes start one when they have tests to run.
   */
  readonly #restartUncovered = (): void => {
    for (const watcher of this.#replacedByTerminal) {
      if (this.isCovered(watcher)) continue;
      this.#replacedByTerminal.delete(watcher);
      if (watcher.state === 'stopped' && followsDisk(watcher.setup.settings.runMode)) watcher.restart();
    }
    this.emit('change');
  };
}

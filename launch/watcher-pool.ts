import { EventEmitter } from 'node:events';
import type { JestEvent } from '../protocol/messages';
import { isWithin } from '../protocol/paths';
import type { JestProcess } from '../client/jest-process';
import type { LaunchHost } from './launch';
import { ManagedWatcher } from './managed-watcher';
import type { FolderSettings } from './settings';
import { findSetups, type Setup } from './setups';
import type { WatcherSlots } from './watcher-slots';

export const testFilesOf = (projects: JestProcess['projects']): string[] =>
  projects.flatMap(({ files }) => files);

/** All that decides which process a set-up starts. */
const launchKey = ({ cwd, call, config, settings: { command, env, shell, dashedFlags } }: Setup): string =>
  JSON.stringify([cwd, call, config, command, env, shell, dashedFlags]);

/** The editor's own watchers of one folder: one for each set-up, each started only when it is needed. */
export class WatcherPool extends EventEmitter<{ change: [watcher?: ManagedWatcher] }> {
  /** The user has stopped Jest, so nothing starts by itself. */
  paused = false;
  #watchers: ManagedWatcher[] = [];
  #configured = Promise.resolve();
  /** Those that were stopped because the user's own watcher has their files. */
  readonly #aside = new Set<ManagedWatcher>();
  #isClosed = false;

  constructor(
    readonly root: string,
    readonly host: LaunchHost & { slots: WatcherSlots },
  ) {
    super();
    host.client.on('event', this.#onEvent).on('disconnect', this.#comeBack);
  }

  get watchers(): readonly ManagedWatcher[] {
    return this.#watchers;
  }

  /** The watchers that people started, and that take commands. */
  get terminalWatchers(): JestProcess[] {
    return this.host.client.processes.filter(
      (jest) => jest.can('commands') && !jest.info.owner && !jest.status.stuck,
    );
  }

  /** Settles when the last `configure` has taken effect, and rejects as that does. */
  get configured(): Promise<void> {
    return this.#configured;
  }

  /** Looks for set-ups again. A watcher whose command has changed restarts, and one that had failed tries again. */
  configure(
    readSettings: () => FolderSettings | Promise<FolderSettings>,
    isOurs: (setup: Setup) => boolean = () => true,
  ): Promise<void> {
    const apply = async () => this.#apply((await findSetups(this.root, await readSettings())).filter(isOurs));
    return (this.#configured = this.#configured.then(apply, apply));
  }

  mayStartByItself({ state, setup }: ManagedWatcher): boolean {
    if (state === 'starting' || state === 'running') return true;
    return state === 'stopped' && setup.settings.autoStart && !this.paused;
  }

  /** Whether a person's watcher, or one of ours with `projects`, already has all of this one's files. */
  isCovered(watcher: ManagedWatcher): boolean {
    const { terminalWatchers } = this;
    const known = watcher.projects && testFilesOf(watcher.projects);
    if (known) {
      const theirs = new Set(terminalWatchers.flatMap(({ projects }) => testFilesOf(projects)));
      if (known.length > 0 && known.every((file) => theirs.has(file))) return true;
    }
    // Which of a package's several configs another Jest has read cannot be told before ours has listed its files.
    const here = this.#watchers.filter(({ setup }) => setup.cwd === watcher.setup.cwd);
    const outer = this.#watchers.filter((other) => other.setup.hasProjects && !here.includes(other));
    const projects = [
      ...(here.length === 1 && !known ? terminalWatchers.flatMap(({ projects }) => projects) : []),
      ...(here[0] === watcher ? outer.flatMap((other) => other.projects ?? []) : []),
    ];
    const { cwd } = watcher.setup;
    return projects.some(({ rootDir }) => rootDir.startsWith(cwd) && this.#packageOf(rootDir) === cwd);
  }

  async stop(): Promise<void> {
    this.paused = true;
    this.#aside.clear();
    await Promise.all(this.#watchers.map((watcher) => watcher.stop()));
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    this.host.client.off('event', this.#onEvent).off('disconnect', this.#comeBack);
    this.removeAllListeners();
    const stopped = this.stop();
    this.#watchers = [];
    await stopped;
  }

  #packageOf(path: string): string | undefined {
    const folders = this.#watchers.map(({ setup }) => setup.cwd).filter((cwd) => isWithin(cwd, path));
    return folders.sort((a, b) => b.length - a.length)[0];
  }

  async #apply(setups: Setup[]): Promise<void> {
    if (this.#isClosed) return;
    const unmatched = new Set(this.#watchers);
    const host = { ...this.host, onChange: (watcher: ManagedWatcher) => this.#onChange(watcher) };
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
    for (const watcher of unmatched) this.#aside.delete(watcher);
    await Promise.all([...unmatched].map((watcher) => watcher.stop()));
    if (!this.#isClosed) for (const watcher of toRestart) watcher.restart();
    this.emit('change');
  }

  #onChange(watcher: ManagedWatcher): void {
    this.emit('change', watcher);
  }

  readonly #onEvent = ({ type }: JestEvent, jest: JestProcess): void => {
    if (type === 'status') this.#watchers.find((watcher) => watcher.jest === jest)?.renewIfSpent();
    // After the turn in which a watcher that has just started, or just answered, is let go.
    if (type === 'files' || type === 'synced' || type === 'reply') setImmediate(() => this.#stepAside());
  };

  #stepAside(): void {
    if (this.terminalWatchers.length === 0) return;
    for (const watcher of this.#watchers) {
      if (watcher.state !== 'running' || watcher.busy || !this.isCovered(watcher)) continue;
      this.host.onOutput(watcher.setup, 'Stopped: the watcher in your terminal has these tests.\n');
      this.#aside.add(watcher);
      void watcher.stop();
    }
    this.emit('change');
  }

  /** The other modes start a watcher when they need one. */
  readonly #comeBack = (): void => {
    for (const watcher of this.#aside) {
      if (this.isCovered(watcher)) continue;
      this.#aside.delete(watcher);
      if (watcher.state === 'stopped' && watcher.setup.settings.runMode === 'watch') watcher.restart();
    }
    this.emit('change');
  };
}

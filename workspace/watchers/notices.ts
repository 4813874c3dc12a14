import { isJestUnavailable, type LaunchError } from '../../project/launch/launch-error';
import type { WatcherPool } from '../../project/launch/watcher-pool';
import type { Setup } from '../../project/setups/setups';
import { untetheredWatchers } from '../../project/setups/untethered-watchers';
import { messageOf, TetherError } from '../../protocol/tether-error';
import type { Memory, Messages, Remedy } from '../editor';
import type { FolderScope } from '../folder-scope';

/** Listing the machine's processes costs too much to do after every click. */
const SEARCH_INTERVAL_MS = 15_000;

/** Set-up is not offered for an error in a file, because a different Jest command would not fix that error. */
const remediesFor = ({ code, place }: LaunchError): Remedy[] =>
  code === 'old-jest' ? [] : place ? ['show-output'] : ['set-up', 'show-output'];

/**
 * Returns a key that is equal for two failures that differ only in their package, or in numbers such as a time or a
 * pid.
 */
const causeOf = ({ message, place }: LaunchError, { name, cwd }: Setup): string =>
  JSON.stringify([message.replaceAll(cwd, '').replace(` in ${name}.`, '').replace(/\d+/g, ''), place]);

/** Tells the user about problems with one folder's Jests. Each notice appears once, and the status keeps showing it. */
export class Notices {
  settingsError?: string;
  #shownFailure?: LaunchError;
  #nextSearchAt = 0;
  readonly #failureKey: string;

  constructor(
    private readonly scope: FolderScope,
    private readonly pool: WatcherPool,
    private readonly messages: Messages,
    private readonly memory: Memory,
  ) {
    this.#failureKey = `toldOfFailedStart:${scope.root}`;
    const problems = new Set<string>();
    pool.host.client.on('problem', ({ message }) => {
      if (problems.has(message)) messages.log('warn', message);
      else messages.warn(message);
      problems.add(message);
    });
    pool.host.client.on('event', (event, { info }) => {
      // A watcher in a terminal has already printed its `reachLimit` there.
      if (event.type !== 'status' || !event.reachLimit || !info.owner) return;
      const key = `toldOfReachLimit:${info.rootDir}`;
      if (memory.get(key) !== event.reachLimit) messages.warn(event.reachLimit);
      memory.update(key, event.reachLimit);
    });
    pool.on('change', (watcher) => {
      if (watcher?.failure) this.#failedStart(watcher.failure, watcher.setup);
      if (watcher?.state !== 'running') return;
      this.#rememberCause(watcher.setup, undefined);
      this.searchUntetheredWatcher();
    });
  }

  /** Tells the user why a request failed. The error is only logged if the user cancelled, or has just been told of it. */
  report(error: unknown): void {
    const code = error instanceof TetherError ? error.code : undefined;
    if (code === 'cancelled' || error === this.#shownFailure) this.messages.log('info', messageOf(error));
    else if (code === 'nothing-to-do') this.messages.remark(messageOf(error));
    else if (isJestUnavailable(error)) this.messages.showError(error, remediesFor(error), error.place);
    else this.messages.showError(error);
  }

  setSettingsError(message: string | undefined): void {
    if (message && message !== this.settingsError) this.messages.warn(message);
    this.settingsError = message;
  }

  /** Warns about a watcher that lacks our watch plugin, because the editor has had to start its own Jest beside it. */
  searchUntetheredWatcher(): void {
    if (!this.pool.watchers.some(({ jest }) => jest) || performance.now() < this.#nextSearchAt) return;
    this.#nextSearchAt = performance.now() + SEARCH_INTERVAL_MS;
    this.#search().catch(this.messages.logError);
  }

  async #search(): Promise<void> {
    const { client } = this.pool.host;
    const withReporterOnly = client.processes.find((jest) => jest.info.watching && !jest.can('commands'));
    const connected = () => client.processes.map(({ info }) => info.pid);
    const pid = withReporterOnly?.info.pid ?? (await untetheredWatchers(this.scope.root, connected))[0];
    if (pid === undefined) return;
    this.#nextSearchAt = Infinity;
    this.messages.warn(
      `A Jest (pid ${pid}) is watching ${this.scope.name} without jest-tether's watch plugin, so the editor cannot use it and runs one of its own. Add jest-tether to the Jest config to have just one.`,
      ['set-up'],
    );
  }

  #failedStart(failure: LaunchError, setup: Setup): void {
    const cause = causeOf(failure, setup);
    const isKnown = Object.values(this.#toldCauses).includes(cause);
    this.#rememberCause(setup, cause);
    if (isKnown) return this.messages.log('warn', failure.message);
    this.#shownFailure = failure;
    this.messages.warn(failure.message, [...remediesFor(failure), 'switch-off'], failure.place);
  }

  /** Why each set-up last failed to start, keyed by the set-up's name. This survives a reload of the window. */
  get #toldCauses(): Record<string, string | undefined> {
    return { ...(this.memory.get(this.#failureKey) as Record<string, string> | undefined) };
  }

  #rememberCause({ name }: Setup, cause: string | undefined): void {
    const told = this.#toldCauses;
    if (told[name] !== cause) this.memory.update(this.#failureKey, { ...told, [name]: cause });
  }
}

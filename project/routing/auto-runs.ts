/**
 * Implements the run modes, which decide what the managed watchers run without being asked. A terminal's watcher keeps
 * its own watch mode.
 */
import { randomUUID } from 'node:crypto';
import type { JestProcess } from '../../client/jest-process';
import { statsOf } from '../../common/folders';
import type { ChangedEvent, FileRef, JestEvent } from '../../protocol/messages';
import { refsOf } from '../../protocol/results';
import type { TetherError } from '../../protocol/tether-error';
import type { ManagedWatcher } from '../launch/managed-watcher';
import { testFilesOf, type WatcherPool } from '../launch/watcher-pool';
import { followsDisk } from '../settings/setup-settings';
import type { Setup } from '../setups/setups';
import { watchersFor } from './claim-order';
import { runRelated } from './related';
import { RerunQueue } from './rerun-queue';
import { dispatch } from './send-to-watchers';

const CODE_FILE = /\.([cm]?[jt]sx?|vue|svelte)$/;
const changeTime = (file: string) => statsOf(file)?.mtimeMs;

const runsEveryChange = ({ info, status: { mode } }: JestProcess): boolean =>
  !info.owner && mode !== undefined && !mode.onlyFailures && !mode.pathPattern && !mode.namePattern;

export class AutoRuns {
  readonly #dueRuns: RerunQueue;
  readonly #continuousRuns = new Set<RerunQueue>();
  /**
   * The time at which the editor last wrote each file. It distinguishes a save from other changes, even if Jest reports
   * the change before `didSave` is called.
   */
  readonly #saves = new Map<string, number | 'saving' | undefined>();
  /**
   * The files of each command that a run mode has sent, by command id. Any other automatic command belongs to a
   * continuous run.
   */
  readonly #runModeCommands = new Map<string | null, FileRef[]>();
  readonly #hadFullRun = new WeakSet<ManagedWatcher>();
  /** The watchers that have had a run mode which ignores changes on disk, and have not caught up since. */
  readonly #behindDisk = new WeakSet<ManagedWatcher>();

  constructor(
    private readonly pool: WatcherPool,
    private readonly onError: (error: unknown) => void,
  ) {
    this.#dueRuns = new RerunQueue(pool.host.client.model, (files) =>
      this.#run(files.map(({ file }) => file)),
    );
    pool.host.client.on('event', this.#onEvent);
    pool.on('change', (watcher) => watcher && this.#runAllOnStart(watcher));
    pool.on('change', () => pool.watchers.forEach((watcher) => this.#catchUpWithDisk(watcher)));
  }

  /** Call this before the editor writes the file. The run starts only when Jest has seen the change. */
  willSave(file: string): void {
    this.#saves.set(file, 'saving');
  }

  /**
   * Call this once the file is written. A stopped watcher cannot report the change, so this method starts the watcher.
   */
  didSave(file: string): void {
    this.#saves.set(file, changeTime(file));
    const [watcher] = watchersFor(this.pool, [file]).filter((each) => !this.pool.isCovered(each));
    if (!watcher || !CODE_FILE.test(file)) return;
    if (!watcher.jest) return this.#runForSave(watcher, file);
    const pending = [...this.#runModeCommands].filter(([id]) => id && watcher.jest?.isAwaiting(id));
    if (pending.length === 0) return;
    // A Jest whose main process hangs cannot see the save that would replace its run.
    void watcher.restartIfHung().then((wasHung) => {
      if (!wasHung) return;
      this.#dueRuns.add(pending.flatMap(([, files]) => files));
      this.#runForSave(watcher, file);
    });
  }

  #runForSave(watcher: ManagedWatcher, file: string): void {
    const { runMode } = watcher.setup.settings;
    const route = { paths: [file], automatic: true };
    if (this.#continuousRuns.size > 0 && this.pool.mayStartByItself(watcher))
      this.#rerunAllContinuous(watcher);
    if (runMode === 'on-save-test-file') void this.#run([file]);
    else if (runMode !== 'on-demand') {
      const send = (jest: JestProcess, setup?: Setup) =>
        setup === watcher.setup ? this.#send(jest, setup, { related: [file] }) : Promise.resolve();
      runRelated(this.pool, file, route, send).catch(this.onError);
    }
  }

  /**
   * Starts a continuous run. `run` receives the test files that each change affects, except those that are run anyway.
   * Returns the function that ends the continuous run.
   */
  follow(run: (affected: FileRef[]) => Promise<unknown>): () => void {
    const queue = new RerunQueue(this.pool.host.client.model, (files) => run(files).catch(this.onError));
    this.#continuousRuns.add(queue);
    return () => {
      this.#continuousRuns.delete(queue);
      queue.clear();
    };
  }

  dispose(): void {
    for (const queue of [this.#dueRuns, ...this.#continuousRuns]) queue.clear();
    this.pool.host.client.off('event', this.#onEvent);
  }

  readonly #onEvent = (event: JestEvent, jest: JestProcess): void => {
    if (event.type === 'reply' && event.unfinished) {
      const queues = this.#runModeCommands.has(event.id) ? [this.#dueRuns] : this.#continuousRuns;
      for (const queue of queues) queue.add(event.unfinished);
    }
    if (event.type !== 'changed') return;
    const setup = this.pool.setupOf(jest);
    if (!setup && (jest.info.owner || runsEveryChange(jest))) return;
    const due = new Set(setup ? this.#dueAfter(event, setup) : []);
    this.#dueRuns.add(event.affected.filter(({ file }) => due.has(file)));
    const rest = event.affected.filter(({ file }) => !due.has(file));
    for (const queue of this.#continuousRuns) queue.add(rest);
  };

  #dueAfter({ changed, affected }: ChangedEvent, { settings: { runMode } }: Setup): string[] {
    const files = affected.map(({ file }) => file);
    if (followsDisk(runMode)) return files;
    const saved = changed.filter((file) => {
      const time = this.#saves.get(file);
      return time !== undefined && (time === 'saving' || time === changeTime(file));
    });
    if (runMode === 'on-save-test-file') return files.filter((file) => saved.includes(file));
    return runMode === 'on-save' && saved.length > 0 ? files : [];
  }

  #run(paths: string[]): Promise<void> {
    const use = (jest: JestProcess, files: FileRef[], setup = this.pool.setupOf(jest)) =>
      setup && this.#send(jest, setup, { files });
    return dispatch(this.pool, { paths, automatic: true }, use).catch(this.onError);
  }

  async #send(
    jest: JestProcess,
    setup: Setup | undefined,
    request: { files?: FileRef[]; related?: string[] },
  ): Promise<void> {
    const id = randomUUID();
    this.#runModeCommands.set(id, request.files ?? []);
    try {
      const command = {
        type: 'run',
        ...request,
        coverage: setup?.settings.coverage,
        automatic: true,
      } as const;
      await jest.request(command, undefined, id);
    } catch (error) {
      if ((error as TetherError).code !== 'cancelled') throw error;
    } finally {
      this.#runModeCommands.delete(id);
    }
  }

  /** While the watcher was down nobody saw the changes, so any of its files may be affected. */
  #rerunAllContinuous(watcher: ManagedWatcher): void {
    const queueAll = ({ projects }: JestProcess) => {
      const refs = refsOf(projects);
      for (const queue of this.#continuousRuns) queue.add(refs);
    };
    watcher.use(queueAll).catch(this.onError);
  }

  /** Once the user has chosen `watch` or `live`, runs the files that have no current result. */
  #catchUpWithDisk(watcher: ManagedWatcher): void {
    const { setup } = watcher;
    if (!followsDisk(setup.settings.runMode)) return void this.#behindDisk.add(watcher);
    const jest = this.pool.host.client.watchers.find((each) => this.pool.setupOf(each) === setup);
    if (jest && !setup.isSecondaryConfig && this.#behindDisk.delete(watcher))
      this.#dueRuns.add(refsOf(jest.projects));
  }

  #runAllOnStart(watcher: ManagedWatcher): void {
    const { jest, setup } = watcher;
    if (!jest || !setup.settings.runAllOnStart || this.#hadFullRun.has(watcher)) return;
    this.#hadFullRun.add(watcher);
    void this.#run(testFilesOf(jest.projects));
  }
}

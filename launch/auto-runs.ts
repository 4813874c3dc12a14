/** The run modes: what our own watchers run without being asked. A person's watcher keeps its own mode. */
import { statSync } from 'node:fs';
import type { ChangedEvent, FileRef, JestEvent, RunRequest } from '../protocol/messages';
import { refsOf } from '../protocol/results';
import { TetherError } from '../protocol/tether-error';
import type { JestProcess } from '../client/jest-process';
import { RerunQueue } from './rerun-queue';
import { testFilesOf, type WatcherPool } from './watcher-pool';
import type { ManagedWatcher } from './managed-watcher';
import { runRelated } from './related';
import { dispatch, watchersFor } from './routing';
import type { Setup } from './setups';

const CODE = /\.([cm]?[jt]sx?|vue|svelte)$/;
const changeTime = (file: string) => statSync(file, { throwIfNoEntry: false })?.mtimeMs;

const runsEveryChange = ({ info, status: { mode } }: JestProcess): boolean =>
  !info.owner && mode !== undefined && !mode.onlyFailures && !mode.pathPattern && !mode.namePattern;

async function run(jest: JestProcess, setup: Setup | undefined, request: RunRequest): Promise<void> {
  const { error } = await jest.send({ type: 'run', ...request, coverage: setup?.settings.coverage }).reply;
  if (error) throw new TetherError(error.message, error.code);
}

export class AutoRuns {
  readonly #backlog: RerunQueue;
  readonly #followers = new Set<RerunQueue>();
  /** When the editor last wrote each file. That tells its saves from other changes, whichever news comes first. */
  readonly #saves = new Map<string, number | 'under way' | undefined>();
  readonly #hadFullRun = new WeakSet<ManagedWatcher>();

  constructor(
    private readonly pool: WatcherPool,
    private readonly onError: (error: unknown) => void,
  ) {
    this.#backlog = new RerunQueue(pool.host.client.model, (files) =>
      this.#run(files.map(({ file }) => file)),
    );
    pool.host.client.on('event', this.#onEvent);
    pool.on('change', (watcher) => watcher && this.#runAllOnStart(watcher));
  }

  /** Call before the editor writes the file. The run waits until Jest has seen the change. */
  willSave(file: string): void {
    this.#saves.set(file, 'under way');
  }

  /** Call once the file is written. A watcher that is not up cannot tell of the change, so this starts it. */
  didSave(file: string): void {
    this.#saves.set(file, changeTime(file));
    const [watcher] = watchersFor(this.pool, [file]).filter((each) => !this.pool.isCovered(each));
    if (!watcher || watcher.jest || !CODE.test(file)) return;
    const { runMode } = watcher.setup.settings;
    const route = { paths: [file], automatic: true };
    if (this.#followers.size > 0 && this.pool.mayStartByItself(watcher)) this.#catchUp(watcher);
    if (runMode === 'on-save-test-file') void this.#run([file]);
    else if (runMode !== 'on-demand') {
      const send = (jest: JestProcess, setup?: Setup) =>
        setup === watcher.setup ? run(jest, setup, { related: [file] }) : Promise.resolve();
      runRelated(this.pool, file, route, send).catch(this.onError);
    }
  }

  /** For a continuous run: `run` gets the test files that changes affect, unless they run anyway. Returns its end. */
  follow(run: (affected: FileRef[]) => Promise<unknown>): () => void {
    const backlog = new RerunQueue(this.pool.host.client.model, (files) => run(files).catch(this.onError));
    this.#followers.add(backlog);
    return () => {
      this.#followers.delete(backlog);
      backlog.clear();
    };
  }

  dispose(): void {
    for (const backlog of [this.#backlog, ...this.#followers]) backlog.clear();
    this.pool.host.client.off('event', this.#onEvent);
  }

  readonly #onEvent = (event: JestEvent, jest: JestProcess): void => {
    if (event.type !== 'changed') return;
    const setup = this.pool.watchers.find((watcher) => watcher.jest === jest)?.setup;
    if (!setup && (jest.info.owner || runsEveryChange(jest))) return;
    const due = new Set(setup ? this.#dueAfter(event, setup) : []);
    this.#backlog.add(event.affected.filter(({ file }) => due.has(file)));
    const rest = event.affected.filter(({ file }) => !due.has(file));
    for (const backlog of this.#followers) backlog.add(rest);
  };

  #dueAfter({ changed, affected }: ChangedEvent, { settings: { runMode } }: Setup): string[] {
    const files = affected.map(({ file }) => file);
    if (runMode === 'watch') return files;
    const saved = changed.filter((file) => {
      const time = this.#saves.get(file);
      return time !== undefined && (time === 'under way' || time === changeTime(file));
    });
    if (runMode === 'on-save-test-file') return files.filter((file) => saved.includes(file));
    return runMode === 'on-save' && saved.length > 0 ? files : [];
  }

  #run(paths: string[]): Promise<void> {
    const use = (jest: JestProcess, files: FileRef[], setup?: Setup) => setup && run(jest, setup, { files });
    return dispatch(this.pool, { paths, automatic: true }, use).catch(this.onError);
  }

  /** While the watcher was down nobody saw the changes, so any of its files may be affected. */
  #catchUp(watcher: ManagedWatcher): void {
    const tell = ({ projects }: JestProcess) => {
      const refs = refsOf(projects);
      for (const backlog of this.#followers) backlog.add(refs);
    };
    watcher.use(tell).catch(this.onError);
  }

  #runAllOnStart(watcher: ManagedWatcher): void {
    const { jest, setup } = watcher;
    if (!jest || !setup.settings.runAllOnStart || this.#hadFullRun.has(watcher)) return;
    this.#hadFullRun.add(watcher);
    void this.#run(testFilesOf(jest.projects));
  }
}

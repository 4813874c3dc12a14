import type { JestProcess } from '../../client/jest-process';
import { messageOf } from '../../protocol/tether-error';
import type { Setup } from '../setups/setups';
import { launch, type LaunchHost } from './launch';
import { stoppedBeforeStart, LaunchError } from './launch-error';
import type { SlotHolder, WatcherSlots } from './watcher-slots';

const MAX_RESTARTS = 3;
/** A crash that is older than this no longer counts towards `MAX_RESTARTS`. */
const CRASH_MEMORY_MS = 5 * 60_000;

/** How long Jest may take to answer, once its run should end, before it counts as hung. */
const HANG_LIMIT_MS = 10_000;

export interface WatcherHost extends LaunchHost {
  slots: WatcherSlots;
  onChange(watcher: ManagedWatcher): void;
}

interface Launch {
  stopper: AbortController;
  ready: Promise<JestProcess>;
}

type State =
  | { name: 'stopped' }
  | { name: 'starting'; launch: Launch }
  | { name: 'running'; launch: Launch; jest: JestProcess }
  | { name: 'failed'; error: LaunchError };

/** The editor's own Jest for one set-up. A new Jest is launched only when the previous one has completely ended. */
export class ManagedWatcher implements SlotHolder {
  lastUsed = 0;
  #state: State = { name: 'stopped' };
  #lastLaunchEnded = Promise.resolve();
  #lastJest?: JestProcess;
  #crashTimes: number[] = [];
  #users = 0;

  /** `setup` may be replaced later. The new set-up applies to the process from its next start. */
  constructor(
    public setup: Setup,
    private readonly host: WatcherHost,
  ) {}

  get state(): State['name'] {
    return this.#state.name;
  }

  get failure(): LaunchError | undefined {
    return this.#state.name === 'failed' ? this.#state.error : undefined;
  }

  get jest(): JestProcess | undefined {
    return this.#state.name === 'running' ? this.#state.jest : undefined;
  }

  /** The projects and test files that this watcher's Jest lists, or listed when it last ran. */
  get projects(): JestProcess['projects'] | undefined {
    return this.#lastJest?.projects;
  }

  get isBusy(): boolean {
    return this.#users > 0 || this.state === 'starting';
  }

  /**
   * Starts the watcher if necessary, and calls `work`. Until `work` ends, the watcher is not stopped to make room for
   * another.
   */
  async use(work: (jest: JestProcess) => unknown, signal?: AbortSignal): Promise<void> {
    if (this.#isUnusable && this.#users === 0) void this.stop();
    this.#users++;
    try {
      await work(await untilAborted((this.#launch ?? this.#start()).ready, signal));
    } finally {
      this.#users--;
      this.lastUsed = performance.now();
      this.replaceIfUnusable();
      void this.host.slots.reconsider();
    }
  }

  async stop(): Promise<void> {
    this.#launch?.stopper.abort();
    this.#enter({ name: 'stopped' });
    await this.#lastLaunchEnded;
  }

  /** Restarts the watcher without waiting for the start. The outcome shows in `state`. */
  restart(): void {
    void this.stop();
    this.#start();
  }

  /**
   * Call this when Jest's run should end. An endless loop in Jest's main process, as under `--runInBand` or on Jest 27,
   * blocks every command, so such a Jest is restarted. Resolves to whether it was restarted.
   */
  async restartIfHung(): Promise<boolean> {
    const { jest } = this;
    if (!jest?.running || (await jest.answersWithin(HANG_LIMIT_MS)) || jest !== this.jest) return false;
    this.host.onOutput(
      this.setup,
      'Restarting Jest: a test has kept it from answering, so its run cannot be stopped.\n',
    );
    this.restart();
    return true;
  }

  /**
   * Replaces a Jest that is stuck or whose config has changed, unless it is in use. Call this when Jest's status
   * changes.
   */
  replaceIfUnusable(): void {
    if (!this.#isUnusable || this.#users > 0) return;
    const stuck = this.jest?.status.stuck;
    if (!stuck) return this.restart();
    void this.stop();
    this.#afterCrash(new LaunchError(stuck, 'crash'));
  }

  get #launch(): Launch | undefined {
    return 'launch' in this.#state ? this.#state.launch : undefined;
  }

  get #isUnusable(): boolean {
    return Boolean(this.jest?.status.configChanged || this.jest?.status.stuck);
  }

  #enter(state: State): void {
    this.#state = state;
    this.host.onChange(this);
  }

  #start(): Launch {
    const stopper = new AbortController();
    const ready = new Promise<JestProcess>((resolve, reject) => {
      const onReady = (jest: JestProcess) => {
        if (this.#launch !== started) return;
        this.#lastJest = jest;
        jest.onCancel = () => void this.restartIfHung();
        this.lastUsed = performance.now();
        resolve(jest);
        this.#enter({ name: 'running', launch: started, jest });
        void this.host.slots.reconsider();
      };
      this.#lastLaunchEnded = this.#runUntilEnd(stopper.signal, onReady).then((error) => {
        this.host.slots.release(this);
        if (!error || this.#launch !== started) reject(stoppedBeforeStart());
        else if (this.state === 'running') this.#afterCrash(error);
        else reject(this.#fail('did not start', error));
      });
    });
    // After a restart nobody awaits `ready`, and its rejection would go unhandled.
    ready.catch(() => undefined);
    const started: Launch = { stopper, ready };
    this.#enter({ name: 'starting', launch: started });
    return started;
  }

  /** Resolves to the reason why Jest ended, or to undefined if it was stopped. */
  async #runUntilEnd(
    signal: AbortSignal,
    onReady: (jest: JestProcess) => void,
  ): Promise<LaunchError | undefined> {
    try {
      await this.#lastLaunchEnded;
      signal.throwIfAborted();
      await this.host.slots.take(this, signal);
      await launch(this.setup, this.host, signal, onReady);
      return undefined;
    } catch (error) {
      return error instanceof LaunchError ? error : new LaunchError(messageOf(error), 'not-started');
    }
  }

  #afterCrash(cause: LaunchError): void {
    const now = performance.now();
    this.#crashTimes = [...this.#crashTimes.filter((time) => now - time < CRASH_MEMORY_MS), now];
    if (this.#crashTimes.length <= MAX_RESTARTS) return void this.#start();
    this.#crashTimes = [];
    this.#fail(`stays off after ${MAX_RESTARTS} restarts`, cause);
  }

  #fail(what: string, { message, code, place }: LaunchError): LaunchError {
    const error = new LaunchError(
      `Jest ${what} in ${this.setup.name}. ${message}`,
      code === 'old-jest' ? code : 'not-started',
      place,
    );
    this.#enter({ name: 'failed', error });
    return error;
  }
}

function untilAborted<T>(promise: Promise<T>, signal?: AbortSignal): Promise<T> {
  return new Promise((resolve, reject) => {
    if (signal?.aborted) reject(stoppedBeforeStart());
    signal?.addEventListener('abort', () => reject(stoppedBeforeStart()));
    promise.then(resolve, reject);
  });
}

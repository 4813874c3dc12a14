import { messageOf } from '../protocol/tether-error';
import type { JestProcess } from '../client/jest-process';
import { launch, type LaunchHost } from './launch';
import { cancelled, LaunchError } from './launch-error';
import type { Setup } from './setups';
import type { SlotHolder, WatcherSlots } from './watcher-slots';

const MAX_RESTARTS = 3;
/** A crash longer ago than this no longer counts. */
const CRASH_MEMORY_MS = 5 * 60_000;

export interface WatcherHost extends LaunchHost {
  slots: WatcherSlots;
  onChange(watcher: ManagedWatcher): void;
}

interface Life {
  stopper: AbortController;
  ready: Promise<JestProcess>;
  jest?: JestProcess;
}

/** The one owner of a set-up's processes. A life begins only when the one before it has wholly ended. */
export class ManagedWatcher implements SlotHolder {
  lastUsed = 0;
  #life?: Life;
  #lastLifeEnded = Promise.resolve();
  #lastJest?: JestProcess;
  #failure?: LaunchError;
  #crashTimes: number[] = [];
  #users = 0;

  /** `setup` may be replaced. That takes effect on the process at the next start. */
  constructor(
    public setup: Setup,
    private readonly host: WatcherHost,
  ) {}

  get state(): 'stopped' | 'starting' | 'running' | 'failed' {
    if (this.#life) return this.#life.jest ? 'running' : 'starting';
    return this.#failure ? 'failed' : 'stopped';
  }

  get failure(): LaunchError | undefined {
    return this.#failure;
  }

  get jest(): JestProcess | undefined {
    return this.#life?.jest;
  }

  /** What it lists, or listed when it last ran. */
  get projects(): JestProcess['projects'] | undefined {
    return this.#lastJest?.projects;
  }

  get busy(): boolean {
    return this.#users > 0 || this.state === 'starting';
  }

  /** Starts the watcher if need be. It is not stopped to make room for another while `work` goes on. */
  async use(work: (jest: JestProcess) => unknown, signal?: AbortSignal): Promise<void> {
    if (this.#isSpent && this.#users === 0) void this.stop();
    this.#users++;
    try {
      await work(await untilAborted((this.#life ?? this.#begin()).ready, signal));
    } finally {
      this.#users--;
      this.lastUsed = performance.now();
      this.renewIfSpent();
      void this.host.slots.reconsider();
    }
  }

  async stop(): Promise<void> {
    const life = this.#life;
    this.#life = this.#failure = undefined;
    life?.stopper.abort();
    this.host.onChange(this);
    await this.#lastLifeEnded;
  }

  /** How the start went shows in `state`. */
  restart(): void {
    void this.stop();
    this.#begin();
  }

  /** Call when Jest's status changes. */
  renewIfSpent(): void {
    if (!this.#isSpent || this.#users > 0) return;
    const stuck = this.jest?.status.stuck;
    if (!stuck) return this.restart();
    void this.stop();
    this.#afterCrash(new LaunchError(stuck, 'crash'));
  }

  get #isSpent(): boolean {
    return Boolean(this.jest?.status.configChanged || this.jest?.status.stuck);
  }

  #begin(): Life {
    const { host } = this;
    const stopper = new AbortController();
    const before = this.#lastLifeEnded;
    const ready = new Promise<JestProcess>((resolve, reject) => {
      const live = async () => {
        await before;
        stopper.signal.throwIfAborted();
        await host.slots.take(this, stopper.signal);
        await launch(this.setup, host, stopper.signal, (jest) => {
          life.jest = this.#lastJest = jest;
          this.lastUsed = performance.now();
          resolve(jest);
          host.onChange(this);
          void host.slots.reconsider();
        });
      };
      this.#lastLifeEnded = live()
        .catch((error: unknown) =>
          error instanceof LaunchError ? error : new LaunchError(messageOf(error), 'not-started'),
        )
        .then((failure) => {
          host.slots.release(this);
          if (!failure || this.#life !== life) return reject(cancelled());
          this.#life = undefined;
          if (life.jest) this.#afterCrash(failure);
          else reject(this.#fail('did not start', failure));
        });
    });
    // Nobody waits for a restart.
    ready.catch(() => undefined);
    const life: Life = { stopper, ready };
    this.#life = life;
    this.#failure = undefined;
    host.onChange(this);
    return life;
  }

  #afterCrash(cause: LaunchError): void {
    const now = performance.now();
    this.#crashTimes = [...this.#crashTimes.filter((time) => now - time < CRASH_MEMORY_MS), now];
    if (this.#crashTimes.length <= MAX_RESTARTS) return void this.#begin();
    this.#crashTimes = [];
    this.#fail(`stays off after ${MAX_RESTARTS} restarts`, cause);
  }

  #fail(what: string, { message, code }: LaunchError): LaunchError {
    this.#failure = new LaunchError(
      `Jest ${what} in ${this.setup.name}. ${message}`,
      code === 'old-jest' ? code : 'not-started',
    );
    this.host.onChange(this);
    return this.#failure;
  }
}

function untilAborted<T>(promise: Promise<T>, signal?: AbortSignal): Promise<T> {
  return new Promise((resolve, reject) => {
    if (signal?.aborted) reject(cancelled());
    signal?.addEventListener('abort', () => reject(cancelled()));
    promise.then(resolve, reject);
  });
}

/** One JEST_WORKER_ID, and the succession of processes that bear it. */
import type { TestResult } from '@jest/test-result';
import type { FileJob, RunSetup, WorkerOptions } from '../worker-messages';
import { within } from './waiting';
import { WorkerDied, WorkerProcess } from './worker-process';

/** A file that ends this soon after a cancel spares its worker. */
const CANCEL_GRACE_MS = 150;
const DEFAULT_EXIT_MS = 500;
/** A worker that does not answer between files is spinning in something that a test left. */
const SILENCE_MS = 5000;
/** Of a worker's heap between two runs. `workerIdleMemoryLimit` takes its place. */
const HEAP_LIMIT = 1024 ** 3;

type OnEvent = (name: string, args: unknown) => void;

export class Slot {
  readonly #id: number;
  readonly #options: WorkerOptions;
  #worker: WorkerProcess | undefined;
  /** The run that the worker is in. */
  #setup: RunSetup | undefined;
  #used = false;
  #warmingUp: Promise<void> | undefined;
  #wanted = false;
  #cancelled = false;
  #file: Promise<unknown> = Promise.resolve();

  constructor(id: number, options: WorkerOptions) {
    this.#id = id;
    this.#options = options;
  }

  runFile(setup: RunSetup, job: FileJob, onEvent: OnEvent): Promise<TestResult> {
    this.#wanted = true;
    this.#cancelled = false;
    const attempt = async (): Promise<TestResult> => {
      await this.#warmingUp;
      const worker = await this.#enter(setup, onEvent);
      const used = this.#used;
      this.#used = true;
      worker.setInRun(true);
      try {
        return await worker.call('runFile', job, onEvent);
      } catch (error) {
        if (error instanceof WorkerDied && error.maybeInherited && used) return await attempt();
        throw error;
      } finally {
        const limit = this.#options.debug ? undefined : setup.globalConfig.workerIdleMemoryLimit;
        if (typeof limit === 'number' && worker.heapUsed > limit) await worker.close(DEFAULT_EXIT_MS);
      }
    };
    return (this.#file = attempt());
  }

  async cancel(): Promise<void> {
    this.#cancelled = true;
    if (!(await within(CANCEL_GRACE_MS, this.#file))) await this.#worker?.kill();
    await this.#file.catch(() => {});
  }

  /** Returns whether tests had left something running, so that the worker had to be killed. */
  async endRun(): Promise<boolean> {
    this.#wanted = false;
    return this.#warmingUp ? false : this.#leave();
  }

  /** Starts a worker if there is none. A run that arrives meanwhile waits only for the step under way. */
  warmUp(setup: RunSetup, job: FileJob): void {
    if (this.#worker?.alive || this.#wanted || this.#warmingUp) return;
    this.#cancelled = false;
    const steps = async () => {
      const worker = await this.#enter(setup);
      for (const step of ['framework', 'compiler'] as const) {
        // A broken transformer or test file is for a real run to report.
        if (!this.#wanted) await worker.call('warmUp', { ...job, step }).catch(() => {});
      }
      await this.#leave();
    };
    this.#warmingUp = steps()
      .catch(() => {})
      .finally(() => (this.#warmingUp = undefined));
  }

  release(): void {
    if (!this.#wanted) void this.#worker?.close(DEFAULT_EXIT_MS);
  }

  async #enter(setup: RunSetup, onEvent?: OnEvent): Promise<WorkerProcess> {
    const old = this.#worker;
    if (old?.alive) {
      if (this.#setup === setup) return old;
      this.#setup = setup;
      old.setInRun(this.#wanted);
      if (await old.call('beginRun', setup).catch(() => false)) return old;
      await old.close(DEFAULT_EXIT_MS);
    }
    if (this.#cancelled) throw new WorkerDied('The run was cancelled.', false);
    const worker = new WorkerProcess({ ...setup.env, JEST_WORKER_ID: String(this.#id) }, this.#options);
    [this.#worker, this.#setup, this.#used] = [worker, setup, false];
    worker.setInRun(this.#wanted);
    try {
      if (this.#options.debug) await worker.call('awaitDebugger', null, onEvent);
      await worker.call('beginRun', setup);
    } catch (error) {
      await worker.close(DEFAULT_EXIT_MS);
      throw error;
    }
    return worker;
  }

  async #leave(): Promise<boolean> {
    const [worker, setup] = [this.#worker, this.#setup];
    this.#setup = undefined;
    if (!worker?.alive || !setup) return false;
    const { workerGracefulExitTimeout: exitMs = DEFAULT_EXIT_MS, workerIdleMemoryLimit } = setup.globalConfig;
    const answer = worker.call('endRun', exitMs).catch(() => 'spent');
    const state = (await within(exitMs + SILENCE_MS, answer)) ? await answer : 'leaking';
    if (state === 'leaking') {
      await worker.kill();
      return true;
    }
    const tooLarge = workerIdleMemoryLimit === undefined && worker.heapUsed > HEAP_LIMIT;
    if (state === 'spent' || tooLarge) await worker.close(exitMs);
    worker.setInRun(false);
    return false;
  }
}

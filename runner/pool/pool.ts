/** Spreads a run's files over the workers. */
import type { Test } from '@jest/test-result';
import type { FileJob, RunSetup, WorkerOptions } from '../worker-messages';
import { Slot } from './slot';

const MINUTE_MS = 60_000;
/** The first worker serves every click. The others serve only runs of several files. */
const idleLimitMs = (slot: number) => (slot === 0 ? 30 : 5) * MINUTE_MS;

export interface Run {
  setup: RunSetup;
  files: { test: Test; job: FileJob }[];
  cancelled: AbortSignal;
  /** Takes the events of Jest's runner interface. */
  emit(name: string, args: unknown): Promise<void>;
}

export class Pool {
  readonly #options: WorkerOptions;
  readonly #slots: Slot[] = [];
  readonly #idleTimers: NodeJS.Timeout[] = [];

  constructor(options: WorkerOptions) {
    this.#options = options;
  }

  /** Returns whether a worker had to be killed because tests left something running. */
  async run(run: Run): Promise<boolean> {
    const width = Math.min(run.files.length, Math.max(1, run.setup.globalConfig.maxWorkers));
    const slots = Array.from({ length: width }, (_, index) => this.#slot(index));
    const queue = run.files.values();
    const cancel = () => slots.forEach((slot) => void slot.cancel());
    run.cancelled.addEventListener('abort', cancel);
    const lanes = await Promise.allSettled(slots.map((slot) => drain(queue, slot, run)));
    run.cancelled.removeEventListener('abort', cancel);
    const killed = await Promise.all(slots.map((slot) => slot.endRun()));
    slots.forEach((_, index) => this.#releaseWhenIdle(index));
    if (run.files[0]) this.warmUp(run.setup, run.files[0].job);
    for (const lane of lanes) if (lane.status === 'rejected') throw lane.reason;
    return killed.includes(true);
  }

  warmUp(setup: RunSetup, job: FileJob): void {
    if (!this.#options.warm) return;
    const globalConfig = { ...setup.globalConfig, collectCoverage: false, tetherPlan: undefined };
    this.#slot(0).warmUp({ ...setup, globalConfig }, job);
    this.#releaseWhenIdle(0);
  }

  #slot(index: number): Slot {
    clearTimeout(this.#idleTimers[index]);
    return (this.#slots[index] ??= new Slot(index + 1, this.#options));
  }

  #releaseWhenIdle(index: number): void {
    clearTimeout(this.#idleTimers[index]);
    this.#idleTimers[index] = setTimeout(() => this.#slots[index]?.release(), idleLimitMs(index)).unref();
  }
}

async function drain(queue: Iterable<Run['files'][number]>, slot: Slot, run: Run): Promise<void> {
  for (const { test, job } of queue) {
    if (!run.cancelled.aborted) await run.emit('test-file-start', [test]);
    if (run.cancelled.aborted) return;
    await slot
      .runFile(run.setup, job, (name, args) => void run.emit(name, args))
      .then(
        (result) => run.emit('test-file-success', [test, result]),
        (error) => run.emit('test-file-failure', [test, error]),
      );
  }
}

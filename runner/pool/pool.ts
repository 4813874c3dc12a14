/**
 * Spreads a run's test files over the slots (see slot.ts), and makes the slots prepare their spare workers between
 * runs.
 */
import type { Test } from '@jest/test-result';
import type { CompilerAccess } from '../../features/records/shared/compiling';
import { OBSERVATION_EVENT } from '../../features/records/shared/observation';
import { guarded } from '../../session/guard';
import type { CarriesPlan } from '../../session/run-plan';
import type { FileJob, ProcessOptions, RunConfig } from '../messages';
import { CodeCacheStore } from './code-cache-store';
import { runWithRetries } from './retries';
import { Slot } from './slot';
import type { OnEvent } from './subprocess';

const MINUTE_MS = 60_000;
/**
 * How long an idle slot keeps its processes. The first slot serves every click, and the others serve only runs of
 * several files.
 */
const idleLimitMs = (slot: number) => (slot === 0 ? 30 : 5) * MINUTE_MS;
/**
 * After a run, the slots wait this long before they prepare, so that the editor has the processor to draw the marks.
 */
const DRAWING_MS = 250;
/** The slots get ready one after another, so that a large pool does not take every core at once. */
const NEXT_SLOT_MS = 500;

export interface PoolRun {
  runConfig: RunConfig;
  files: { test: Test; job: FileJob }[];
  cancelled: AbortSignal;
  /** Emits an event of Jest's runner interface. */
  emit(name: string, args: unknown): Promise<void>;
}

export class Pool {
  readonly #codeCaches = new CodeCacheStore();
  readonly #slots: Slot[] = [];
  readonly #idleTimers: (NodeJS.Timeout | undefined)[] = [];
  #prepareTimer: NodeJS.Timeout | undefined;
  #lastWorkersGone: Promise<unknown> = Promise.resolve();

  constructor(private readonly options: ProcessOptions) {}

  /** Returns whether a worker had to be killed because tests left something running. */
  run(run: PoolRun): Promise<boolean> {
    const count = Math.min(run.files.length, Math.max(1, run.runConfig.globalConfig.maxWorkers));
    const queue = run.files.values();
    return this.useSlots({ ...run, count, job: run.files[0]?.job }, (slot) =>
      runQueuedFiles(queue, slot, run),
    );
  }

  /**
   * Calls `work` once for each of `count` slots, as one run. The spare workers for the next run warm up with `job`.
   * Returns the same as `run`.
   */
  async useSlots(
    { count, job, ...run }: Pick<PoolRun, 'runConfig' | 'cancelled'> & { count: number; job?: FileJob },
    work: (slot: Slot) => Promise<void>,
  ): Promise<boolean> {
    await this.#lastWorkersGone;
    clearTimeout(this.#prepareTimer);
    const slots = Array.from({ length: count }, (_, index) => this.#slot(index));
    // Mutants need little compiling, and another compiler with a type checker takes seconds to start.
    const sharesCompiler = run.runConfig.unsaved?.purpose === 'mutants';
    for (const slot of slots) slot.beginRun(run.runConfig, run.cancelled, sharesCompiler ? slots[0] : slot);
    let cancelling: Promise<unknown> | undefined;
    const cancel = () => void (cancelling = Promise.all(slots.map((slot) => slot.cancel())));
    run.cancelled.addEventListener('abort', cancel);
    const outcomes = await Promise.allSettled(slots.map(work));
    run.cancelled.removeEventListener('abort', cancel);
    await cancelling;
    const killed = await Promise.all(slots.map((slot) => slot.endRun()));
    if (this.options.warm && job) {
      slots.forEach((_, index) => this.#releaseWhenIdle(index));
      const nextRunConfig = { ...run.runConfig, unsaved: undefined };
      // Preparing starts after the last workers have ended, because a spare needs the compiled code that they hand
      // over.
      this.#lastWorkersGone = Promise.all(slots.map((slot) => slot.waitForWorkerExit())).then(() =>
        this.#prepareInTurn(sharesCompiler ? slots.slice(0, 1) : slots, nextRunConfig, job, DRAWING_MS),
      );
    }
    for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
    return killed.includes(true);
  }

  /** Prepares a spare worker and a compiler for the first run, which is expected to be like the given one. */
  prepare(runConfig: RunConfig, job: FileJob): void {
    if (!this.options.warm || this.#slots.length > 0) return;
    this.#slot(0).prepare(runConfig, job);
    this.#releaseWhenIdle(0);
  }

  /**
   * The first slot's compiler, which answers the watch plugin's questions. It is undefined before any run or `prepare`.
   */
  get compiler(): CompilerAccess | undefined {
    this.#idleTimers[0]?.refresh();
    return this.#slots[0]?.compiler;
  }

  async compilersIdle(): Promise<void> {
    await Promise.all(this.#slots.map((slot) => slot.compiler.idle));
  }

  #prepareInTurn([slot, ...others]: Slot[], runConfig: RunConfig, job: FileJob, delayMs: number): void {
    if (!slot) return;
    this.#prepareTimer = setTimeout(() => {
      guarded(() => slot.prepare(runConfig, job));
      this.#prepareInTurn(others, runConfig, job, NEXT_SLOT_MS);
    }, delayMs).unref();
  }

  #slot(index: number): Slot {
    clearTimeout(this.#idleTimers[index]);
    this.#idleTimers[index] = undefined;
    return (this.#slots[index] ??= new Slot(index + 1, this.options, this.#codeCaches));
  }

  #releaseWhenIdle(index: number): void {
    this.#idleTimers[index] = setTimeout(() => this.#slots[index]?.release(), idleLimitMs(index)).unref();
  }
}

async function runQueuedFiles(
  queue: Iterable<PoolRun['files'][number]>,
  slot: Slot,
  run: PoolRun,
): Promise<void> {
  for (const { test, job } of queue) {
    if (!run.cancelled.aborted) await run.emit('test-file-start', [test]);
    if (run.cancelled.aborted) return;
    // A test may still finish between the cancel and the end of its worker, for example when a debugger detaches. Its
    // result is dropped.
    const isWanted = (name: string) => name !== 'test-case-result' || !run.cancelled.aborted;
    const onEvent: OnEvent = (name, args) => {
      if (isWanted(name)) void run.emit(name, name === OBSERVATION_EVENT ? [test, args] : args);
    };
    const { recordsReach, globalConfig } = run.runConfig;
    const retries = recordsReach && (globalConfig as CarriesPlan).tetherPlan?.isCheck;
    await (retries ? runWithRetries(slot, job, onEvent) : slot.runFile(job, onEvent)).then(
      (result) => run.emit('test-file-success', [test, result]),
      (error) => run.emit('test-file-failure', [test, error]),
    );
  }
}

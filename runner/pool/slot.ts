/**
 * A slot stands for one JEST_WORKER_ID. It owns the successive workers with that id, and the compiler that serves them.
 */
import type { TestResult } from '@jest/test-result';
import { type FileNote, mustRunAgain, type Noted } from '../../session/run-plan';
import { currentSession } from '../../session/session';
import type { FileJob, ProcessOptions, RunConfig } from '../messages';
import type { CodeCacheStore } from './code-cache-store';
import { CompilerSupervisor } from './compiler-supervisor';
import { type OnEvent, ProcessEnded } from './subprocess';
import { Worker, type WorkerServices } from './worker';

export class Slot {
  readonly #id: string;
  readonly #ownCompiler: CompilerSupervisor;
  /** Its `compiler` is another slot's during a run that shares one. */
  readonly #services: WorkerServices;
  #spare: Worker | undefined;
  /** The worker of the run in progress, or else of the last one. */
  #worker: Worker | undefined;
  #run: { runConfig: RunConfig; cancelled: AbortSignal } | undefined;

  constructor(
    id: number,
    private readonly options: ProcessOptions,
    codeCaches: CodeCacheStore,
  ) {
    this.#id = String(id);
    this.#ownCompiler = new CompilerSupervisor(options);
    this.#services = { compiler: this.#ownCompiler, codeCaches };
  }

  /** Starts a spare worker and a warm compiler for a run like the given one, unless they exist already. */
  prepare(expectedRunConfig: RunConfig, job: FileJob): void {
    const runConfig = this.#withId(expectedRunConfig);
    this.#ownCompiler.warmUp(runConfig, job);
    if (this.#spare?.isAlive) return;
    this.#spare = new Worker(runConfig, this.options, this.#services);
    this.#spare.warmUp(job);
  }

  /** `lender` is a slot that has begun the same run, and whose compiler is to serve this one too. */
  beginRun(runConfig: RunConfig, cancelled: AbortSignal, lender: Slot = this): void {
    this.#run = { runConfig: this.#withId(runConfig), cancelled };
    this.#worker = undefined;
    this.#services.compiler = lender.#ownCompiler;
    if (this.options.warm && lender === this) this.#ownCompiler.beginRun(this.#run.runConfig);
  }

  async runFile(job: FileJob, onEvent: OnEvent): Promise<TestResult> {
    const worker = this.#worker?.isAlive ? this.#worker : await this.#startWorker(onEvent);
    const { runConfig } = this.#runInProgress();
    try {
      const seenProbesByFile = currentSession()?.reach.seenProbes;
      const seenBefore = seenProbesByFile?.get(job.path) ?? [];
      const result = await worker.runFile({ unprobed: seenBefore, ...job }, onEvent);
      const seen = (result as Noted<FileNote>).tether?.seenProbes;
      if (seen) seenProbesByFile?.set(job.path, [...seenBefore, ...seen]);
      else if (!mustRunAgain(result)) return result;
      // The file runs again in a new worker, so that it does not see what its first attempt left behind. A debug run
      // keeps its worker, because the debugger is attached to that process.
      if (!this.options.debug) await worker.close();
      return await this.runFile({ ...job, ...(seen ? { unprobed: 'all' } : { isRerun: true }) }, onEvent);
    } catch (error) {
      // The crash may be due to something that earlier files of this run left in the process, so try a new worker.
      const mayBeInherited = error instanceof ProcessEnded && ['memory', 'uncaught'].includes(error.reason);
      if (mayBeInherited && worker.fileCount > 1) return await this.runFile(job, onEvent);
      throw error;
    } finally {
      const limit = this.options.debug ? undefined : runConfig.globalConfig.workerIdleMemoryLimit;
      if (typeof limit === 'number' && worker.heapUsed > limit) await worker.close();
    }
  }

  /** Makes the next test file of the run start a new worker. */
  async closeWorker(): Promise<void> {
    await this.#worker?.close();
  }

  get compiler(): CompilerSupervisor {
    return this.#ownCompiler;
  }

  async cancel(): Promise<void> {
    void this.#services.compiler.cancel();
    await this.#worker?.cancel();
  }

  /** Returns whether tests had left something running, so that the worker had to be killed. */
  async endRun(): Promise<boolean> {
    const leaked = this.#worker?.isAlive === true && (await this.#worker.endRun());
    this.#run = undefined;
    if (this.#services.compiler === this.#ownCompiler) this.#ownCompiler.endRun();
    this.#services.compiler = this.#ownCompiler;
    return leaked;
  }

  async waitForWorkerExit(): Promise<void> {
    await this.#worker?.gone();
  }

  release(): void {
    void this.#spare?.close();
    this.#ownCompiler.release();
  }

  async #startWorker(onEvent: OnEvent): Promise<Worker> {
    const { runConfig } = this.#runInProgress();
    const spare = this.#spare;
    this.#spare = undefined;
    const worker = (this.#worker = spare ?? new Worker(runConfig, this.options, this.#services));
    try {
      if (await worker.beginRun(runConfig, onEvent)) return worker;
    } catch (error) {
      if (!spare) {
        await worker.close();
        throw error;
      }
    }
    void worker.close();
    return this.#startWorker(onEvent);
  }

  #runInProgress(): { runConfig: RunConfig } {
    if (!this.#run || this.#run.cancelled.aborted) throw ProcessEnded.stopped();
    return this.#run;
  }

  #withId(runConfig: RunConfig): RunConfig {
    return { ...runConfig, env: { ...runConfig.env, JEST_WORKER_ID: this.#id } };
  }
}

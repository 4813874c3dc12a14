/** Manages one worker from Jest's main process, from its start, perhaps as a spare, to the end of its only run. */
import type { TestResult } from '@jest/test-result';
import { debuglog, isDeepStrictEqual } from 'node:util';
import type { EndedForTime } from '../../features/mutation/shared/mutant-run';
import { lacksSourceMap } from '../../features/reach/compiler/compiled-code';
import { OBSERVATION_EVENT } from '../../features/records/shared/observation';
import { ObservationUnpacker, type PackedObservation } from '../../features/records/worker/packing';
import { LONGEST_TIMER_MS } from '../../protocol/limits';
import { messageOf } from '../../protocol/tether-error';
import { currentSession } from '../../session/session';
import { decodeFrame, encodeFrame, frameSplitter } from '../channel-frames';
import type { ChannelMessage, FileJob, ProcessOptions, RunConfig, WorkerCalls } from '../messages';
import { isWatching } from '../run-config';
import type { CodeCacheStore } from './code-cache-store';
import type { CompilerSupervisor } from './compiler-supervisor';
import { type OnEvent, waitForOutput, ProcessEnded, Subprocess } from './subprocess';
import { settlesWithin } from './waiting';

const debug = debuglog('jest-tether');

const DEFAULT_EXIT_MS = 500;
/** A worker that does not answer for this long between files is stuck in code that a test left running. */
const SILENCE_MS = 5000;

export interface WorkerServices {
  compiler: CompilerSupervisor;
  codeCaches: CodeCacheStore;
}

/** Picks the settings that a worker takes from its parent when it starts, and that cannot be changed later. */
const startupSettingsOf = ({ env, cwd, umask, reuseCompiled }: RunConfig) => ({
  env,
  cwd,
  umask,
  reuseCompiled,
});

export class Worker {
  /** How many test files this worker has started. */
  fileCount = 0;
  readonly #process: Subprocess<WorkerCalls>;
  readonly #unpacker = new ObservationUnpacker();
  #runConfig: RunConfig;
  #isClaimedByRun = false;
  #warmingUp: Promise<boolean> = Promise.resolve(true);
  #onExiting = () => {};
  #silence?: SilenceLimit;

  constructor(
    runConfig: RunConfig,
    private readonly options: ProcessOptions,
    private readonly services: WorkerServices,
  ) {
    this.#runConfig = runConfig;
    this.#process = new Subprocess('worker', runConfig.env, options);
    // A write fails only when the worker has ended, which its pending call reports.
    this.#process.channel?.on('error', () => {});
    this.#process.channel?.on(
      'data',
      frameSplitter((frame) => {
        this.#silence?.pause();
        void this.#receive(frame).finally(() => this.#silence?.restart());
      }),
    );
  }

  get isAlive(): boolean {
    return this.#process.isAlive;
  }

  get heapUsed(): number {
    return this.#process.heapUsed;
  }

  /** Prepares the worker as a spare, in short steps. A run that starts meanwhile waits only for the current step. */
  warmUp(job: FileJob): void {
    const steps = async () => {
      await this.#process.call('prepare', { runConfig: this.#runConfig, job });
      while (!this.#isClaimedByRun && (await this.#process.call('warmUp', null)));
      if (!this.#isClaimedByRun)
        debug(
          'spare worker %s is ready as process %d',
          this.#runConfig.env.JEST_WORKER_ID,
          this.#process.pid,
        );
      return true;
    };
    this.#warmingUp = steps().catch(() => false);
  }

  /** Returns false if this is a spare that differs from a newly started worker, and so must not be used. */
  async beginRun(runConfig: RunConfig, onEvent: OnEvent): Promise<boolean> {
    this.#isClaimedByRun = true;
    if (!isDeepStrictEqual(startupSettingsOf(runConfig), startupSettingsOf(this.#runConfig))) return false;
    if (!(await this.#warmingUp)) return false;
    this.#runConfig = runConfig;
    this.#process.setInRun(true, runConfig.unsaved !== undefined);
    if (this.options.debug) await this.#process.call('awaitDebugger', null, onEvent);
    return this.#process.call('beginRun', runConfig);
  }

  async runFile(job: FileJob, listener: OnEvent): Promise<TestResult> {
    const onEvent: OnEvent = (name, args) =>
      listener(name, name === OBSERVATION_EVENT ? this.#unpacker.unpack(args as PackedObservation) : args);
    this.fileCount++;
    if (job.silenceLimitMs === undefined) return this.#process.call('runFile', job, onEvent);
    let timeout: Error | undefined;
    const silence = (this.#silence = new SilenceLimit(job.silenceLimitMs, (error) => {
      timeout = error;
      void this.#process.kill();
    }));
    try {
      return await this.#process.call('runFile', job, (name, args) => {
        silence.restart();
        onEvent(name, args);
      });
    } catch (error) {
      throw timeout ?? error;
    } finally {
      silence.end();
    }
  }

  /**
   * Returns whether the worker had to be killed. Afterwards it may still be handing over its compiled code: see `gone`.
   */
  async endRun(): Promise<boolean> {
    const { globalConfig } = this.#runConfig;
    const { workerGracefulExitTimeout: exitMs = DEFAULT_EXIT_MS } = globalConfig;
    // After a one-off run, the tests' child processes are left running, as in stock Jest. In a watcher they would pile
    // up.
    this.#process.leavesChildren = !isWatching(globalConfig);
    const leaks = new Promise<boolean>((resolve) => {
      this.#onExiting = () => resolve(false);
      this.#process.call('endRun', exitMs).then(() => resolve(true), this.#onExiting);
    });
    if (!(await settlesWithin(exitMs + SILENCE_MS, leaks)) || (await leaks)) {
      await this.#process.kill();
      return true;
    }
    this.#process.setInRun(false);
    return false;
  }

  /** Resolves when the process has ended, which frees any port or lock that a test left open. */
  async gone(): Promise<void> {
    if (!(await settlesWithin(SILENCE_MS, this.#process.exited))) await this.#process.kill();
  }

  close(): Promise<void> {
    return this.#process.close(DEFAULT_EXIT_MS);
  }

  /** Kills the worker if it is busy. A worker that is between two files, as after `bail`, ends in the usual way. */
  async cancel(): Promise<void> {
    if (!this.#process.isBusy) return;
    // A worker at a breakpoint cannot halt itself, and would go on with the test as soon as the debugger leaves.
    if (this.options.debug) this.#process.freeze();
    await this.#process.kill();
  }

  async #planProbes(module: Extract<ChannelMessage, { type: 'plan-probes' }>): Promise<string | null> {
    const reach = currentSession()?.reach;
    const config = this.#runConfig.projects[module.project]?.config;
    try {
      const instrumented = await this.services.compiler.planProbes(module);
      if (lacksSourceMap(module.compiled) && !this.#runConfig.unsaved)
        reach?.emit('unmapped', instrumented.path);
      if (!this.#runConfig.unsaved) return (config && reach?.add(config, instrumented).insertions) ?? null;
      reach?.unsavedModules.set(instrumented.id, instrumented);
      return instrumented.insertions ?? null;
    } catch (error) {
      if (!(error instanceof ProcessEnded) && !this.#runConfig.unsaved)
        reach?.emit('unprobed', module.compiled.path, messageOf(error));
      return null;
    }
  }

  async #receive(frame: Buffer): Promise<void> {
    const { compiler, codeCaches } = this.services;
    const { message } = decodeFrame<ChannelMessage>(frame);
    const write = (data: Buffer) => this.#process.channel?.write(data);
    switch (message.type) {
      case 'compile':
        return void write(encodeFrame(await compiler.compile(message)));
      case 'get-transforms':
        return void write(encodeFrame(await compiler.recentTransforms()));
      case 'get-probes':
        return void write(encodeFrame(currentSession()?.reach.moduleById(message.id)?.insertions ?? null));
      case 'plan-probes':
        return void write(encodeFrame(await this.#planProbes(message)));
      case 'plan-steps':
        return void write(encodeFrame(await compiler.planSteps(message)));
      case 'plan-loops':
        return void write(encodeFrame(await compiler.planLoops(message)));
      case 'out-of-time':
        return this.#silence?.expire('processor');
      case 'write':
        return currentSession()?.records?.noteWrite(message.path);
      case 'get-modules':
        return [...codeCaches.frames, encodeFrame(null)].forEach(write);
      case 'exiting':
        return waitForOutput().then(this.#onExiting);
      case 'module':
        return codeCaches.add(message.filename, frame);
      case 'used':
        return codeCaches.markUsed(message.filenames);
    }
  }
}

/**
 * Calls `onSilence` when a worker has given no sign of life for too long. Time spent waiting for the compiler does not
 * count.
 */
class SilenceLimit {
  #timer?: NodeJS.Timeout;
  #isOver = false;

  constructor(
    private readonly limitMs: number,
    private readonly onSilence: (error: Error) => void,
  ) {
    this.restart();
  }

  restart(): void {
    this.pause();
    if (this.#isOver) return;
    this.#timer = setTimeout(() => this.expire('silence'), Math.min(this.limitMs, LONGEST_TIMER_MS));
  }

  expire(limit: EndedForTime['limit']): void {
    if (this.#isOver) return;
    const message =
      `This file gave no sign of life for ${Math.round(this.limitMs / 1000)} s on the unsaved text, so it was ended. ` +
      'Look for an endless loop. If the test is only slow, save the text or raise jestTether.liveTimeout.';
    this.onSilence(Object.assign(new Error(message), { stack: '', limit }));
  }

  pause(): void {
    clearTimeout(this.#timer);
  }

  end(): void {
    this.#isOver = true;
    this.pause();
  }
}

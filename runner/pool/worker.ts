/** One worker, from its start, perhaps as a spare, to the end of its one run. */
import type { TestResult } from '@jest/test-result';
import { debuglog, isDeepStrictEqual } from 'node:util';
import { messageOf } from '../../protocol/tether-error';
import { OBSERVATION_EVENT } from '../../session/records/observation';
import { currentSession } from '../../session/session';
import { decodeFrame, encodeFrame, frameSplitter } from '../frames';
import type { ChannelMessage, FileJob, ProcessOptions, RunSetup, WorkerCalls } from '../messages';
import { ObservationUnpacker, type PackedObservation } from '../observe/packing';
import { lacksSourceMap } from '../probes/compiled-code';
import { isWatching } from '../run-setup';
import type { CodeCacheStore } from './code-cache-store';
import type { CompilerSupervisor } from './compiler-supervisor';
import { SilenceLimit } from './silence-limit';
import { type OnEvent, outputRead, ProcessEnded, Subprocess } from './subprocess';
import { settlesWithin } from './waiting';

const debug = debuglog('jest-tether');

const DEFAULT_EXIT_MS = 500;
/** A worker that does not answer between files is spinning in something that a test left. */
const SILENCE_MS = 5000;

export interface WorkerServices {
  compiler: CompilerSupervisor;
  codeCaches: CodeCacheStore;
}

/** What a process takes from its parent as it starts, and so cannot be given later. */
const inheritanceOf = ({ env, cwd, umask, reuseCompiled }: RunSetup) => ({ env, cwd, umask, reuseCompiled });

export class Worker {
  /** How many files it has begun. */
  fileCount = 0;
  readonly #process: Subprocess<WorkerCalls>;
  readonly #unpacker = new ObservationUnpacker();
  #setup: RunSetup;
  #isWanted = false;
  #warmingUp: Promise<boolean> = Promise.resolve(true);
  #onExiting = () => {};
  #silence?: SilenceLimit;

  constructor(
    setup: RunSetup,
    private readonly options: ProcessOptions,
    private readonly services: WorkerServices,
  ) {
    this.#setup = setup;
    this.#process = new Subprocess('worker', setup.env, options);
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

  /** Makes it a spare. A run that arrives meanwhile waits only for the step under way. */
  warmUp(job: FileJob): void {
    const steps = async () => {
      await this.#process.call('prepare', { setup: this.#setup, job });
      while (!this.#isWanted && (await this.#process.call('warmUp', null)));
      if (!this.#isWanted)
        debug('spare worker %s is ready as process %d', this.#setup.env.JEST_WORKER_ID, this.#process.pid);
      return true;
    };
    this.#warmingUp = steps().catch(() => false);
  }

  /** Returns false for a spare that is not as a new worker would be. */
  async beginRun(setup: RunSetup, onEvent: OnEvent): Promise<boolean> {
    this.#isWanted = true;
    if (!isDeepStrictEqual(inheritanceOf(setup), inheritanceOf(this.#setup))) return false;
    if (!(await this.#warmingUp)) return false;
    this.#setup = setup;
    this.#process.setInRun(true, setup.unsaved !== undefined);
    if (this.options.debug) await this.#process.call('awaitDebugger', null, onEvent);
    return this.#process.call('beginRun', setup);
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

  /** Returns whether it had to be killed. It may still be handing over its compiled code: see `gone`. */
  async endRun(): Promise<boolean> {
    const { globalConfig } = this.#setup;
    const { workerGracefulExitTimeout: exitMs = DEFAULT_EXIT_MS } = globalConfig;
    // Stock Jest also leaves the tests' child processes after a one-off run. In a watcher they would pile up.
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

  /** Resolves when the process has ended, and with it any port or lock that a test left it. */
  async gone(): Promise<void> {
    if (!(await settlesWithin(SILENCE_MS, this.#process.exited))) await this.#process.kill();
  }

  close(): Promise<void> {
    return this.#process.close(DEFAULT_EXIT_MS);
  }

  /** A worker that is between two files, as after `bail`, ends in the usual way. */
  async cancel(): Promise<void> {
    if (!this.#process.isBusy) return;
    // A worker at a breakpoint cannot halt itself, and would go on with the test as soon as the debugger leaves.
    if (this.options.debug) this.#process.freeze();
    await this.#process.kill();
  }

  async #planProbes(module: Extract<ChannelMessage, { type: 'plan-probes' }>): Promise<string | null> {
    const reach = currentSession()?.reach;
    const config = this.#setup.projects[module.project]?.config;
    try {
      const shape = await this.services.compiler.planProbes(module);
      if (lacksSourceMap(module.compiled) && !this.#setup.unsaved) reach?.emit('unmapped', shape.path);
      if (!this.#setup.unsaved) return (config && reach?.add(config, shape).insertions) ?? null;
      reach?.unsavedShapes.set(shape.id, shape);
      return shape.insertions;
    } catch (error) {
      if (!(error instanceof ProcessEnded) && !this.#setup.unsaved)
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
        return void write(encodeFrame(currentSession()?.reach.shapeById(message.id)?.insertions ?? null));
      case 'plan-probes':
        return void write(encodeFrame(await this.#planProbes(message)));
      case 'get-modules':
        return [...codeCaches.frames, encodeFrame(null)].forEach(write);
      case 'exiting':
        return outputRead().then(this.#onExiting);
      case 'module':
        return codeCaches.add(message.filename, frame);
      case 'used':
        return codeCaches.markUsed(message.filenames);
    }
  }
}

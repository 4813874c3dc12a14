/**
 * Represents a worker or a compiler in Jest's main process. It sends calls, forwards output and handles the process's
 * end.
 */
import { type ChildProcess, fork } from 'node:child_process';
import type { Socket } from 'node:net';
import { join } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { endWithThisProcess, HAS_PROCESS_GROUPS, killGroups, signalGroup } from '../../common/process-tree';
import { CHANNEL_FD } from '../channel-frames';
import type { Environment, FromChild, ProcessOptions, ToChild } from '../messages';
import { settlesWithin } from './waiting';

const HALT_MS = 200;

const OUT_OF_MEMORY = /heap out of memory|allocation failure;|Last few GCs/;

export type OnEvent = (name: string, args: unknown) => void;

/** The error of a call whose process ended before it answered. */
export class ProcessEnded extends Error {
  constructor(
    readonly reason: 'stopped' | 'memory' | 'uncaught' | 'exit',
    message: string,
  ) {
    super(message);
    this.stack = '';
  }

  static stopped(): ProcessEnded {
    return new ProcessEnded('stopped', 'The run was cancelled.');
  }
}

const WORDING = {
  worker: { name: 'The Jest worker', work: 'the file finished', suspect: 'this file' },
  compiler: {
    name: "The process that runs Jest's transformers",
    work: 'it had an answer',
    suspect: 'a transformer',
  },
};

interface Pending {
  resolve(output: unknown): void;
  reject(error: unknown): void;
  onEvent?: OnEvent;
}

type Input<Call> = Call extends (input: infer Value) => unknown ? Value : never;
type Output<Call> = Call extends (input: never) => infer Value ? Awaited<Value> : never;

const MOST_HELD_WRITES = 100;

/**
 * Output that is `held` waits for the next run, so that it does not break into Jest's prompt. `muted` output is
 * dropped.
 */
export type OutputMode = 'shown' | 'held' | 'muted';

/** Forwards the output of a worker or a compiler to Jest's terminal. */
class ProcessOutput {
  /** The last write to stderr that was muted. It may be the only description of a crash. */
  mutedError = '';
  #mode: OutputMode = 'held';
  readonly #held: (() => void)[] = [];

  get mode(): OutputMode {
    return this.#mode;
  }

  set mode(mode: OutputMode) {
    this.#mode = mode;
    if (mode === 'shown') for (const write of this.#held.splice(0)) write();
  }

  write(stream: NodeJS.WriteStream, text: string): void {
    if (this.#mode === 'shown') stream.write(text);
    else if (this.#mode === 'muted') this.mutedError = stream === process.stderr ? text : this.mutedError;
    else if (this.#held.length < MOST_HELD_WRITES) this.#held.push(() => stream.write(text));
  }
}

export class Subprocess<Calls> {
  readonly exited: Promise<void>;
  /** Unless this is set, the processes that tests have started and left running are killed when this process ends. */
  leavesChildren = false;

  heapUsed = 0;
  readonly #child: ChildProcess;
  #pending: Pending | undefined;
  #endError: ProcessEnded | undefined;
  #reason: ProcessEnded['reason'] = 'exit';
  #onHalted = () => {};
  readonly #output = new ProcessOutput();

  constructor(
    private readonly role: keyof typeof WORDING,
    env: Environment,
    options: ProcessOptions,
  ) {
    this.#child = fork(join(__dirname, `${role}.cjs`), [JSON.stringify(options)], {
      env,
      execArgv: [
        ...process.execArgv.filter((flag) => !/^--(debug|inspect)/.test(flag)),
        // By default, any user of the machine can ask the inspector for its secret address.
        ...(options.debug ? ['--inspect-publish-uid=stderr'] : []),
      ],
      stdio: [
        'pipe',
        'pipe',
        'pipe',
        'ipc',
        ...(role === 'worker' && options.warm ? (['pipe'] as const) : []),
      ],
      detached: HAS_PROCESS_GROUPS,
    });
    // A guard kills the child if Jest ends, because a child in an endless loop would not see its channel close.
    this.#child.once('exit', endWithThisProcess(this.#child.pid));
    this.#child.stdout
      ?.setEncoding('utf8')
      .on('data', (text: string) => this.#output.write(process.stdout, text));
    this.#child.stderr?.setEncoding('utf8').on('data', (text: string) => {
      if (OUT_OF_MEMORY.test(text)) this.#reason = 'memory';
      this.#output.write(process.stderr, text);
    });
    this.#child.on('message', (message: FromChild | null) => void this.#receive(message));
    this.exited = new Promise<string>((resolve) => {
      this.#child.on('error', (error) => resolve(`could not be started (${error.message})`));
      this.#child.on('exit', (code, signal) =>
        resolve(signal ? `was ended by ${signal}` : `exited with code ${code}`),
      );
    }).then((how) => this.#ended(how));
    this.setInRun(false);
  }

  get isAlive(): boolean {
    return !this.#endError;
  }

  get pid(): number | undefined {
    return this.#child.pid;
  }

  get isBusy(): boolean {
    return this.#pending !== undefined;
  }

  /** The pipe that channel-frames.ts describes. */
  get channel(): Socket | undefined {
    return this.#child.stdio?.[CHANNEL_FD] as Socket | undefined;
  }

  call<Name extends keyof Calls & string>(name: Name, input: Input<Calls[Name]>, onEvent?: OnEvent) {
    return new Promise<Output<Calls[Name]>>((resolve, reject) => {
      if (this.#endError) return reject(this.#endError);
      this.#pending = { resolve, reject, onEvent };
      this.#send({ tether: 'call', name, input });
    });
  }

  /**
   * Tells whether the process is part of a run. Outside a run, it neither writes to the terminal nor keeps Jest alive.
   */
  setInRun(inRun: boolean, isMuted = this.#output.mode === 'muted'): void {
    const { channel, stdio = [] } = this.#child;
    for (const handle of [this.#child, channel, ...(stdio as (Socket | null)[])]) {
      handle?.[inRun ? 'ref' : 'unref']();
    }
    this.#output.mode = isMuted ? 'muted' : inRun ? 'shown' : 'held';
  }

  /** Lets an idle process exit by itself, so that its exit handlers run. */
  async close(limitMs: number): Promise<void> {
    this.#endError ??= ProcessEnded.stopped();
    if (this.#child.connected) this.#child.disconnect();
    if (!(await settlesWithin(limitMs, this.exited))) await this.kill();
  }

  /** Stops the process wherever it is, so that it does nothing more before `kill` ends it. */
  freeze(): void {
    this.#child.kill(HAS_PROCESS_GROUPS ? 'SIGSTOP' : 'SIGKILL');
  }

  async kill(): Promise<void> {
    this.#endError ??= ProcessEnded.stopped();
    if (this.#child.connected) {
      const halted = new Promise<void>((resolve) => (this.#onHalted = resolve));
      this.#send({ tether: 'halt' });
      await settlesWithin(HALT_MS, halted);
    }
    const { pid, exitCode, signalCode } = this.#child;
    // On Windows, the child's reaper ends what the child has started, so a cancel need not wait for a list of
    // processes.
    if (!HAS_PROCESS_GROUPS) this.#child.kill('SIGKILL');
    else if (pid !== undefined && exitCode === null && signalCode === null) await killGroups(pid);
    await this.exited;
  }

  #send(message: ToChild): void {
    // A send error is ignored, because the process's exit follows it and rejects the call.
    this.#child.send?.(message, () => {});
  }

  async #receive(message: FromChild | null): Promise<void> {
    if (message?.tether === 'event') this.#pending?.onEvent?.(message.name, message.args);
    if (message?.tether === 'uncaught') this.#reason = 'uncaught';
    if (message?.tether === 'halted') this.#onHalted();
    if (message?.tether !== 'answer') return;
    const pending = this.#takePending();
    this.heapUsed = message.heapUsed;
    await waitForOutput();
    if (message.error) pending?.reject(Object.assign(new Error(), { type: 'Error' }, message.error));
    else pending?.resolve(message.output);
  }

  async #ended(how: string): Promise<void> {
    // This needs process groups, because only a group's id is sure not to be reused after the process has exited.
    if (HAS_PROCESS_GROUPS && !this.leavesChildren && this.#child.pid !== undefined)
      signalGroup(this.#child.pid);
    await waitForOutput();
    const { name, work, suspect } = WORDING[this.role];
    const explanations: Partial<Record<ProcessEnded['reason'], string>> = {
      memory: `ran out of memory. Look for a leak in ${suspect}, or raise --max-old-space-size in NODE_OPTIONS.`,
      uncaught: `crashed on an uncaught error${this.#output.mode === 'muted' ? `:\n\n${this.#output.mutedError}` : ', which is printed above.'}`,
      exit: `${how} before ${work}. Look for a call to process.exit or process.kill, or a native crash.`,
    };
    this.#endError ??= new ProcessEnded(this.#reason, `${name} ${explanations[this.#reason]}`);
    this.#takePending()?.reject(this.#endError);
    // The pipes are closed here, because a detached child of a test may hold their other ends open.
    for (const stream of this.#child.stdio?.slice(0, 3) ?? []) stream?.destroy();
  }

  #takePending(): Pending | undefined {
    const pending = this.#pending;
    this.#pending = undefined;
    return pending;
  }
}

/**
 * Waits until the output that a process wrote before its last message has been read. That output is already in the
 * pipes when the message arrives, so one whole turn of the event loop is enough.
 */
export const waitForOutput = (): Promise<void> => nextTurn().then(nextTurn);

/** One child process, seen from Jest. */
import { fork, type ChildProcess } from 'node:child_process';
import type { Socket } from 'node:net';
import { join } from 'node:path';
import type {
  CallInput,
  CallName,
  CallOutput,
  Environment,
  FromWorker,
  WorkerOptions,
} from '../worker-messages';
import { endWithThisProcess, HAS_PROCESS_GROUPS, killTree, signalGroup } from '../../common/process-tree';
import { nextTurn, within } from './waiting';

const HALT_MS = 200;
const OUT_OF_MEMORY = /heap out of memory|allocation failure;|Last few GCs/;
/** Node prints it, and the worker cannot send it while it waits. */
const INSPECTOR_ADDRESS = /ws:\/\/127\.0\.0\.1:\d+\/[\w-]{36}/;

export class WorkerDied extends Error {
  constructor(
    message: string,
    /** What earlier files left in the process may be the cause. */
    readonly maybeInherited: boolean,
  ) {
    super(message);
    this.stack = '';
  }
}

interface Pending {
  name: CallName;
  resolve(output: unknown): void;
  reject(error: unknown): void;
  onEvent?(name: string, args: unknown): void;
}

export class WorkerProcess {
  readonly #child: ChildProcess;
  readonly #exited: Promise<void>;
  #pending: Pending | undefined;
  #death: WorkerDied | undefined;
  #cause: 'memory' | 'uncaught' | undefined;
  #onHalted = () => {};
  /** Output that waits for a run to show it. */
  #held: (() => void)[] | undefined = [];
  heapUsed = 0;

  constructor(env: Environment, options: WorkerOptions) {
    this.#child = fork(join(__dirname, 'worker.cjs'), [JSON.stringify(options)], {
      env,
      execArgv: [
        ...process.execArgv.filter((flag) => !/^--(debug|inspect)/.test(flag)),
        // By default, any user of the machine can ask the inspector for its secret address.
        ...(options.debug ? ['--inspect-publish-uid=stderr'] : []),
      ],
      stdio: 'pipe',
      detached: HAS_PROCESS_GROUPS,
    });
    // A worker in an endless loop would not see its channel close.
    this.#child.once('exit', endWithThisProcess(this.#child.pid));
    this.#child.stdout?.setEncoding('utf8').on('data', (text: string) => this.#show(process.stdout, text));
    this.#child.stderr?.setEncoding('utf8').on('data', (text: string) => {
      if (OUT_OF_MEMORY.test(text)) this.#cause = 'memory';
      const url = this.#pending?.name === 'awaitDebugger' && INSPECTOR_ADDRESS.exec(text)?.[0];
      if (url) this.#pending?.onEvent?.('debugger', url);
      this.#show(process.stderr, text);
    });
    this.#child.on('message', (message: FromWorker | null) => void this.#receive(message));
    this.#exited = new Promise<string>((resolve) => {
      this.#child.on('error', (error) => resolve(`could not be started (${error.message})`));
      this.#child.on('exit', (code, signal) =>
        resolve(signal ? `was ended by ${signal}` : `exited with code ${code}`),
      );
    }).then((how) => this.#died(how));
  }

  get alive(): boolean {
    return !this.#death;
  }

  call<Name extends CallName>(name: Name, input: CallInput<Name>, onEvent?: Pending['onEvent']) {
    return new Promise<CallOutput<Name>>((resolve, reject) => {
      if (this.#death) return reject(this.#death);
      this.#pending = { name, resolve, reject, onEvent };
      // A channel that fails is followed by the exit, which rejects the call.
      this.#child.send({ tether: 'call', name, input }, () => {});
    });
  }

  /** Outside a run, a worker neither writes to the terminal nor keeps Jest alive. */
  setInRun(inRun: boolean): void {
    const { channel, stdio } = this.#child;
    for (const handle of [this.#child, channel, ...(stdio.slice(0, 3) as (Socket | null)[])]) {
      handle?.[inRun ? 'ref' : 'unref']();
    }
    const held = this.#held ?? [];
    this.#held = inRun ? undefined : held;
    if (inRun) for (const show of held) show();
  }

  /** Lets an idle worker exit by itself, so that its exit handlers run. */
  async close(limitMs: number): Promise<void> {
    this.#death ??= new WorkerDied('The worker was closed.', false);
    if (this.#child.connected) this.#child.disconnect();
    if (!(await within(limitMs, this.#exited))) await this.kill();
  }

  async kill(): Promise<void> {
    this.#death ??= new WorkerDied('The worker was stopped.', false);
    if (this.#child.connected) {
      const halted = new Promise<void>((resolve) => (this.#onHalted = resolve));
      this.#child.send({ tether: 'halt' }, () => {});
      await within(HALT_MS, halted);
    }
    const { pid, exitCode, signalCode } = this.#child;
    if (pid !== undefined && exitCode === null && signalCode === null) await killTree(pid);
    await this.#exited;
  }

  #show(stream: NodeJS.WriteStream, text: string): void {
    if (!this.#held) stream.write(text);
    else if (this.#held.length < 100) this.#held.push(() => stream.write(text));
  }

  async #receive(message: FromWorker | null): Promise<void> {
    if (message?.tether === 'event') this.#pending?.onEvent?.(message.name, message.args);
    if (message?.tether === 'uncaught') this.#cause = 'uncaught';
    if (message?.tether === 'halted') this.#onHalted();
    if (message?.tether !== 'answer') return;
    const pending = this.#takePending();
    this.heapUsed = message.heapUsed;
    await outputRead();
    if (message.error) pending?.reject(Object.assign(new Error(), { type: 'Error' }, message.error));
    else pending?.resolve(message.output);
  }

  async #died(how: string): Promise<void> {
    if (!this.#death && this.#child.pid !== undefined) signalGroup(this.#child.pid);
    await outputRead();
    const explanation = {
      memory:
        'ran out of memory. Look for a leak in this file, or raise --max-old-space-size in NODE_OPTIONS.',
      uncaught: 'crashed on an uncaught error, which is printed above.',
      other: `${how} before the file finished. Look for a call to process.exit or process.kill, or a native crash.`,
    }[this.#cause ?? 'other'];
    this.#death ??= new WorkerDied(`The Jest worker ${explanation}`, this.#cause !== undefined);
    this.#takePending()?.reject(this.#death);
    // A detached child of a test may hold the other ends open.
    for (const stream of this.#child.stdio) stream?.destroy();
  }

  #takePending(): Pending | undefined {
    const pending = this.#pending;
    this.#pending = undefined;
    return pending;
  }
}

/** What a worker wrote before a message is in the pipes by then, and one whole turn of the event loop reads it. */
const outputRead = () => nextTurn().then(nextTurn);

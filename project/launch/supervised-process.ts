import { spawn, type ChildProcess } from 'node:child_process';
import { join } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import type { SupervisedCommand } from './supervisor';

const TAIL_LENGTH = 8000;

/** A command that runs under supervisor.ts, and so cannot outlive this process. */
export class SupervisedProcess {
  /** Resolves to the exit code, once nothing that the command started is left. */
  readonly ended: Promise<number>;
  readonly #supervisor: ChildProcess;
  #tail = '';

  constructor(command: SupervisedCommand, bundles: string, onOutput: (text: string) => void) {
    const supervisor = spawn(process.execPath, [join(bundles, 'supervisor.cjs')], {
      env: { ...process.env, NODE_OPTIONS: '', ELECTRON_RUN_AS_NODE: '1' },
      stdio: ['ignore', 'pipe', 'pipe', 'ipc'],
      // A signal to the editor's process group must not reach the supervisor, which still has to end the command.
      detached: true,
      windowsHide: true,
    });
    this.#supervisor = supervisor;
    const receive = (chunk: string) => {
      const text = stripVTControlCharacters(chunk);
      this.#tail = (this.#tail + text).slice(-TAIL_LENGTH);
      onOutput(text);
    };
    for (const stream of [supervisor.stdout, supervisor.stderr])
      stream?.setEncoding('utf8').on('data', receive);
    this.ended = new Promise((resolve) => {
      supervisor.on('error', (error) => {
        receive(error.message);
        resolve(1);
      });
      // `close` may never come, because a daemon that escaped the supervisor would hold the pipes open. After `exit`,
      // one turn of the event loop drains the pipes.
      supervisor.on('exit', (code) => setImmediate(resolve, code ?? 1));
    });
    supervisor.send(command, () => {});
  }

  /** The end of the output so far. */
  get tail(): string {
    return this.#tail;
  }

  async stop(): Promise<void> {
    if (this.#supervisor.connected) this.#supervisor.disconnect();
    await this.ended;
  }
}

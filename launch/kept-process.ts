import { spawn, type ChildProcess } from 'node:child_process';
import { join } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import type { KeeperOrder } from './keeper';

const TAIL_LENGTH = 8000;

/** A command that runs under a keeper (keeper.ts), and so cannot outlive this process. */
export class KeptProcess {
  /** Resolves to the exit code, once nothing that the command started is left. */
  readonly ended: Promise<number>;
  readonly #keeper: ChildProcess;
  #tail = '';

  constructor(order: KeeperOrder, bundles: string, onOutput: (text: string) => void) {
    const keeper = spawn(process.execPath, [join(bundles, 'keeper.cjs')], {
      env: { ...process.env, NODE_OPTIONS: '', ELECTRON_RUN_AS_NODE: '1' },
      stdio: ['ignore', 'pipe', 'pipe', 'ipc'],
      // A signal for the editor's whole group must leave the keeper to do its work.
      detached: true,
      windowsHide: true,
    });
    this.#keeper = keeper;
    const receive = (chunk: string) => {
      const text = stripVTControlCharacters(chunk);
      this.#tail = (this.#tail + text).slice(-TAIL_LENGTH);
      onOutput(text);
    };
    for (const stream of [keeper.stdout, keeper.stderr]) stream?.setEncoding('utf8').on('data', receive);
    this.ended = new Promise((resolve) => {
      keeper.on('error', (error) => {
        receive(error.message);
        resolve(1);
      });
      // Not `close`: a daemon that escaped the keeper would hold the pipes for ever. One turn drains them.
      keeper.on('exit', (code) => setImmediate(resolve, code ?? 1));
    });
    keeper.send(order, () => {});
  }

  /** The end of the output so far. */
  get tail(): string {
    return this.#tail;
  }

  async stop(): Promise<void> {
    if (this.#keeper.connected) this.#keeper.disconnect();
    await this.ended;
  }
}

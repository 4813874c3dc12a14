/** The socket on which a project's background process takes requests. To listen on it is to be that one process. */
import { once } from 'node:events';
import { existsSync, linkSync, rmSync } from 'node:fs';
import { connect, type Server, type Socket } from 'node:net';
import { join } from 'node:path';
import { identityOf } from '../../common/folders';
import type { DifferingVariable } from '../../protocol/messages';
import { pathKey } from '../../protocol/paths';
import { ensureSecret, keyedDigest } from '../../protocol/proof';
import { FOLDER_REMEDY, SocketFolder } from '../../protocol/socket-folder';
import { messageOf, TetherError } from '../../protocol/tether-error';
import type { Plan, PlanRequest } from '../plan';

interface Caller {
  variables: Record<string, string>;
  /** Set by a caller that hands the variables in which it differs to the Jests itself. */
  runtime?: string;
}

/** One line of JSON each way. A connection that has got its `jests` keeps them up until it closes. */
export type ControlRequest =
  /** The Jests that `plan` needs are started. A command of an earlier release sends their paths as `start` instead. */
  | ({ type: 'use'; plan?: PlanRequest; start?: string[] } & Caller)
  | ({ type: 'compare' } & Caller)
  | { type: 'stop'; whenIdle?: boolean };

export interface ControlReply {
  /** The ids of the Jests that are ready. */
  jests?: string[];
  /** A background process of an earlier release sends none. */
  plan?: Plan;
  /** The names of the variables in which the caller differs. */
  differs?: string[];
  /** The variables that the caller must hand to the Jests, without their values. */
  toHandOn?: DifferingVariable[];
  error?: { code: string; message: string };
}

export interface Claim {
  /** False once the socket's file has been removed, so that no command could stop this process any more. */
  isReachable(): boolean;
  release(): unknown;
}

export class ControlSocket {
  readonly #folder: SocketFolder;
  readonly #name: string;

  constructor(root: string) {
    try {
      this.#folder = new SocketFolder();
    } catch (error) {
      throw new TetherError(`Cannot use the socket folder: ${messageOf(error)}. ${FOLDER_REMEDY}`);
    }
    ensureSecret();
    this.#name = `bg-${keyedDigest(`${this.#folder.path} ${pathKey(root)}`).slice(0, 12)}`;
  }

  get folder(): string {
    return this.#folder.path;
  }

  get outputFile(): string {
    return join(this.#folder.path, `${this.#name}.log`);
  }

  /** Undefined where no background process is up. */
  async dial(): Promise<Socket | undefined> {
    return (await this.#search()).socket;
  }

  /** Resolves to undefined where another process has the socket. */
  async claim(server: Server): Promise<Claim | undefined> {
    const onWindows = process.platform === 'win32';
    // A link appears in one step, and only once the socket behind it listens.
    const own = onWindows ? this.#path(0) : this.#folder.socketOf(`bg-${process.pid}`);
    if (!onWindows) rmSync(own, { force: true });
    try {
      await once(server.listen(own), 'listening');
      if (onWindows) return { isReachable: () => existsSync(this.folder), release: () => server.close() };
      const { socket, path } = await this.#search();
      socket?.destroy();
      linkSync(own, path);
      rmSync(own);
      const identity = identityOf(path);
      const isReachable = () => identityOf(path) === identity;
      // Once the folder has been removed, the path may be another process's.
      return { isReachable, release: () => isReachable() && rmSync(path, { force: true }) };
    } catch (error) {
      server.close();
      if (!['EADDRINUSE', 'EEXIST'].includes((error as NodeJS.ErrnoException).code ?? '')) throw error;
      return undefined;
    }
  }

  /** A killed process leaves its socket behind. Two that start together could not safely remove it, so it is passed over. */
  async #search(nth = 0): Promise<{ socket?: Socket; path: string }> {
    const path = this.#path(nth);
    const socket = connect(path).on('error', () => {});
    try {
      await once(socket, 'connect');
      return { socket, path };
    } catch (error) {
      return (error as NodeJS.ErrnoException).code === 'ECONNREFUSED' ? this.#search(nth + 1) : { path };
    }
  }

  #path(nth: number): string {
    return this.#folder.socketOf(`${this.#name}-${nth}`);
  }
}

/** Resolves to undefined if the other end closes without a word. */
export function nextMessage<T>(socket: Socket): Promise<T | undefined> {
  return new Promise<string>((resolve) => {
    let text = '';
    socket.setEncoding('utf8').on('close', () => resolve(''));
    socket.on('data', (chunk: string) => (text += chunk).endsWith('\n') && resolve(text));
  })
    .then((text) => JSON.parse(text) as T)
    .catch(() => undefined);
}

export const sendMessage = (socket: Socket, message: ControlRequest | ControlReply): void =>
  void socket.write(`${JSON.stringify(message)}\n`);

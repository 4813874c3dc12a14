/**
 * The socket on which a project's background process takes requests. The socket also acts as a lock: the process that
 * listens on it is the project's only background process.
 */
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
  /**
   * The result of `ownRuntime` in the caller. Only a caller that passes its differing variables to the Jests itself
   * sets this field.
   */
  runtime?: string;
}

/**
 * A request and its reply are one line of JSON each. Once a connection has been sent `jests`, those Jests keep running
 * until the connection closes.
 */
export type ControlRequest =
  /** Starts the Jests that `plan` needs. A command from an earlier release sends the paths in `start` instead. */
  | ({ type: 'use'; plan?: PlanRequest; start?: string[] } & Caller)
  | ({ type: 'compare' } & Caller)
  | { type: 'stop'; whenIdle?: boolean };

export interface ControlReply {
  /** The ids of the Jests that are ready. */
  jests?: string[];
  /** The plan for the request. A background process from an earlier release sends no plan. */
  plan?: Plan;
  /** The names of the variables in which the caller differs. */
  differs?: string[];
  /** The variables that the caller must hand to the Jests, without their values. */
  toHandOn?: DifferingVariable[];
  error?: { code: string; message: string };
}

export interface Claim {
  /** Returns false once the socket's file has been removed, after which no command can stop this process. */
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

  /** Connects to the background process. Resolves to undefined if none is running. */
  async dial(): Promise<Socket | undefined> {
    return (await this.#search()).socket;
  }

  /** Makes `server` listen on the project's socket. Resolves to undefined if another process already does. */
  async claim(server: Server): Promise<Claim | undefined> {
    const onWindows = process.platform === 'win32';
    // Except on Windows, the server listens on a private path, which is then linked to the shared path. The link
    // appears atomically, and only once the socket behind it is listening.
    const listenPath = onWindows ? this.#path(0) : this.#folder.socketOf(`bg-${process.pid}`);
    if (!onWindows) rmSync(listenPath, { force: true });
    try {
      await once(server.listen(listenPath), 'listening');
      if (onWindows) return { isReachable: () => existsSync(this.folder), release: () => server.close() };
      const { socket, path } = await this.#search();
      socket?.destroy();
      linkSync(listenPath, path);
      rmSync(listenPath);
      const identity = identityOf(path);
      const isReachable = () => identityOf(path) === identity;
      // If the socket folder has been removed in the meantime, the path may belong to another process.
      return { isReachable, release: () => isReachable() && rmSync(path, { force: true }) };
    } catch (error) {
      server.close();
      if (!['EADDRINUSE', 'EEXIST'].includes((error as NodeJS.ErrnoException).code ?? '')) throw error;
      return undefined;
    }
  }

  /**
   * Tries the project's numbered socket paths in order, and returns the first that is live or free. A killed process
   * leaves its socket file behind. Two processes that start together could not safely remove that file, so the search
   * skips it.
   */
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

/** Reads one line of JSON. Resolves to undefined if the other end closes without sending one. */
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

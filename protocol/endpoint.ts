/**
 * Connects Jests and clients. Each end listens on a socket, publishes a card (a small file in the socket folder), and
 * then dials the ends of the other role whose cards it finds. The end that starts later therefore makes the connection,
 * and neither has to poll. Two ends that start at the same time may connect twice.
 */
import { randomBytes } from 'node:crypto';
import { chmodSync } from 'node:fs';
import type * as Http from 'node:http';
import { connect, createServer, type Server, type Socket } from 'node:net';
import type * as Ws from 'ws';
import { LIMITS } from './limits';
import { overlap } from './paths';
import { ensureSecret, Proof } from './proof';
import { type Card, defaultFolder, FOLDER_REMEDY, type Role, SocketFolder } from './socket-folder';
import { messageOf, TetherError } from './tether-error';

/* eslint-disable @typescript-eslint/no-require-imports -- a Jest that nobody listens to should not pay for these */
const loadWs = () => require('ws') as typeof Ws;
const loadHttp = () => require('node:http') as typeof Http;
/* eslint-enable @typescript-eslint/no-require-imports */

export interface EndpointOptions {
  role: Role;
  roots: string[];
  folder?: string;
  /** Receives each open connection and its underlying socket, whichever side dialled. */
  onPeer: (peer: Ws.WebSocket, socket: Socket, proof: Proof) => void;
  /** Receives an error when another end of this project exists but cannot be reached. */
  onUnreachable: (error: TetherError) => void;
  /** Returns the answer to a plain `GET /status`. */
  summary?: () => object;
}

export class Endpoint {
  readonly id = randomBytes(6).toString('hex');
  readonly #name: string;
  readonly #sockets = new Set<Socket>();
  readonly #server: Server = createServer((socket) => this.#accept(socket));
  #folder?: SocketFolder;
  #upgrader?: Http.Server;

  constructor(private readonly options: EndpointOptions) {
    this.#name = `${options.role}-${this.id}`;
  }

  /** Rejects with a TetherError when the socket folder cannot be used. */
  async listen(): Promise<void> {
    try {
      const folder = (this.#folder = new SocketFolder(this.options.folder));
      const socket = folder.socketOf(this.#name);
      process.on('exit', this.close);
      await new Promise<void>((resolve, reject) => this.#server.on('error', reject).listen(socket, resolve));
      if (this.options.role === 'jest') this.#server.unref();
      if (process.platform !== 'win32') chmodSync(socket, 0o600);
      ensureSecret();
      folder.publish({ name: this.#name, roots: this.options.roots });
    } catch (error) {
      this.close();
      const folder = this.options.folder ?? (process.env.JEST_TETHER_DIR || defaultFolder());
      throw new TetherError(`Cannot use the socket folder ${folder}: ${messageOf(error)}. ${FOLDER_REMEDY}`);
    }
  }

  concerns(root: string): boolean {
    return this.options.roots.some((ownRoot) => overlap(ownRoot, root));
  }

  /**
   * Dials each end of the other role that concerns our project, and returns one promise for each. It also removes the
   * files that dead processes left behind.
   */
  dialAll(): Promise<void>[] {
    return (this.#folder?.cards() ?? []).flatMap((card) => {
      const isOurs = card.roots?.some((root) => this.concerns(root)) ?? true;
      const isPeer = isOurs && !card.name.startsWith(this.options.role);
      if (isPeer && !card.isForeign) return [this.dial(card.name)];
      if (isPeer) this.options.onUnreachable(this.#inAnotherSystem(card));
      // A failed connection removes a dead process's files. A process in another system would seem dead, so it is
      // skipped.
      if (card.name !== this.#name && !card.isForeign) this.#connect(card.name)?.on('connect', destroySelf);
      return [];
    });
  }

  /** Resolves when the peer has been passed to `onPeer`, or has turned out to be gone. */
  dial(name: string): Promise<void> {
    const socket = this.#connect(name);
    if (!socket) return Promise.resolve();
    socket.on('error', ({ code }: NodeJS.ErrnoException) => {
      if (code === 'EPERM') this.options.onUnreachable(this.#denied());
    });
    // `createConnection` overrides this address, but with any other scheme VS Code would use its HTTP proxy agent.
    const peer = new (loadWs().WebSocket)('ws+unix:/jest-tether', {
      ...this.#wsOptions,
      createConnection: () => socket,
    });
    return new Promise((resolve) => {
      peer.on('error', () => resolve());
      peer.on('open', () => {
        this.options.onPeer(peer, socket, new Proof(this.options.role, name));
        resolve();
      });
    });
  }

  /** Drops every connection, but goes on listening. */
  hangUp(): void {
    for (const socket of this.#sockets) socket.destroy();
  }

  readonly close = (): void => {
    process.off('exit', this.close);
    this.#server.close();
    this.hangUp();
    this.#folder?.remove(this.#name);
    this.#folder = undefined;
  };

  get #wsOptions() {
    const maxPayload = this.options.role === 'jest' ? LIMITS.commandBytes : LIMITS.eventBytes;
    // Only one message is handled per turn of the event loop, so that a burst blocks neither an editor nor Jest.
    return { maxPayload, perMessageDeflate: false, allowSynchronousEvents: false };
  }

  get #otherEnd(): string {
    return this.options.role === 'jest' ? 'An editor' : 'A Jest';
  }

  #denied(): TetherError {
    return new TetherError(
      `${this.#otherEnd} of this project runs as administrator or as another user, and cannot be reached. Start the editor and Jest with the same rights.`,
    );
  }

  #inAnotherSystem({ name }: Card): TetherError {
    return new TetherError(
      `${this.#otherEnd} of this project runs in another system, such as Docker Desktop's virtual machine, which a socket cannot leave. Open the editor in the container. If it has ended, delete ${this.#folder?.cardOf(name)}.`,
    );
  }

  #connect(name: string): Socket | undefined {
    const folder = this.#folder;
    if (!folder) return undefined;
    return this.#track(connect(folder.socketOf(name))).on('error', (error: NodeJS.ErrnoException) => {
      if (error.code === 'ECONNREFUSED' || error.code === 'ENOENT') folder.removeLeftover(name);
    });
  }

  #accept(socket: Socket): void {
    (this.#upgrader ??= this.#createUpgrader()).emit('connection', this.#track(socket));
  }

  #createUpgrader(): Http.Server {
    const server = loadHttp().createServer(({ url }, response) => {
      const summary = url === '/status' ? this.options.summary?.() : undefined;
      response.writeHead(summary ? 200 : 426).end(summary && JSON.stringify(summary));
    });
    const sockets = new (loadWs().WebSocketServer)({ ...this.#wsOptions, server, clientTracking: false });
    sockets.on('connection', (peer, request) =>
      this.options.onPeer(peer.on('error', ignore), request.socket, new Proof(this.options.role, this.#name)),
    );
    return server;
  }

  #track(socket: Socket): Socket {
    this.#sockets.add(socket);
    if (this.options.role === 'jest') socket.unref();
    return socket.on('error', ignore).on('close', () => this.#sockets.delete(socket));
  }
}

/** Errors can be ignored, because every error on a connection is followed by a `close` event, which is handled. */
function ignore(): void {}

function destroySelf(this: Socket): void {
  this.destroy();
}

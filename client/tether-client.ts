import { EventEmitter } from 'node:events';
import { resolve } from 'node:path';
import type { WebSocket } from 'ws';
import { orderBy } from '../common/order-by';
import { Endpoint } from '../protocol/endpoint';
import { type Command, type JestEvent, type JestHello } from '../protocol/messages';
import { isWithin, realPath, rebase } from '../protocol/paths';
import type { Proof } from '../protocol/proof';
import { Connection } from './connection';
import { JestProcess } from './jest-process';
import { isOfProject } from './nested-projects';
import { PathMapper } from './path-mapper';
import { ResultModel } from './result-model';

/** How long `connect` waits for a Jest that does not answer. If that Jest answers later, the client still joins it. */
const SILENT_JEST_MS = 10_000;

export interface ClientOptions {
  /**
   * The project's folder. The client joins every Jest whose root is inside this folder or contains it, unless that Jest
   * belongs to a separate, nested project.
   */
  root: string;
  /** The client's name, which is shown in Jest's terminal. */
  name: string;
  /** The folder that holds the sockets. The default is `JEST_TETHER_DIR`, or else the user's own socket folder. */
  socketFolder?: string;
  /** For a Jest in a container: maps each folder as Jest sees it to the same folder as the client sees it. */
  pathMap?: Record<string, string>;
}

export interface ClientEvents {
  /** A Jest has connected and its earlier state is in the model. Its events from now on are live. */
  connect: [JestProcess];
  disconnect: [JestProcess];
  /** Emitted for every message from a Jest, after the model has been updated. */
  event: [JestEvent, JestProcess];
  /** A Jest cannot be reached or understood. The error's message names the remedy. */
  problem: [Error];
}

/** Stays connected to every Jest of one project, whether the client or the Jest starts first. */
export class TetherClient extends EventEmitter<ClientEvents> {
  readonly model = new ResultModel();
  /**
   * @internal True after `start` if a Jest that was already running has not sent its state yet. Such a Jest is
   * suspended or very busy.
   */
  hasSilentJest = false;
  readonly #name: string;
  readonly #root: string;
  readonly #paths: PathMapper;
  readonly #endpoint: Endpoint;
  readonly #processes = new Map<string, JestProcess>();
  readonly #expectedOwners = new Set<string>();
  readonly #syncing = new Set<Promise<void>>();

  /** Subscribe to the events, then call `start`. `TetherClient.connect` does both steps at once. */
  constructor({ root, name, socketFolder, pathMap }: ClientOptions) {
    super();
    this.#name = name.slice(0, 200);
    this.#root = resolve(root);
    this.#paths = new PathMapper(this.#root, pathMap);
    this.#endpoint = new Endpoint({
      role: 'client',
      roots: this.#paths.jestRoots(this.#root),
      folder: socketFolder || undefined,
      onPeer: (socket, _stream, proof) => this.#adopt(socket, proof),
      onUnreachable: (error) => this.emit('problem', error),
    });
  }

  static async connect(options: ClientOptions): Promise<TetherClient> {
    const client = new TetherClient(options);
    await client.start();
    return client;
  }

  /** Resolves when the Jests that are running already have sent their state. */
  async start(): Promise<void> {
    await this.#endpoint.listen();
    let timer: NodeJS.Timeout | undefined;
    const synced = Promise.all(this.#endpoint.dialAll()).then(() => Promise.all(this.#syncing));
    this.hasSilentJest = true;
    const answered = synced.then(() => (this.hasSilentJest = false));
    await Promise.race([answered, new Promise((giveUp) => (timer = setTimeout(giveUp, SILENT_JEST_MS)))]);
    clearTimeout(timer);
  }

  get processes(): JestProcess[] {
    return [...this.#processes.values()];
  }

  /** @internal The processes that take commands. */
  get watchers(): JestProcess[] {
    return this.processes.filter((jest) => jest.can('commands'));
  }

  /**
   * Returns the watcher that should run a file: one that lists the file, or else the nearest one whose root contains
   * it. A watcher that a person started is preferred to the editor's own.
   */
  watcherFor(file: string): JestProcess | undefined {
    return this.watcherAmong(this.watchers, file);
  }

  /** @internal */
  watcherAmong(candidates: JestProcess[], file: string): JestProcess | undefined {
    const watchers = candidates.toSorted(byPreference);
    return (
      watchers.find((jest) => jest.lists(file)) ?? watchers.find(({ info }) => isWithin(info.rootDir, file))
    );
  }

  /** @internal Makes the client join the Jest that is started with this `JEST_TETHER_OWNER`, even in a nested project. */
  expectOwner(owner: string): void {
    this.#expectedOwners.add(owner);
  }

  /** @internal */
  owns({ info: { owner } }: JestProcess): boolean {
    return owner !== undefined && this.#expectedOwners.has(owner);
  }

  close(): void {
    this.#endpoint.close();
  }

  #adopt(socket: WebSocket, proof: Proof): void {
    const connection: Connection = new Connection(socket, proof, this.#name, {
      // When both ends start at once, each dials the other, and the second connection is refused.
      accept: (hello, next) =>
        !this.#processes.has(hello.id) && this.#belongs(hello, next)
          ? this.#register(hello, connection)
          : undefined,
      onEvent: (event, jest) => this.#deliver(this.#paths.toLocal(event), jest),
      onSynced: (jest) => this.emit('connect', jest),
      onClose: (jest, wasLive) => {
        this.#unregister(jest);
        // Jest drops a client that has fallen far behind. If that Jest still runs, dialling it again fetches its state.
        if (wasLive) void this.#endpoint.dial(`jest-${jest.info.id}`);
      },
      onProblem: (error) => this.emit('problem', error),
    });
    const { synced } = connection;
    this.#syncing.add(synced);
    void synced.then(() => this.#syncing.delete(synced));
  }

  /**
   * Whether a Jest belongs to this client's project. `next` is the event that follows the Jest's status, which is
   * `files` if the Jest has the watch plugin.
   */
  #belongs(hello: JestHello, next: JestEvent): boolean {
    // If a client's file in the socket folder is lost, every Jest dials it, whatever the project.
    if (!this.#endpoint.concerns(hello.rootDir)) return false;
    if (hello.owner && this.#expectedOwners.has(hello.owner)) return true;
    const local = <E extends JestEvent>(event: E) => this.#paths.toLocal(structuredClone(event));
    const [root, rootDir] = [realPath(this.#root), realPath(local(hello).rootDir)];
    // Paths below the client's root are spelled as that root is, and its spelling may lead through a symlink.
    const real = (path: string) => rebase(path, this.#root, root) ?? path;
    const listed = next.type === 'files' && !isWithin(root, rootDir) ? local(next).projects : undefined;
    return isOfProject(
      root,
      rootDir,
      listed?.map((each) => ({ rootDir: real(each.rootDir), files: each.files.map(real) })),
    );
  }

  #register(hello: JestHello, connection: Connection): JestProcess {
    const jestRoot = hello.rootDir;
    const send = (command: Command) => connection.send(this.#paths.toJest(command, jestRoot));
    const jest = new JestProcess(hello, send, connection.synced, connection.proof);
    this.#processes.set(hello.id, jest);
    return jest;
  }

  #unregister(jest: JestProcess): void {
    this.#processes.delete(jest.info.id);
    for (const owed of jest.disconnect()) this.#deliver(owed, jest);
    if (jest.info.watching) this.model.watcherLeft(jest.info);
    this.emit('disconnect', jest);
  }

  #deliver(event: JestEvent, jest: JestProcess): void {
    jest.apply(event);
    this.model.apply(event, jest.info.id);
    this.emit('event', event, jest);
  }
}

/** Sorts working watchers before stuck ones, then a person's before an editor's own, and then the innermost first. */
const byPreference = orderBy<JestProcess>(
  ({ status }) => !!status.stuck,
  ({ info }) => !!info.owner && !info.background,
  ({ info }) => -info.rootDir.length,
);

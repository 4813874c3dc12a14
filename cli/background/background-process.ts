import { once } from 'node:events';
import { appendFileSync, rmSync, writeFileSync } from 'node:fs';
import type { Socket } from 'node:net';
import { TetherClient } from '../../client/tether-client';
import { identityOf } from '../../common/folders';
import type { ManagedWatcher } from '../../project/launch/managed-watcher';
import { followReachSetting } from '../../project/launch/reach-setting';
import { WatcherPool } from '../../project/launch/watcher-pool';
import { WatcherSlots } from '../../project/launch/watcher-slots';
import { folderSettingsIn } from '../../project/settings/settings';
import { messageOf, TetherError } from '../../protocol/tether-error';
import { planFor, type PlanRequest } from '../plan';
import { type ControlReply, nextMessage, type ControlRequest, sendMessage } from './control-socket';
import { hasLostOwner, idleLimitMs } from './idle-limit';
import { differences, canPassToRunningJest, ownRuntime, ownVariables } from './variables';

const CHECK_INTERVAL_MS = 1000;
/** When the output file grows past this size, it is emptied and written from the start. */
const MOST_OUTPUT_CHARACTERS = 5_000_000;

/**
 * Keeps a project's Jests running for commands from a shell. The process ends when it is told to stop, when it has been
 * idle for too long, or when its project folder or its socket is gone.
 */
export class BackgroundProcess {
  /** Resolves when all Jests of this process have ended. */
  readonly stopped: Promise<void>;
  readonly #stopper = new AbortController();
  readonly #variables = ownVariables();
  readonly #client: TetherClient;
  readonly #pool: WatcherPool;
  readonly #ready: Promise<void>;
  /** One promise for each command that is using the Jests. The promise resolves when the command disconnects. */
  readonly #activeCommands = new Set<Promise<unknown>>();
  #hangChecks?: Promise<unknown>;
  #isStopping = false;
  #lastUsed = performance.now();
  #outputLength = 0;

  constructor(
    private readonly root: string,
    private readonly outputFile: string,
    isReachable: () => boolean,
  ) {
    const client = (this.#client = new TetherClient({ root, name: 'jest-tether start' }));
    client.on('event', (event, jest) => event.type === 'run-end' && client.owns(jest) && this.#didUse());
    this.#ready = client.start();
    this.#ready.catch(() => {});
    this.#pool = new WatcherPool(root, {
      client,
      bundles: __dirname,
      env: { ...process.env, JEST_TETHER_BACKGROUND_ROOT: root, JEST_TETHER_BACKGROUND_OUTPUT: outputFile },
      // One command may need the Jests of all packages at once.
      slots: new WatcherSlots(() => Infinity),
      onOutput: (_setup, text) => this.#write(text),
    }).setMaxListeners(0);
    followReachSetting(this.#pool);
    writeFileSync(outputFile, '', { mode: 0o600 });
    const folderIdentity = identityOf(root);
    const shouldStop = () =>
      // Jest's file watcher does not see a folder that was removed and made again.
      identityOf(root) !== folderIdentity ||
      this.#isIdle ||
      (this.#activeCommands.size === 0 && (!isReachable() || hasLostOwner()));
    const timer = setInterval(() => shouldStop() && this.stop(), CHECK_INTERVAL_MS);
    this.stopped = once(this.#stopper.signal, 'abort').then(async () => {
      clearInterval(timer);
      await this.#pool.close();
      client.close();
      if (isReachable()) rmSync(outputFile, { force: true });
    });
  }

  stop(): void {
    this.#isStopping = true;
    this.#stopper.abort();
  }

  /**
   * Answers the one request of a connection. A process that is stopping gives no answer: the connection closes when the
   * process exits, and the caller then starts another background process.
   */
  async serve(socket: Socket): Promise<void> {
    const closed = new Promise((done) => (socket.closed ? done(undefined) : socket.on('close', done)));
    const request = await nextMessage<ControlRequest>(socket.on('error', () => {}));
    if (!request) return void socket.destroy();
    if (request.type === 'stop') {
      this.#isStopping = true;
      if (request.whenIdle) await Promise.all(this.#activeCommands);
      return this.stop();
    }
    const differs = differences(this.#variables, request.variables);
    const isHandedOn = request.runtime === ownRuntime() && canPassToRunningJest(differs);
    const toHandOn = isHandedOn ? differs.map((name) => ({ name, was: this.#variables[name] })) : undefined;
    if (request.type === 'compare' || (differs.length > 0 && !toHandOn))
      return sendMessage(socket, { differs, toHandOn });
    if (this.#isStopping) return;
    this.#activeCommands.add(closed);
    const answer = await this.#prepareJests(planRequestOf(request), closed).catch((error: unknown) => ({
      error: { code: error instanceof TetherError ? error.code : 'failed', message: messageOf(error) },
    }));
    // A Jest may have failed to start for lack of one of the caller's variables.
    if (!this.#stopper.signal.aborted)
      sendMessage(socket, 'error' in answer && differs.length > 0 ? { differs } : { ...answer, toHandOn });
    await closed;
    // Commands run in the order of their arrival, so a run that hangs belongs to the first command.
    const [first] = this.#activeCommands;
    if (first === closed)
      this.#hangChecks = Promise.all(this.#activeWatchers.map((each) => each.restartIfHung()));
    this.#activeCommands.delete(closed);
    this.#didUse();
    if (this.#activeCommands.size === 0 && this.#activeWatchers.length === 0) this.stop();
  }

  async #prepareJests(request: PlanRequest | undefined, closed: Promise<unknown>): Promise<ControlReply> {
    const pool = this.#pool;
    await this.#ready;
    await this.#hangChecks;
    await pool.configure(() => folderSettingsIn(this.root));
    // The plan goes by each Jest's list of test files, which may lack one that was created a moment ago.
    await Promise.all(this.#client.watchers.map((jest) => jest.lookAtDisk()));
    // A Jest whose config has changed restarts as soon as the last command that uses it has disconnected.
    while (pool.watchers.some(({ jest }) => jest?.status.configChanged ?? jest?.status.stuck))
      await once(pool, 'change');
    const plan = request && (await planFor(pool, request));
    if (plan && pool.watchers.length === 0 && this.#client.watchers.length === 0)
      throw new TetherError(
        `No script, config or package in ${this.root} shows Jest. Go to a project that has it.`,
        'no-tests',
      );
    const ids = this.#activeWatchers.map(
      (watcher) =>
        new Promise<string>(
          (ready, fail) => void watcher.use(({ info }) => (ready(info.id), closed)).catch(fail),
        ),
    );
    return { jests: await Promise.all(ids), plan };
  }

  get #activeWatchers(): ManagedWatcher[] {
    return this.#pool.watchers.filter(({ state }) => state === 'running' || state === 'starting');
  }

  get #isIdle(): boolean {
    const isRunning = this.#client.processes.some((jest) => jest.running && this.#client.owns(jest));
    return (
      this.#activeCommands.size === 0 && !isRunning && performance.now() - this.#lastUsed > idleLimitMs()
    );
  }

  #didUse(): void {
    this.#lastUsed = performance.now();
  }

  #write(text: string): void {
    const isFull = (this.#outputLength += text.length) > MOST_OUTPUT_CHARACTERS;
    if (isFull) this.#outputLength = text.length;
    try {
      (isFull ? writeFileSync : appendFileSync)(this.outputFile, text, { mode: 0o600 });
    } catch {
      // A full disk must not end a run.
    }
  }
}

const planRequestOf = ({ plan, start }: ControlRequest & { type: 'use' }): PlanRequest | undefined =>
  plan ?? (start && { paths: start.length > 0 ? start : undefined });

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
import { idleLimitMs } from './idle-limit';
import { differences, mayBeHandedOn, ownRuntime, ownVariables } from './variables';

const CHECK_INTERVAL_MS = 1000;
/** Past this, the output file starts afresh. */
const MOST_OUTPUT_CHARACTERS = 5_000_000;

/** Keeps a project's Jests up for the shell's commands, until it is stopped, is idle, or its folder or its socket is gone. */
export class BackgroundProcess {
  /** Resolves when its Jests have ended. */
  readonly stopped: Promise<void>;
  readonly #stopper = new AbortController();
  readonly #variables = ownVariables();
  readonly #client: TetherClient;
  readonly #pool: WatcherPool;
  readonly #ready: Promise<void>;
  readonly #users = new Set<Promise<unknown>>();
  #hangChecks?: Promise<unknown>;
  #isLeaving = false;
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
    const folder = identityOf(root);
    const isOfNoUse = () =>
      // Jest's file watcher does not see a folder that was removed and made again.
      identityOf(root) !== folder || this.#isIdle || (this.#users.size === 0 && !isReachable());
    const timer = setInterval(() => isOfNoUse() && this.stop(), CHECK_INTERVAL_MS);
    this.stopped = once(this.#stopper.signal, 'abort').then(async () => {
      clearInterval(timer);
      await this.#pool.close();
      client.close();
      if (isReachable()) rmSync(outputFile, { force: true });
    });
  }

  stop(): void {
    this.#isLeaving = true;
    this.#stopper.abort();
  }

  /** A process that is leaving gives no answer. The connection closes as it exits, and the caller then starts another. */
  async serve(socket: Socket): Promise<void> {
    const closed = new Promise((done) => (socket.closed ? done(undefined) : socket.on('close', done)));
    const request = await nextMessage<ControlRequest>(socket.on('error', () => {}));
    if (!request) return void socket.destroy();
    if (request.type === 'stop') {
      this.#isLeaving = true;
      if (request.whenIdle) await Promise.all(this.#users);
      return this.stop();
    }
    const differs = differences(this.#variables, request.variables);
    const isHandedOn = request.runtime === ownRuntime() && mayBeHandedOn(differs);
    const toHandOn = isHandedOn ? differs.map((name) => ({ name, was: this.#variables[name] })) : undefined;
    if (request.type === 'compare' || (differs.length > 0 && !toHandOn))
      return sendMessage(socket, { differs, toHandOn });
    if (this.#isLeaving) return;
    this.#users.add(closed);
    const answer = await this.#use(planRequestOf(request), closed).catch((error: unknown) => ({
      error: { code: error instanceof TetherError ? error.code : 'failed', message: messageOf(error) },
    }));
    // A Jest may have failed to start for lack of one of the caller's variables.
    if (!this.#stopper.signal.aborted)
      sendMessage(socket, 'error' in answer && differs.length > 0 ? { differs } : { ...answer, toHandOn });
    await closed;
    // Commands run in the order of their arrival, so a run that hangs is that of the first.
    const [first] = this.#users;
    if (first === closed)
      this.#hangChecks = Promise.all(this.#watchersUp.map((each) => each.restartIfHung()));
    this.#users.delete(closed);
    this.#didUse();
    if (this.#users.size === 0 && this.#watchersUp.length === 0) this.stop();
  }

  async #use(request: PlanRequest | undefined, closed: Promise<unknown>): Promise<ControlReply> {
    const pool = this.#pool;
    await this.#ready;
    await this.#hangChecks;
    await pool.configure(() => folderSettingsIn(this.root));
    // A Jest whose config has changed restarts as soon as its last user has left.
    while (pool.watchers.some(({ jest }) => jest?.status.configChanged ?? jest?.status.stuck))
      await once(pool, 'change');
    const plan = request && (await planFor(pool, request));
    if (plan && pool.watchers.length === 0 && this.#client.watchers.length === 0)
      throw new TetherError(
        `No script, config or package in ${this.root} shows Jest. Go to a project that has it.`,
        'no-tests',
      );
    const ids = this.#watchersUp.map(
      (watcher) =>
        new Promise<string>(
          (ready, fail) => void watcher.use(({ info }) => (ready(info.id), closed)).catch(fail),
        ),
    );
    return { jests: await Promise.all(ids), plan };
  }

  get #watchersUp(): ManagedWatcher[] {
    return this.#pool.watchers.filter(({ state }) => state === 'running' || state === 'starting');
  }

  get #isIdle(): boolean {
    const isRunning = this.#client.processes.some((jest) => jest.running && this.#client.owns(jest));
    return this.#users.size === 0 && !isRunning && performance.now() - this.#lastUsed > idleLimitMs();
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

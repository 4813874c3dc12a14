/** The command's side of a project's background process: it starts that process, sends it requests and stops it. */
import { isCI } from 'ci-info';
import { spawn, type StdioOptions } from 'node:child_process';
import { closeSync, openSync, readdirSync } from 'node:fs';
import type { Socket } from 'node:net';
import { devNull, tmpdir } from 'node:os';
import { join } from 'node:path';
import type { TetherClient } from '../../client/tether-client';
import { listed } from '../../common/text';
import type { DifferingVariable } from '../../protocol/messages';
import { TetherError } from '../../protocol/tether-error';
import { printWaitNote } from '../output';
import type { Plan, PlanRequest } from '../plan';
import { projectRoot } from '../project';
import {
  type ControlReply,
  ControlSocket,
  nextMessage,
  type ControlRequest,
  sendMessage,
} from './control-socket';
import { idleLimitMs, OWNER_FLAG, TEMPORARY_FLAG } from './idle-limit';
import { ownRuntime, ownVariables } from './variables';

/** Shells with different environments may keep restarting the background process, so the attempts are limited. */
const MOST_ATTEMPTS = 20;
export const namesOf = (variables: string[]): string => listed(variables, 5);

/** Set while the background processes that this command starts are not meant to outlive it. */
let temporary: { hasStarted: boolean; flag: string } | undefined;

/**
 * Calls `work`, and then ends the project's background process if `work` has started it. In case this process
 * is killed, that one also ends by itself: after a short idle time, or with `ownerPid`, when that process is gone.
 */
export async function endingNewBackground<T>(
  root: string,
  work: () => Promise<T>,
  { ownerPid = 0 } = {},
): Promise<T> {
  const started = (temporary = {
    hasStarted: false,
    flag: ownerPid ? OWNER_FLAG + ownerPid : TEMPORARY_FLAG,
  });
  return work().finally(() => started.hasStarted && new Background(root).stop({ whenIdle: true }));
}

/** Calls `work`. In CI, no background process that it starts is left behind. */
export const endingInCi = <T>(work: () => Promise<T>): Promise<T> =>
  isCI ? endingNewBackground(projectRoot(), work) : work();

export class Background {
  readonly #control: ControlSocket;
  #connection?: Socket;
  /** Whether the current connection has been used. A connection takes only one request. */
  #hasAsked = false;

  #toHandOn: DifferingVariable[] = [];

  /**
   * `handsOn` says whether this shell's variables may be passed to Jests that are already running. If it is false, a
   * background process that was started with other variables is restarted.
   */
  constructor(
    private readonly root: string,
    private readonly handsOn = true,
  ) {
    this.#control = new ControlSocket(root);
  }

  /** Resolves to whether the background process is running. */
  async connect(): Promise<boolean> {
    this.release();
    this.#hasAsked = false;
    this.#connection = await this.#control.dial();
    return this.#connection !== undefined;
  }

  /**
   * Resolves to the ids of the background Jests. They keep running until `release` is called, and they may be passed
   * this shell's variables. With a request, the background process starts the Jests that the request needs, and returns
   * its plan. Without a request, it only brings the running Jests up to date.
   */
  async use(request?: PlanRequest): Promise<{ jests: string[]; plan?: Plan }> {
    for (let attempt = 0; attempt < MOST_ATTEMPTS; attempt++) {
      if (attempt > 0 || !this.#connection || this.#hasAsked) await this.connect();
      const socket = this.#connection;
      if (!socket && !request) return { jests: [] };
      this.#hasAsked = true;
      const answer = socket
        ? await ask(socket, { type: 'use', ...this.#caller, plan: request })
        : await this.#spawn();
      this.#toHandOn = answer?.toHandOn ?? [];
      if (answer?.error) throw new TetherError(answer.error.message, answer.error.code);
      if (answer?.jests && (answer.plan ?? !request)) return { jests: answer.jests, plan: answer.plan };
      if (!answer) continue;
      idleLimitMs();
      const cause = answer.differs
        ? `this shell differs in ${namesOf(answer.differs)}`
        : 'an earlier jest-tether started it';
      printWaitNote(`Restarting the background Jest, because ${cause}.`);
      await this.stop({ whenIdle: true });
      if (!request || request.paths?.length === 0) request = { byPackage: true };
    }
    throw new TetherError(
      'The background Jest keeps being stopped or restarted by other shells. Try again, or run jest itself.',
    );
  }

  release(): void {
    this.#connection?.destroy();
  }

  /**
   * Resolves to the names of the variables in which this shell differs from the background process, and to whether they
   * can be passed to its Jests without a restart.
   */
  async compare(): Promise<{ differs: string[]; mayHandOn: boolean }> {
    const socket = await this.#control.dial();
    const answer = socket && (await ask(socket, { type: 'compare', ...this.#caller }));
    socket?.destroy();
    this.#toHandOn = answer?.toHandOn ?? [];
    return { differs: answer?.differs ?? [], mayHandOn: answer?.toHandOn !== undefined };
  }

  /**
   * Passes this shell's differing variables to the background Jests. Call this after `use` or `compare`. Resolves to
   * the warnings of the Jests, or to undefined if one of them needs a restart to get the variables.
   */
  async passVariablesToJests({ processes }: TetherClient): Promise<string[] | undefined> {
    const variables = this.#toHandOn.map((each) => ({ ...each, value: process.env[each.name] }));
    const jests = processes.filter(
      (jest) =>
        jest.info.background?.rootDir === this.root && (variables.length > 0 || jest.can('environment')),
    );
    const replies = await Promise.all(jests.map((jest) => jest.ask({ type: 'set-environment', variables })));
    const isRefused = variables.length > 0 && replies.some(({ error }) => error);
    return isRefused ? undefined : replies.flatMap(({ warnings = [] }) => warnings);
  }

  /** Stops the background process and waits until it and its Jests have ended. Resolves to whether it was running. */
  async stop({ whenIdle = false } = {}): Promise<boolean> {
    const socket = await this.#control.dial();
    if (socket) await ask(socket, { type: 'stop', whenIdle });
    return socket !== undefined;
  }

  get #caller() {
    return { variables: ownVariables(), runtime: this.handsOn ? ownRuntime() : undefined };
  }

  /**
   * Starts a background process. Resolves when that process takes requests, or has found that another one already does.
   */
  async #spawn(): Promise<undefined> {
    idleLimitMs();
    if (temporary) temporary.hasStarted = true;
    const child = withoutInheritedDescriptors(['ignore', 'ignore', 'ignore', 'ipc'], (stdio) =>
      spawn(
        process.execPath,
        [join(__dirname, 'cli-background.cjs'), this.root, ...(temporary ? [temporary.flag] : [])],
        {
          cwd: tmpdir(),
          env: {
            ...process.env,
            ...(process.env.JEST_TETHER_DIR && { JEST_TETHER_DIR: this.#control.folder }),
          },
          stdio,
          detached: true,
          windowsHide: true,
        },
      ),
    );
    const failure = await new Promise<string | undefined>((resolve) => {
      child.on('message', (message: { failure?: string }) => resolve(message.failure));
      child.on('error', ({ message }) => resolve(message));
      child.on('exit', (code) =>
        resolve(code === 0 ? undefined : `It exited with code ${code}. Check NODE_OPTIONS.`),
      );
    });
    if (child.connected) child.disconnect();
    child.unref();
    if (failure) throw new TetherError(`The background process did not start. ${failure}`, 'not-started');
    return undefined;
  }
}

function ask(socket: Socket, request: ControlRequest): Promise<ControlReply | undefined> {
  sendMessage(socket, request);
  return nextMessage<ControlReply>(socket);
}

type StdioList = Extract<StdioOptions, unknown[]>;

/**
 * Calls `start` with a stdio list that keeps a child from inheriting this process's other file descriptors. A shell may
 * have opened such descriptors, for example for a lock, or for a pipe that another program reads to its end. Node
 * cannot close them in the child, so the list puts the null device in their place.
 */
function withoutInheritedDescriptors<Child>(
  childStdio: StdioList,
  start: (stdio: StdioList) => Child,
): Child {
  const open = new Set(openDescriptors());
  if (open.size === 0) return start(childStdio);
  const nullDevice = openSync(devNull, 'r');
  try {
    const length = Math.max(childStdio.length, ...[...open].map((descriptor) => descriptor + 1));
    return start(
      Array.from(
        { length },
        (_, descriptor) => childStdio[descriptor] ?? (open.has(descriptor) ? nullDevice : 'ignore'),
      ),
    );
  } finally {
    closeSync(nullDevice);
  }
}

/** Lists the open file descriptors of this process. The list is empty on Windows, which has no /dev/fd. */
function openDescriptors(): number[] {
  try {
    return readdirSync('/dev/fd').map(Number);
  } catch {
    return [];
  }
}

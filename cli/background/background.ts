/** A project's background process, as a command sees it. */
import { spawn, type StdioOptions } from 'node:child_process';
import { closeSync, openSync, readdirSync } from 'node:fs';
import type { Socket } from 'node:net';
import { devNull, tmpdir } from 'node:os';
import { join } from 'node:path';
import type { TetherClient } from '../../client/tether-client';
import { listed } from '../../common/text';
import type { DifferingVariable } from '../../protocol/messages';
import { TetherError } from '../../protocol/tether-error';
import { printNote } from '../output';
import type { Plan, PlanRequest } from '../plan';
import {
  type ControlReply,
  ControlSocket,
  nextMessage,
  type ControlRequest,
  sendMessage,
} from './control-socket';
import { idleLimitMs } from './idle-limit';
import { ownRuntime, ownVariables } from './variables';

type StdioList = Extract<StdioOptions, unknown[]>;

/**
 * A child inherits the descriptors that a shell has opened for this process, such as that of a lock or of a pipe that
 * somebody reads to its end. Node cannot close them in the child, so `start` gets a list that puts the null device there.
 */
export function withoutInheritance<Child>(own: StdioList, start: (stdio: StdioList) => Child): Child {
  const open = new Set(openDescriptors());
  if (open.size === 0) return start(own);
  const nothing = openSync(devNull, 'r');
  try {
    const length = Math.max(own.length, ...[...open].map((descriptor) => descriptor + 1));
    return start(
      Array.from(
        { length },
        (_, descriptor) => own[descriptor] ?? (open.has(descriptor) ? nothing : 'ignore'),
      ),
    );
  } finally {
    closeSync(nothing);
  }
}

/** Empty on Windows, which has no such folder. */
function openDescriptors(): number[] {
  try {
    return readdirSync('/dev/fd').map(Number);
  } catch {
    return [];
  }
}

/** Shells with different environments may take it from each other. */
const MOST_ATTEMPTS = 20;
export const namesOf = (variables: string[]): string => listed(variables, 5);

export class Background {
  readonly #control: ControlSocket;
  #held?: Socket;
  /** A connection takes one request. */
  #hasAsked = false;

  #toHandOn: DifferingVariable[] = [];

  /** Without `handsOn`, a process that was started with other variables is restarted. */
  constructor(
    private readonly root: string,
    private readonly handsOn = true,
  ) {
    this.#control = new ControlSocket(root);
  }

  /** Resolves to whether the process is up. */
  async connect(): Promise<boolean> {
    this.release();
    this.#hasAsked = false;
    this.#held = await this.#control.dial();
    return this.#held !== undefined;
  }

  /**
   * Resolves to the ids of Jests that stay up until `release`, and that may be handed this shell's variables. With a request,
   * it starts what that needs, and gives its plan. Without, it only brings up to date what is running.
   */
  async use(request?: PlanRequest): Promise<{ jests: string[]; plan?: Plan }> {
    for (let attempt = 0; attempt < MOST_ATTEMPTS; attempt++) {
      if (attempt > 0 || !this.#held || this.#hasAsked) await this.connect();
      const socket = this.#held;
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
      printNote(`Restarting the background Jest, because ${cause}.`);
      await this.stop({ whenIdle: true });
      if (!request || request.paths?.length === 0) request = { byPackage: true };
    }
    throw new TetherError(
      'The background Jest keeps being stopped or restarted by other shells. Try again, or run jest itself.',
    );
  }

  release(): void {
    this.#held?.destroy();
  }

  /** Resolves to the variables in which this shell differs, and to whether they may be handed on. */
  async compare(): Promise<{ differs: string[]; mayHandOn: boolean }> {
    const socket = await this.#control.dial();
    const answer = socket && (await ask(socket, { type: 'compare', ...this.#caller }));
    socket?.destroy();
    this.#toHandOn = answer?.toHandOn ?? [];
    return { differs: answer?.differs ?? [], mayHandOn: answer?.toHandOn !== undefined };
  }

  /** Call after `use` or `compare`. Resolves to the Jests' warnings, or to undefined where only a restart gives one of them this shell's variables. */
  async handOnVariables({ processes }: TetherClient): Promise<string[] | undefined> {
    const variables = this.#toHandOn.map((each) => ({ ...each, value: process.env[each.name] }));
    const jests = processes.filter(
      (jest) =>
        jest.info.background?.rootDir === this.root && (variables.length > 0 || jest.can('environment')),
    );
    const replies = await Promise.all(jests.map((jest) => jest.ask({ type: 'set-environment', variables })));
    const isRefused = variables.length > 0 && replies.some(({ error }) => error);
    return isRefused ? undefined : replies.flatMap(({ warnings = [] }) => warnings);
  }

  /** Resolves when all its processes have ended, to whether there were any. */
  async stop({ whenIdle = false } = {}): Promise<boolean> {
    const socket = await this.#control.dial();
    if (socket) await ask(socket, { type: 'stop', whenIdle });
    return socket !== undefined;
  }

  get #caller() {
    return { variables: ownVariables(), runtime: this.handsOn ? ownRuntime() : undefined };
  }

  /** Resolves when it takes requests, or has found that another does. */
  async #spawn(): Promise<undefined> {
    idleLimitMs();
    const child = withoutInheritance(['ignore', 'ignore', 'ignore', 'ipc'], (stdio) =>
      spawn(process.execPath, [join(__dirname, 'cli-background.cjs'), this.root], {
        cwd: tmpdir(),
        env: {
          ...process.env,
          ...(process.env.JEST_TETHER_DIR && { JEST_TETHER_DIR: this.#control.folder }),
        },
        stdio,
        detached: true,
        windowsHide: true,
      }),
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

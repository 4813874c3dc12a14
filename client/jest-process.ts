import { randomUUID } from 'node:crypto';
import { setTimeout as pause } from 'node:timers/promises';
import type {
  Capability,
  Command,
  CommandBody,
  FilesEvent,
  FileStartEvent,
  JestEvent,
  JestHello,
  Reply,
  RunStartEvent,
  StatusEvent,
  UnsavedEvent,
} from '../protocol/messages';
import { pathKey } from '../protocol/paths';
import type { Proof } from '../protocol/proof';
import type { ReplyTo } from '../protocol/replies';
import { TetherError } from '../protocol/tether-error';
import { documentsOf, sizeRefusal } from '../protocol/unsaved-text';

/** A Jest that runs a test in its own process answers nothing meanwhile. */
const LOOK_LIMIT_MS = 5000;

/** One Jest process that the client is connected to. */
export class JestProcess {
  readonly info: JestHello;
  /** @internal Resolves when Jest has sent the state that it had before the connection, or the connection has closed. */
  readonly synced: Promise<void>;
  /** @internal Called whenever this client sends a `cancel` command. */
  onCancel?: () => void;
  readonly #transmit: (command: Command) => void;
  readonly #proof: Proof;
  /**
   * Commands that wait until Jest has proved that it is the user's, because the first of them carries unsaved text or
   * an environment.
   */
  readonly #held: Command[] = [];
  readonly #pending = new Map<string, (reply: Reply) => void>();
  #status: StatusEvent = { type: 'status', capabilities: [] };
  #projects: FilesEvent['projects'] = [];
  #files = new Set<string>();
  #filteredOut = new Set<string>();
  #run?: number;
  #unsavedRun?: UnsavedEvent & { event: RunStartEvent };
  #progress: FileStartEvent['progress'];
  #isConnected = true;

  /** @internal */
  constructor(info: JestHello, transmit: (command: Command) => void, synced: Promise<void>, proof: Proof) {
    this.#proof = proof;
    this.info = info;
    this.synced = synced;
    this.#transmit = transmit;
  }

  get status(): StatusEvent {
    return this.#status;
  }

  /** Jest's projects, each with its test files. The list is empty if Jest does not have the watch plugin. */
  get projects(): FilesEvent['projects'] {
    return this.#projects;
  }

  get running(): boolean {
    return this.#run !== undefined;
  }

  /** @internal Whether a run on this client's unsaved text is under way. */
  get runsUnsaved(): boolean {
    return this.#unsavedRun !== undefined;
  }

  /** @internal How many files of the current run are done. */
  get progress(): FileStartEvent['progress'] {
    return this.#progress;
  }

  /** @internal Whether this client has sent the command, and has yet to get its reply. */
  isAwaiting(id: string): boolean {
    return this.#pending.has(id);
  }

  /** @internal Whether this Jest lists the file as a test file. */
  lists(file: string): boolean {
    return this.#files.has(pathKey(file));
  }

  /** @internal The listed files that are excluded by the path patterns of the script that started this Jest. */
  get filteredOut(): ReadonlySet<string> {
    return this.#filteredOut;
  }

  can(capability: Capability): boolean {
    return this.#status.capabilities.includes(capability);
  }

  /** @internal Whether this Jest can give `check` a verdict on the project as it is now, with the help of the store. */
  get canCheck(): boolean {
    return this.can('check') && !this.#status.configChanged && !this.#status.stuck;
  }

  /** Sends a command. `reply` always resolves, and its `error` field says what went wrong, if anything did. */
  send(body: CommandBody): { id: string; reply: Promise<Reply> } {
    const id = randomUUID();
    if (body.type === 'cancel') this.onCancel?.();
    return { id, reply: this.#send(body, id) };
  }

  /** @internal Sends a command as `send` does, and resolves to the reply, typed for that kind of command. */
  ask<Body extends CommandBody>(body: Body): Promise<ReplyTo<Body['type']>> {
    return this.send(body).reply as Promise<ReplyTo<Body['type']>>;
  }

  /**
   * @internal Resolves when this Jest has looked at the disk and sent all that it found, or after a limit. Every `why`
   * begins with such a look, whatever it asks about.
   */
  async lookAtDisk(): Promise<void> {
    await Promise.race([
      this.ask({ type: 'why', file: this.info.rootDir }),
      pause(LOOK_LIMIT_MS, undefined, { ref: false }),
    ]);
  }

  /**
   * @internal Resolves to whether Jest answers in time. A Jest that runs a test in its main process cannot answer while
   * that test blocks the process.
   */
  async answersWithin(limitMs: number): Promise<boolean> {
    const id = randomUUID();
    // No command has this id, so the cancel does nothing.
    const answered = this.#send({ type: 'cancel', command: `none-${id}` }, id).then(() => true);
    return Promise.race([answered, pause(limitMs, false, { ref: false })]);
  }

  /** @internal Sends a command, and rejects if the reply holds an error. Aborting `signal` cancels the command. */
  async request(body: CommandBody, signal?: AbortSignal, id: string = randomUUID()): Promise<Reply> {
    const cancel = () => this.send({ type: 'cancel', command: id });
    signal?.addEventListener('abort', cancel);
    const reply = await this.#send(body, id);
    signal?.removeEventListener('abort', cancel);
    if (reply.error) throw new TetherError(reply.error.message, reply.error.code);
    return reply;
  }

  #send(body: CommandBody, id: string): Promise<Reply> {
    if (!this.#isConnected) return Promise.resolve(unanswered(id));
    const needsProof =
      (documentsOf(body).length > 0 || body.type === 'set-environment') && !this.#proof.isPeerProved;
    const refusal = needsProof && !this.#proof.isDue ? UNPROVED_REFUSAL : sizeRefusal(body);
    if (refusal)
      return Promise.resolve({ type: 'reply', id, error: { code: refusal.code, message: refusal.message } });
    const reply = new Promise<Reply>((resolve) => this.#pending.set(id, resolve));
    if (needsProof || this.#held.length > 0) this.#held.push({ ...body, id });
    else this.#transmit({ ...body, id });
    return reply;
  }

  /** @internal */
  sendHeldCommands(): void {
    for (const command of this.#held.splice(0)) this.#transmit(command);
  }

  /** @internal */
  apply(event: JestEvent): void {
    if (event.type === 'status') this.#status = event;
    else if (event.type === 'files') {
      this.#projects = event.projects;
      this.#filteredOut = new Set(event.filteredOut);
      this.#files = new Set(event.projects.flatMap(({ files }) => files.map(pathKey)));
    } else if (event.type === 'run-start') this.#run = event.run;
    else if (event.type === 'file-start') this.#progress = event.progress && { ...event.progress };
    else if (event.type === 'file-result' && this.#progress && event.run !== undefined) this.#progress.done++;
    else if (event.type === 'run-end') this.#run = this.#progress = undefined;
    else if (event.type === 'unsaved') {
      if (event.event.type === 'run-start') this.#unsavedRun = { ...event, event: event.event };
      if (event.event.type === 'run-end') this.#unsavedRun = undefined;
    } else if (event.type === 'reply' && event.id !== null) {
      this.#pending.get(event.id)?.(event);
      this.#pending.delete(event.id);
    }
  }

  /** @internal Returns failure events that replace the `run-end` events and replies that Jest can no longer send. */
  disconnect(): JestEvent[] {
    this.#isConnected = false;
    const replies = [...this.#pending.keys()].map(unanswered);
    const failedRunEnd = (run: number) =>
      ({
        type: 'run-end',
        run,
        outcome: 'failed',
        error: { message: JEST_GONE_MESSAGE, stack: [] as never[] },
      }) as const;
    const unsaved = this.#unsavedRun;
    return [
      ...(unsaved ? [{ ...unsaved, event: failedRunEnd(unsaved.event.run) }] : []),
      ...(this.#run === undefined ? [] : [failedRunEnd(this.#run)]),
      ...replies,
    ];
  }
}

const UNPROVED_REFUSAL = {
  code: 'unproved',
  message:
    'On Windows, unsaved text goes only to a Jest that has proved to be yours. Update the jest-tether package, and run Jest as the same user.',
};

const JEST_GONE_MESSAGE = 'Jest went away before the run was over. Its terminal may say why. Start it again.';

const unanswered = (id: string): Reply => ({
  type: 'reply',
  id,
  error: { code: 'run-failed', message: JEST_GONE_MESSAGE },
});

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

/** One connected Jest. */
export class JestProcess {
  readonly info: JestHello;
  /** @internal Resolves when the state from before the connection has arrived, or the connection has closed. */
  readonly synced: Promise<void>;
  /** @internal Hears of each `cancel` that this client sends. */
  onCancel?: () => void;
  readonly #transmit: (command: Command) => void;
  readonly #proof: Proof;
  /** Commands that wait for Jest's proof, because the first of them carries unsaved text. */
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

  /** With their test files. Empty without the watch plugin. */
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

  /** @internal */
  lists(file: string): boolean {
    return this.#files.has(pathKey(file));
  }

  /** @internal The listed files that the path patterns of its script leave out. */
  get filteredOut(): ReadonlySet<string> {
    return this.#filteredOut;
  }

  can(capability: Capability): boolean {
    return this.#status.capabilities.includes(capability);
  }

  /** The reply always comes, and says what went wrong in its `error`. */
  send(body: CommandBody): { id: string; reply: Promise<Reply> } {
    const id = randomUUID();
    if (body.type === 'cancel') this.onCancel?.();
    return { id, reply: this.#send(body, id) };
  }

  /** @internal Sends a command as `send` does, and resolves to the reply with the type that this command's has. */
  ask<Body extends CommandBody>(body: Body): Promise<ReplyTo<Body['type']>> {
    return this.send(body).reply as Promise<ReplyTo<Body['type']>>;
  }

  /** @internal A Jest that runs a test in its own process answers nothing until that test lets go. */
  async answersWithin(limitMs: number): Promise<boolean> {
    const id = randomUUID();
    // No command has this id, so the cancel does nothing.
    const answered = this.#send({ type: 'cancel', command: `none-${id}` }, id).then(() => true);
    return Promise.race([answered, pause(limitMs, false, { ref: false })]);
  }

  /** @internal Rejects with the error of the reply. `signal` cancels the command. */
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
    const refusal = needsProof && !this.#proof.isDue ? UNPROVED : sizeRefusal(body);
    if (refusal)
      return Promise.resolve({ type: 'reply', id, error: { code: refusal.code, message: refusal.message } });
    const reply = new Promise<Reply>((resolve) => this.#pending.set(id, resolve));
    if (needsProof || this.#held.length > 0) this.#held.push({ ...body, id });
    else this.#transmit({ ...body, id });
    return reply;
  }

  /** @internal */
  didProve(): void {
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

  /** @internal Returns failures in place of the run ends and replies that will now never come. */
  disconnect(): JestEvent[] {
    this.#isConnected = false;
    const replies = [...this.#pending.keys()].map(unanswered);
    const end = (run: number) =>
      ({ type: 'run-end', run, outcome: 'failed', error: { message: GONE, stack: [] as never[] } }) as const;
    const unsaved = this.#unsavedRun;
    return [
      ...(unsaved ? [{ ...unsaved, event: end(unsaved.event.run) }] : []),
      ...(this.#run === undefined ? [] : [end(this.#run)]),
      ...replies,
    ];
  }
}

const UNPROVED = {
  code: 'unproved',
  message:
    'On Windows, unsaved text goes only to a Jest that has proved to be yours. Update the jest-tether package, and run Jest as the same user.',
};

const GONE = 'Jest went away before the run was over. Its terminal may say why. Start it again.';

const unanswered = (id: string): Reply => ({
  type: 'reply',
  id,
  error: { code: 'run-failed', message: GONE },
});

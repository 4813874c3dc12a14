import { setMaxListeners } from 'node:events';
import type { Socket } from 'node:net';
import type { WebSocket } from 'ws';
import { Endpoint } from '../protocol/endpoint';
import { LIMITS } from '../protocol/limits';
import type { Command, JestEvent, Reply, Summary } from '../protocol/messages';
import { type Proof, secretFile } from '../protocol/proof';
import { messageOf } from '../protocol/tether-error';
import { isUnsavedCommand } from '../protocol/unsaved-text';
import { BadMessage, parseClientMessage } from '../protocol/validation';
import { guarded, warn } from './guard';
import { plainText } from './results/text';

export type Answer = (outcome: Omit<Reply, 'type' | 'id'>) => void;

/** The client that a command came from. */
export interface Sender {
  readonly name: string;
  /** Sends an event to this client only. */
  send(event: JestEvent): void;
  gone: AbortSignal;
}

export interface HubOptions {
  rootDir: string;
  /** Returns the events that a new client must be sent, starting with the hello. */
  initialState(): JestEvent[];
  summary(): Summary;
  /**
   * Checks the disk for changes. A new client is sent `synced` only afterwards, because it could otherwise treat a
   * result as current that an edit has outdated.
   */
  lookAtDisk(): Promise<void> | undefined;
  onCommand(command: Command, answer: Answer, sender: Sender): void;
}

interface Client {
  socket: WebSocket;
  stream: Socket;
  proof: Proof;
  sender: Sender;
  /** The client's name, which is known once the client has sent its hello. */
  name?: string;
  /**
   * The size of the coverage and the recordings sent since the last run began. They come in one burst that no client
   * could keep up with, so these bytes do not count towards the limit on unread data.
   */
  burstBytes: number;
}

const proofRemedy = () =>
  `Update the extension or the client, and run it as the same user as Jest, so that it can read ${secretFile()}.`;

const unproved = (id: string, action: string) =>
  new BadMessage(
    `On Windows, only a client that has proved to be yours may ${action}. ${proofRemedy()}`,
    id,
    'unproved',
  );

/** Jest's connections to its clients. */
export class Hub {
  readonly #endpoint: Endpoint;
  readonly #clients = new Set<Client>();
  #dialling = true;
  #onProgress?: () => void;

  constructor(private readonly options: HubOptions) {
    this.#endpoint = new Endpoint({
      role: 'jest',
      roots: [options.rootDir],
      onPeer: (peer, stream, proof) => this.#adopt(peer, stream, proof),
      summary: () => options.summary(),
      onUnreachable: ({ message }) => warn(message),
    });
    void this.#open();
  }

  get id(): string {
    return this.#endpoint.id;
  }

  /**
   * Whether any client is connected. A client that we are still connecting to counts too, because it may only be busy,
   * and it gets the state once it answers.
   */
  get hasClients(): boolean {
    return this.#clients.size > 0 || this.#dialling;
  }

  get clientNames(): string[] {
    return [...this.#clients].map(({ sender }) => sender.name);
  }

  broadcast(event: JestEvent): void {
    if (this.#clients.size === 0) return;
    const json = JSON.stringify(event);
    for (const client of this.#clients) {
      // Whoever has the debugger's address can run code as the user.
      if (event.type === 'debugger' && !client.proof.isPeerProved) continue;
      if (event.type === 'run-start') client.burstBytes = 0;
      // The next test's start follows at once. Sending both events in one write halves the cost of streaming.
      if (event.type === 'test-result' && !client.stream.writableCorked) {
        client.stream.cork();
        setImmediate(() => client.stream.uncork());
      }
      this.#send(client, json);
      if (event.type !== 'test-result') client.stream.uncork();
      if (event.type === 'coverage' || event.type === 'coverage-tests') client.burstBytes += json.length;
    }
  }

  /**
   * Resolves to true once every client is connected and has been sent everything, or to false if there is no progress
   * for `stallMs`.
   */
  settle(stallMs: number): Promise<boolean> {
    return new Promise((resolve) => {
      const finish = (settled: boolean) => {
        clearTimeout(stall);
        this.#onProgress = undefined;
        resolve(settled);
      };
      const stall = setTimeout(finish, stallMs, false);
      this.#onProgress = () => (this.#isSettled ? finish(true) : stall.refresh());
      this.#onProgress();
    });
  }

  hangUp(): void {
    this.#endpoint.hangUp();
  }

  close(): void {
    this.#endpoint.close();
  }

  get #isSettled(): boolean {
    const isUpToDate = ({ name, socket }: Client) => name !== undefined && socket.bufferedAmount === 0;
    return !this.#dialling && [...this.#clients].every(isUpToDate);
  }

  async #open(): Promise<void> {
    try {
      await this.#endpoint.listen();
      await Promise.all(this.#endpoint.dialAll());
    } catch (error) {
      warn(`${messageOf(error)} Jest goes on without an editor.`);
    }
    this.#dialling = false;
    this.#onProgress?.();
  }

  #adopt(socket: WebSocket, stream: Socket, proof: Proof): void {
    const gone = new AbortController();
    const sender: Sender = {
      get name() {
        return plainText(client.name ?? 'an unnamed client').replace(/\p{Cc}/gu, ' ');
      },
      send: (event) => this.#send(client, JSON.stringify(event)),
      gone: gone.signal,
    };
    // Each of the client's waiting commands adds a listener to this signal.
    setMaxListeners(0, gone.signal);
    const client: Client = { socket, stream, proof, sender, burstBytes: 0 };
    this.#clients.add(client);
    socket.on('message', (data: Buffer) => guarded(() => this.#receive(client, data.toString())));
    socket.on('close', () => {
      this.#clients.delete(client);
      gone.abort();
      this.#onProgress?.();
    });
    // The initial state is finite, so it may exceed the limit on unread data.
    guarded(() => {
      for (const event of this.options.initialState()) {
        const sent = event.type === 'hello' ? { ...event, challenge: proof.challenge } : event;
        socket.send(JSON.stringify(sent), this.#onWritten);
      }
      const sayIsSynced = () =>
        socket.send(JSON.stringify({ type: 'synced' } satisfies JestEvent), this.#onWritten);
      void (this.options.lookAtDisk()?.then(sayIsSynced) ?? sayIsSynced());
    });
  }

  #receive(client: Client, json: string): void {
    const reply = (id: string | null, outcome: Parameters<Answer>[0]) => {
      const text = JSON.stringify({ type: 'reply', id, ...outcome } satisfies Reply);
      this.#send(client, text);
      if ('recording' in outcome) client.burstBytes += text.length;
    };
    try {
      const message = parseClientMessage(json);
      if (message.type === 'hello') {
        client.name = message.name;
        const answer = client.proof.answer(message.challenge);
        if (answer) this.#send(client, JSON.stringify(answer));
      } else if (message.type === 'proof') {
        if (!client.proof.check(message))
          throw new BadMessage(`The proof is wrong. ${proofRemedy()}`, null, 'unsupported');
      } else {
        if (message.type === 'run' && message.debug && !client.proof.isPeerProved)
          throw unproved(message.id, 'debug');
        if (isUnsavedCommand(message) && !client.proof.isPeerProved)
          throw unproved(message.id, 'run unsaved text, ask for values or record a test');
        if (message.type === 'set-environment' && !client.proof.isPeerProved)
          throw unproved(message.id, 'set variables');
        this.options.onCommand(message, (outcome) => reply(message.id, outcome), client.sender);
      }
    } catch (error) {
      if (!(error instanceof BadMessage)) throw error;
      reply(error.id, { error: { code: error.code, message: error.message } });
      if (error.code === 'unsupported') client.socket.close();
    }
    this.#onProgress?.();
  }

  #send({ socket, burstBytes }: Client, json: string): void {
    if (socket.bufferedAmount - burstBytes > LIMITS.unreadBytes) socket.terminate();
    else socket.send(json, this.#onWritten);
  }

  readonly #onWritten = (): void => this.#onProgress?.();
}

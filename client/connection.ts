import type { WebSocket } from 'ws';
import {
  type ClientMessage,
  type JestEvent,
  type JestHello,
  type ProofMessage,
  PROTOCOL_VERSION,
} from '../protocol/messages';
import type { Proof } from '../protocol/proof';
import { TetherError } from '../protocol/tether-error';
import { failureInPlaceOf, parseEvent } from '../protocol/validation';
import type { JestProcess } from './jest-process';

const IMPOSTOR =
  'A Jest of this project gave a wrong proof of being yours, so it is not used. Run Jest and the editor as the same user.';

interface Listener {
  /** Returns undefined if the client does not want this Jest. `next` is the event that follows the Jest's status. */
  accept(hello: JestHello, next: JestEvent): JestProcess | undefined;
  onEvent(event: JestEvent, jest: JestProcess): void;
  onSynced(jest: JestProcess): void;
  onClose(jest: JestProcess, wasLive: boolean): void;
  onProblem(error: TetherError): void;
}

type State =
  /**
   * The hello and the status are held back until the list of files arrives, because that list may show that the Jest
   * belongs to another project.
   */
  | { name: 'identifying'; held: JestEvent[] }
  | { name: 'syncing' | 'live'; jest: JestProcess }
  | { name: 'refused'; jest?: JestProcess };

/** A client's connection to one Jest, from the exchange of hello messages until the socket closes. */
export class Connection {
  /** Resolves when Jest's initial state has arrived, or the connection has closed. */
  readonly synced: Promise<void>;
  #endSync!: () => void;
  #state: State = { name: 'identifying', held: [] };

  constructor(
    private readonly socket: WebSocket,
    readonly proof: Proof,
    clientName: string,
    private readonly listener: Listener,
  ) {
    this.synced = new Promise((resolve) => (this.#endSync = resolve));
    socket.on('message', (data: Buffer) => this.#receive(data.toString()));
    socket.on('close', () => {
      const state = this.#state;
      this.#endSync();
      if ('jest' in state && state.jest) listener.onClose(state.jest, state.name === 'live');
    });
    this.send({ type: 'hello', protocol: PROTOCOL_VERSION, name: clientName, challenge: proof.challenge });
  }

  send(message: ClientMessage | ProofMessage): void {
    this.socket.send(JSON.stringify(message));
  }

  #receive(json: string): void {
    const state = this.#state;
    if (state.name === 'refused') return;
    const jest = state.name === 'identifying' ? undefined : state.jest;
    const event = this.#parse(json);
    if (event instanceof Error) return void (jest ?? this.#refuse());
    if (!event) return;
    if (event.type === 'proof') {
      if (this.proof.check(event)) return jest?.sendHeldCommands();
      this.listener.onProblem(new TetherError(IMPOSTOR));
      return this.#refuse(jest);
    }
    if (event.type === 'hello') {
      const answer = this.proof.answer(event.challenge);
      if (answer) this.send(answer);
      delete event.challenge;
    }
    if (state.name === 'identifying') this.#identify(state.held, event);
    else this.#deliver(event, state.jest);
  }

  #identify(held: JestEvent[], event: JestEvent): void {
    if (event.type === 'hello' || event.type === 'status') return void held.push(event);
    const jest = held[0]?.type === 'hello' && this.listener.accept(held[0], event);
    if (!jest) return this.#refuse();
    this.#state = { name: 'syncing', jest };
    for (const each of [...held, event]) this.#deliver(each, jest);
  }

  #deliver(event: JestEvent, jest: JestProcess): void {
    this.listener.onEvent(event, jest);
    if (event.type !== 'synced' || this.#state.name !== 'syncing') return;
    this.#state = { name: 'live', jest };
    this.#endSync();
    this.listener.onSynced(jest);
  }

  #refuse(jest?: JestProcess): void {
    this.#state = { name: 'refused', jest };
    this.socket.terminate();
  }

  #parse(json: string): JestEvent | ProofMessage | Error | undefined {
    try {
      return parseEvent(json);
    } catch (error) {
      if (!(error instanceof TetherError)) throw error;
      this.listener.onProblem(error);
      return failureInPlaceOf(json, error) ?? error;
    }
  }
}

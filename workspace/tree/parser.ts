import { Worker } from 'node:worker_threads';
import type { Outline } from '../outline/outline';

/** Resolves to undefined for a text that cannot be read. */
export type Parse = (text: string, file: string) => Promise<Outline | undefined>;

/** Starts its thread at the first parse. Answers come in the order of the questions. */
export class Parser {
  #thread?: Worker;
  readonly #waiting: ((outline: Outline | undefined) => void)[] = [];

  /** `bundle` is the built parser-thread.ts. */
  constructor(
    private readonly bundle: string,
    private readonly onError: (error: unknown) => void,
  ) {}

  readonly parse: Parse = (text, file) => {
    this.#thread ??= new Worker(this.bundle, { execArgv: [] })
      .on('message', (outline?: Outline) => this.#waiting.shift()?.(outline))
      .on('error', this.onError)
      .on('exit', () => {
        this.#thread = undefined;
        for (const answer of this.#waiting.splice(0)) answer(undefined);
      });
    this.#thread.postMessage({ text, file });
    return new Promise((answer) => this.#waiting.push(answer));
  };

  dispose(): void {
    void this.#thread?.terminate();
  }
}

import { Worker } from 'node:worker_threads';
import type { Outline } from '../outline/outline';

/** Resolves to the text's outline, or to undefined if the text cannot be parsed. */
export type Parse = (text: string, file: string) => Promise<Outline | undefined>;

/** Parses test files in a worker thread, which starts at the first request. The thread answers requests in order. */
export class Parser {
  #thread?: Worker;
  readonly #waiting: ((outline: Outline | undefined) => void)[] = [];

  /** `bundle` is the path of the bundle that is built from parser-thread.ts. */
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

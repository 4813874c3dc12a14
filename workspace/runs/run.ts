import type { Target } from '../tree/targets';

/** The tests that the user asks for. A request without `include` asks for all tests. */
export interface TestRequest {
  include?: Target[];
  exclude?: Target[];
  /** The only project to run. By default, every project runs. */
  project?: string;
  coverage?: boolean;
}

/** One entry in the editor's list of test runs. It may span runs in several Jests. */
export class Run {
  readonly #stopper = new AbortController();

  /**
   * `cause` is a sentence that says what started the run. `request` is undefined if the run was not started in this
   * editor.
   */
  constructor(
    readonly cause: string,
    readonly name?: string,
    readonly request?: TestRequest,
  ) {}

  get signal(): AbortSignal {
    return this.#stopper.signal;
  }

  stop(): void {
    this.#stopper.abort();
  }
}

import type { Target } from '../tree/targets';

/** The tests that the user asks for. Without `include`: all of them. */
export interface TestRequest {
  include?: Target[];
  exclude?: Target[];
  /** Absent: every project. */
  project?: string;
  coverage?: boolean;
}

/** One entry in the editor's list of test runs. It may take a run of each of several Jests. */
export class Run {
  readonly #stopper = new AbortController();

  /** `cause` is a sentence on what started it. `request` is absent for a run that was not started in this editor. */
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

/** What a worker has seen one run of a test file reach. */

/** One bit for each probe of a module, in base64. */
export type Bits = string;

export const decodeBits = (bits: Bits): Uint8Array => Buffer.from(bits, 'base64');

export const hasBit = (bytes: Uint8Array, probe: number): boolean =>
  (((bytes[probe >> 3] ?? 0) >> (probe & 7)) & 1) === 1;

/** Tests that hit the very same probes, by their index in the file's result. */
export type TestHits = [probes: Bits, tests: number[]][];

export interface ModuleHits {
  /** The id of the module's Shape. */
  id: string;
  /** Every probe that was hit, also while modules loaded and in `afterAll`. */
  all: Bits;
  /** TestHits as JSON, which takes a third of the memory. Absent where no test hit any. */
  byTest?: string;
  /** Even a comment may matter in this many of its first lines: the text of a function was read, or a stack that leads there. */
  linesSeen?: number;
}

/** How the agent tells the worker whose code has been running. */
export interface TestCrediting {
  /** Credits the hits since the last call to the tests with these indexes. */
  credit?(tests: number[]): void;
  /** Called after each event of jest-circus, with the indexes of the tests that are under way. */
  nowRunning?(tests: number[]): void;
  /**
   * Returns whether the test file has seen probes, so that it will run again without them. `texts` are what it has just
   * reported or would store, and `hasFailed` says that they describe a failure.
   */
  hasSeenProbes?(texts: string[], hasFailed?: boolean): boolean;
}

/** The types that describe which probes one run of a test file hit, as a worker recorded them. */
import type { Circus } from '@jest/types';

/** One bit for each probe of a module, in base64. */
export type Bits = string;

export const decodeBits = (bits: Bits): Uint8Array => Buffer.from(bits, 'base64');

export const hasBit = (bytes: Uint8Array, probe: number): boolean =>
  (((bytes[probe >> 3] ?? 0) >> (probe & 7)) & 1) === 1;

/** Groups of tests that hit exactly the same probes. A test is given by its index in the file's result. */
export type TestHits = [probes: Bits, tests: number[]][];

export interface ModuleHits {
  /** The id of the InstrumentedModule. */
  id: string;
  /** Every probe that was hit, including the hits while modules loaded and in `afterAll`. */
  all: Bits;
  /** TestHits as JSON, which takes a third of the memory. Absent if no test hit a probe. */
  byTest?: string;
  /**
   * The run saw this many of the module's first lines, through a stack trace or by reading a function's text. Any edit
   * in those lines outdates the run, even an edit of a comment.
   */
  linesSeen?: number;
}

/** The interface through which the circus wrapper tells the worker which tests have been running. */
export interface TestCrediting {
  /** Credits the hits since the last call to the tests with these indexes. */
  credit?(tests: number[]): void;
  /** Called after each event of jest-circus, with the indexes of the tests that are under way. */
  nowRunning?(tests: number[]): void;
  onCircusEvent?(event: Circus.Event): void;
  /**
   * Returns whether the test file has noticed probes, in which case it will run again without them. `texts` are what
   * the file has just reported or is about to store, and `hasFailed` says that they describe a failure.
   */
  hasSeenProbes?(texts: string[], hasFailed?: boolean): boolean;
}

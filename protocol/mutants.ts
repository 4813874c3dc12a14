/** The part of `check` that is about mutants, which are small changes of the code that a test should notice. */

export const MOST_MUTANTS = 500;

export interface MutationRequest {
  sources: {
    file: string;
    /** The first and last line of each part to mutate. By default, the whole file is mutated. */
    lines?: [number, number][];
    /** Leaves the file out if Jest would not collect coverage from it. */
    onlyIfCovered?: boolean;
  }[];
  /** The command is refused with `too-large` if there are more mutants than this. The default is 500. */
  maxMutants?: number;
}

/** If the test files or the Jests disagree about a mutant, the status that comes first here counts. */
export const MUTANT_STATUSES = ['killed', 'timeout', 'survived', 'invalid', 'unreached'] as const;
export type MutantStatus = (typeof MUTANT_STATUSES)[number];

/** `titles` is empty if the test file has failed outside its tests. */
export interface MutantTest {
  file: string;
  project: string | null;
  titles: string[];
}

export interface MutantVerdict {
  status: MutantStatus;
  /** The test that noticed the mutant, or for a survivor, the first few tests that ran it and still passed. */
  tests: MutantTest[];
  /** How many tests the list would have if it were not cut. */
  testCount: number;
  /** True for an `invalid` mutant that may compile, but whose tests also failed without it when they were run again. */
  undecided?: boolean;
  /** True if nothing had to run, because the store had the verdict. */
  reused?: boolean;
}

/** Lines and columns count from 1, and `endColumn` lies just after the last character. */
export interface Mutant extends MutantVerdict {
  file: string;
  line: number;
  column: number;
  endLine: number;
  endColumn: number;
  /** The kind of change, under the name that Stryker's comments and reports use. */
  mutator: string;
  original: string;
  replacement: string;
}

/** Only the client that has asked for the mutants gets this event. */
export interface MutationProgressEvent {
  type: 'mutation-progress';
  command: string;
  total: number;
  /** How many mutants have met the tests that reach them. Those that survive are then confirmed. */
  tried: number;
  /** How many mutants have their verdict. */
  done: number;
}

export const MOST_TESTS_OF_MUTANT = 10;

export const UNDECIDED: MutantVerdict = { status: 'invalid', tests: [], testCount: 0, undecided: true };

export const isNoticed = ({ status }: { status: MutantStatus }): boolean =>
  status === 'killed' || status === 'timeout';

/** Joins what several test files or Jests say about one mutant. */
export function jointVerdict(verdicts: MutantVerdict[]): MutantVerdict {
  // The file that could not judge the mutant may be the one that notices it.
  if (!verdicts.some(isNoticed) && verdicts.some(({ undecided }) => undecided)) return UNDECIDED;
  const status = MUTANT_STATUSES.find((each) => verdicts.some((verdict) => verdict.status === each));
  const deciding = verdicts.some(isNoticed)
    ? verdicts.filter((verdict) => verdict.status === status).slice(0, 1)
    : verdicts;
  const counted = deciding.filter((verdict) => verdict.status === status);
  return {
    status: status ?? 'unreached',
    tests: counted.flatMap(({ tests }) => tests).slice(0, MOST_TESTS_OF_MUTANT),
    testCount: counted.reduce((sum, { testCount }) => sum + testCount, 0),
    reused: (deciding.length > 0 && deciding.every(({ reused }) => reused)) || undefined,
  };
}

/** What the watch plugin and a worker exchange about one run of a test file among mutants. */
import type { TestResult } from '@jest/test-result';
import type { TestSelector } from '../../../protocol/messages';

/**
 * The variable through which the code talks to the worker. `SWITCH(id)` tells whether a mutant is turned on, and
 * `SWITCH.step()` counts one round of a loop.
 */
export const SWITCH = '__tether_mutants';

export interface MutantJob {
  /** The mutant to turn on in the run's texts, which hold all mutants. Without one, the code acts as it does on disk. */
  active?: number;
  /** Texts to run in place of the run's own. Jest keeps compiled modules, so one worker must get the same texts always. */
  texts?: Record<string, string>;
  /** By default, every test of the file runs. */
  include?: TestSelector[];
  bail?: boolean;
  /** The run counts as endless once the loops of the project's code have gone round this often. */
  mostSteps?: number;
  /** A loop in a library counts no steps, so the worker is also ended once it has used this much processor time. */
  mostProcessorMs?: number;
}

/** The runner's event that carries a MutantNote. It comes before the file's result or failure. */
export const MUTANT_EVENT = 'mutant-note';

export interface MutantNote {
  /** For each mutant whose place the run came to, the indexes of the tests that did, or `all` if it was outside a test. */
  reached: [id: number, tests: number[] | 'all'][];
  /** The project's modules that have compiled. */
  compiled: string[];
  steps: number;
  processorMs: number;
  isEndless: boolean;
  /** Whether the file opened a port or a socket. It is known only in a run without `mostSteps`. */
  listens: boolean;
  hasWritten: boolean;
}

/** The mark on the error of a worker that was ended for lack of time. */
export interface EndedForTime {
  limit?: 'silence' | 'processor';
}

/** One of the runner's workers. A new process takes its place after `closeWorker`, or if it has ended. */
export interface LentWorker {
  runFile(
    job: { path: string; project: number; silenceLimitMs: number; mutation: MutantJob },
    onEvent: (name: string, args: unknown) => void,
  ): Promise<TestResult>;
  closeWorker(): Promise<void>;
}

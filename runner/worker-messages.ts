/** What the pool and a worker say to each other. The pool makes one call at a time, and each gets one answer. */
import type { Config } from '@jest/types';
import type { TestResult } from '@jest/test-result';

export type Environment = Record<string, string | undefined>;

/** Everything that a new Jest would hand to a new worker. */
export interface RunSetup {
  globalConfig: Config.GlobalConfig;
  projects: { config: Config.ProjectConfig; moduleMap: unknown }[];
  changedFiles?: string[];
  sourcesRelatedToTestsInChangedFiles?: string[];
  env: Environment;
  cwd: string;
  /** Only our reporter takes the agent's notes off the results again. */
  agent: boolean;
  reuseCompiled: boolean;
}

export interface FileJob {
  path: string;
  /** An index into the run's `projects`. */
  project: number;
}

export type WarmUpStep = 'framework' | 'compiler';

/** To add a call, declare it here and implement it in worker/main.ts. */
export interface WorkerCalls {
  /** Answers once a debugger has attached. Meanwhile the address comes as the event `debugger`. */
  awaitDebugger(nothing: null): Promise<void>;
  /** Answers false when the worker holds something outdated that it cannot forget. */
  beginRun(setup: RunSetup): Promise<boolean>;
  runFile(job: FileJob): Promise<TestResult>;
  warmUp(job: FileJob & { step: WarmUpStep }): Promise<void>;
  /** Waits up to this long for the event loop to empty. Only a `fit` worker can serve another run. */
  endRun(limitMs: number): Promise<'fit' | 'spent' | 'leaking'>;
}

export type CallName = keyof WorkerCalls;
export type CallInput<Name extends CallName> = Parameters<WorkerCalls[Name]>[0];
export type CallOutput<Name extends CallName> = Awaited<ReturnType<WorkerCalls[Name]>>;

export interface PlainError {
  message: string;
  stack?: string;
  code?: unknown;
}

export type ToWorker =
  | { tether: 'call'; name: CallName; input: unknown }
  /** Stop between two turns of the event loop, where no snapshot is half written, and wait to be killed. */
  | { tether: 'halt' };

export type FromWorker =
  | { tether: 'answer'; output?: unknown; error?: PlainError; heapUsed: number }
  /** For the listeners of Jest's runner, such as `test-case-result`. */
  | { tether: 'event'; name: string; args: unknown }
  | { tether: 'uncaught' }
  | { tether: 'halted' };

/** A worker's command line. */
export interface WorkerOptions {
  /** The entry point of the user's jest-runner, from which the worker finds Jest's other packages. */
  jestRunner: string;
  /** The worker will serve more than one run. */
  warm: boolean;
  /** The worker runs nothing until a debugger has attached. */
  debug?: boolean;
}

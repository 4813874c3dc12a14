/**
 * The messages between Jest's main process and its children: workers, which run tests, and compilers, which run
 * transformers.
 */
import type { TestResult } from '@jest/test-result';
import type { Config } from '@jest/types';
import type { TestRunnerContext } from 'jest-runner';
import type { PlainError } from '../common/plain-error';
import type { MutantJob } from '../features/mutation/shared/mutant-run';
import type { CompiledCode } from '../features/reach/compiler/compiled-code';
import type { Insertions, InstrumentedModule, Packed } from '../features/reach/shared/instrumented-module';
import type { Places } from '../features/records/observer/uses';
import type { CompileAgainRequest, SameTypes, TypesRequest } from '../features/records/shared/compiling';
import type { CompiledModule } from '../features/records/shared/is-current';
import type { CompilerReads } from '../features/records/shared/observation';
import type { PlannedSteps } from '../features/trace/shared/step-request';
import type { UnsavedText } from '../features/unsaved/shared/unsaved-text';

export type Environment = Record<string, string | undefined>;

/** The variables to set. A value of null deletes the variable. */
export type EnvironmentChanges = Record<string, string | null>;

/** Everything that a new Jest would hand to a new worker. */
export interface RunConfig {
  globalConfig: Config.GlobalConfig;
  projects: { config: Config.ProjectConfig; moduleMap: unknown }[];
  /** Jest's TestRunnerContext, with arrays for its sets. */
  context: Record<string, string[]>;
  env: Environment;
  cwd: string;
  umask: number;
  /**
   * Whether to run tests in the circus wrapper. This needs our reporter, which alone removes the wrapper's notes from
   * the results.
   */
  usesCircusWrapper: boolean;
  reuseCompiled: boolean;
  recordsReach: boolean;
  /** Set if the inputs of each test file are recorded. */
  places?: Places;
  sameTypes: SameTypes[];
  unsaved?: UnsavedText;
}

export const runnerContextOf = ({ context }: Pick<RunConfig, 'context'>): TestRunnerContext =>
  Object.fromEntries(Object.entries(context).map(([name, paths]) => [name, new Set(paths)]));

export interface FileJob {
  path: string;
  /** An index into the run's `projects`. */
  project: number;
  /** True if the file runs again because the circus wrapper discarded its first result in this run. */
  isRerun?: boolean;
  /** The ids of the modules that are to run without probes. */
  unprobed?: string[] | 'all';
  /** The worker is ended if it gives no sign of life for this long. */
  silenceLimitMs?: number;
  mutation?: MutantJob;
}

/** The options that a worker or a compiler gets on its command line. */
export interface ProcessOptions {
  /** The entry point of the user's jest-runner, from which Jest's other packages are found. */
  jestRunner: string;
  /** If true, workers are started ahead of their run, and get their transformed code from a compiler. */
  warm: boolean;
  /** If true, the worker runs nothing until a debugger has attached. */
  debug?: boolean;
  /** Set on Windows if the processes that this process starts must end with it. */
  needsReaper?: boolean;
  /** On Windows: the folder for copies of native addons. */
  addonCopies?: string;
  /** If true, `tty.isatty` returns true for stdout and stderr, so that messages get their colours. */
  posesAsTerminal?: boolean;
  /** Set if a worker must observe what it uses from the moment that it starts. */
  places?: Places;
}

export interface WorkerCalls {
  /**
   * Answers once a debugger has attached. Before that, the worker sends its inspector's address as the event
   * `debugger`.
   */
  awaitDebugger(nothing: null): void;
  /** Begins to prepare the worker as a spare, for a run like the given one. */
  prepare(like: { runConfig: RunConfig; job: FileJob }): void;
  /** Takes one short step of preparing the spare, and answers whether there are more steps. */
  warmUp(nothing: null): Promise<boolean>;
  /** Answers false when something that the spare has loaded has changed. */
  beginRun(runConfig: RunConfig): Promise<boolean>;
  runFile(job: FileJob): Promise<TestResult>;
  /** Lets the worker exit. The worker answers only if tests have left something that keeps it alive for `limitMs`. */
  endRun(limitMs: number): Promise<void>;
}

/** A worker's request that the compiler call a method of Jest's ScriptTransformer. */
export interface CompileRequest {
  project: number;
  method: 'loadTransformers' | 'canTransformSync' | 'transformSource' | 'transformSourceAsync';
  args: [path?: string, source?: string, options?: object];
  /**
   * The worker's changes to its variables. A custom environment may change the variables and `cwd`, and in stock Jest
   * the transformers would see that.
   */
  env: EnvironmentChanges;
  cwd?: string;
}

export interface CompileReply {
  output?: unknown;
  error?: PlainError;
  /** The variables that the transformers have set. In stock Jest, the tests would see them. */
  env: EnvironmentChanges;
  /** An id that changes whenever anything that the transformers have read changes. */
  revision?: string;
}

/**
 * The result of `transformSource` in a recent run. The compiler would give the same result again at this `revision`.
 */
export interface RecentTransform {
  key: string;
  source: string;
  code: string;
  /** The path of the entry in Jest's disk cache. The source map is stored beside it. */
  cachePath: string;
  revision: string;
}

/**
 * Serialises transform options without their sets, which list a run's changed files. The sets can be left out because
 * they only decide the value of `instrument`, which is itself an option.
 */
export const optionsAsJson = (options: unknown): string =>
  JSON.stringify(options, (_, value: unknown) => (value instanceof Set ? undefined : value));

export const transformKey = (config: Config.ProjectConfig, path: string, options: unknown): string =>
  `${config.id}\0${path}\0${optionsAsJson(options)}`;

export interface CompilerCalls {
  /** Answers false when the transformers hold something outdated that they cannot forget. */
  beginRun(
    run: Pick<RunConfig, 'env' | 'cwd' | 'context' | 'sameTypes' | 'unsaved'> & {
      configs: Config.ProjectConfig[];
      /**
       * True if this is no test run, and is begun only for one `keepsTypes` or `compileAgain` call that follows at
       * once.
       */
      isForQuestion?: boolean;
    },
  ): boolean;
  /** Answers null if the compiler has become outdated and must be replaced. */
  compile(request: CompileRequest): Promise<CompileReply | null>;
  warmUp(job: FileJob): Promise<void>;
  /** Fails for code to which probes cannot be added. */
  planProbes(module: { project: number; compiled: CompiledCode }): InstrumentedModule;
  planSteps(module: { project: number; compiled: CompiledCode; parserPath: string }): Packed<PlannedSteps>;
  planLoops(module: { project: number; compiled: CompiledCode }): Insertions['texts'];
  /** This call and `compileAgain` answer null if the transformers are outdated. */
  keepsTypes(request: TypesRequest): Promise<boolean | null>;
  compileAgain(request: CompileAgainRequest): Promise<CompiledModule[] | null>;
  endRun(nothing: null): CompilerReads;
  /** Called between runs. Answers with the next batch of recent transforms, or with null after the last batch. */
  recentTransforms(nothing: null): RecentTransform[] | null;
}

/** What a worker sends on its blocking channel (channel-frames.ts). */
export type ChannelMessage =
  | ({ type: 'compile' } & CompileRequest)
  | { type: 'get-transforms' }
  /** The answer to `get-probes` and to `plan-probes` is the module's packed insertions, or null. */
  | { type: 'get-probes'; id: string }
  | { type: 'plan-probes'; project: number; compiled: CompiledCode }
  | ({ type: 'plan-steps' } & Parameters<CompilerCalls['planSteps']>[0])
  | { type: 'plan-loops'; project: number; compiled: CompiledCode }
  /** Says that a run among mutants has used up its processor time, and asks for the worker to be ended. */
  | { type: 'out-of-time' }
  /** Says that a test is about to write or remove this path. */
  | { type: 'write'; path: string }
  /** The answer is one frame for each compiled module of recent runs, followed by a frame with `null`. */
  | { type: 'get-modules' }
  /** Says that the project's code, including its exit handlers, has nothing left to do. */
  | { type: 'exiting' }
  /** Carries a compiled module. The main process keeps the frame unchanged, and sends it to later workers. */
  | { type: 'module'; filename: string }
  /** Lists the modules that this run loaded, with the most recently loaded last. */
  | { type: 'used'; filenames: string[] };

/** How much source and compiled code of recent runs is kept for the next worker. */
export const CODE_CACHE_BYTES = 64 * 2 ** 20;

/** The main process makes one call at a time, and each gets one answer. */
export type ToChild =
  | { tether: 'call'; name: string; input: unknown }
  /**
   * Tells the child to stop and wait to be killed. It stops between two turns of the event loop, when no snapshot is
   * half written.
   */
  | { tether: 'halt' };

export type FromChild =
  | { tether: 'answer'; output?: unknown; error?: PlainError; heapUsed: number }
  /** An event for the listeners of Jest's runner, such as `test-case-result`. */
  | { tether: 'event'; name: string; args: unknown }
  | { tether: 'uncaught' }
  | { tether: 'halted' };

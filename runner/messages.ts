/** What Jest's main process says to a worker, which runs tests, and to a compiler, which runs transformers. */
import type { TestResult } from '@jest/test-result';
import type { Config } from '@jest/types';
import type { TestRunnerContext } from 'jest-runner';
import type { PlainError } from '../common/plain-error';
import type { CompiledCode } from '../features/reach/compiler/compiled-code';
import type { InstrumentedModule } from '../features/reach/shared/instrumented-module';
import type { Places } from '../features/records/observer/uses';
import type { CompileAgainRequest, SameTypes, TypesRequest } from '../features/records/shared/compiling';
import type { CompiledModule } from '../features/records/shared/currency';
import type { CompilerReads } from '../features/records/shared/observation';
import type { UnsavedText } from '../features/unsaved/shared/unsaved-text';

export type Environment = Record<string, string | undefined>;

/** Variables to set. Null stands for one to delete. */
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
  /** Only our reporter takes the agent's notes off the results again. */
  usesCircusWrapper: boolean;
  reuseCompiled: boolean;
  recordsReach: boolean;
  /** Set where the inputs of each test file are recorded. */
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
  /** The agent has voided the file's first result in this run. */
  isRerun?: boolean;
  /** The ids of the modules that are to run without probes. */
  unprobed?: string[] | 'all';
  /** The worker is ended if it gives no sign of life for this long. */
  silenceLimitMs?: number;
}

/** The command line of a worker or a compiler. */
export interface ProcessOptions {
  /** The entry point of the user's jest-runner, from which Jest's other packages are found. */
  jestRunner: string;
  /** Workers are made ahead of their run, and take their code from a compiler. */
  warm: boolean;
  /** The worker runs nothing until a debugger has attached. */
  debug?: boolean;
  /** On Windows: what the process starts must end with it. */
  needsReaper?: boolean;
  /** On Windows: the folder for copies of native addons. */
  addonCopies?: string;
  /** `tty.isatty` holds for stdout and stderr, so that messages get their colours. */
  posesAsTerminal?: boolean;
  /** Set where a worker is to observe what it uses, from its very start. */
  places?: Places;
}

export interface WorkerCalls {
  /** Answers once a debugger has attached. Meanwhile the address comes as the event `debugger`. */
  awaitDebugger(nothing: null): void;
  /** Begins to make a spare for a run like this one. */
  prepare(like: { runConfig: RunConfig; job: FileJob }): void;
  /** Takes one short step of making the spare, and answers whether there are more. */
  warmUp(nothing: null): Promise<boolean>;
  /** Answers false when something that the spare has loaded has changed. */
  beginRun(runConfig: RunConfig): Promise<boolean>;
  runFile(job: FileJob): Promise<TestResult>;
  /** Lets the worker exit. It answers only if tests have left something that keeps it alive for this long. */
  endRun(limitMs: number): Promise<void>;
}

/** A call of a method of Jest's ScriptTransformer, which a worker has the compiler make. */
export interface CompileRequest {
  project: number;
  method: 'loadTransformers' | 'canTransformSync' | 'transformSource' | 'transformSourceAsync';
  args: [path?: string, source?: string, options?: object];
  /** A custom environment may change these two, and in stock Jest the transformers would see that. */
  env: EnvironmentChanges;
  cwd?: string;
}

export interface CompileReply {
  output?: unknown;
  error?: PlainError;
  /** What the transformers have set, which in stock Jest the tests would see. */
  env: EnvironmentChanges;
  /** Changes whenever anything that the transformers have read does. */
  revision?: string;
}

/** What `transformSource` gave in a recent run, and would give again at this revision. */
export interface RecentTransform {
  key: string;
  source: string;
  code: string;
  /** The entry in Jest's disk cache. Its source map lies beside it. */
  cachePath: string;
  revision: string;
}

/** The sets among the options list a run's changed files. They decide on `instrument`, which is an option itself. */
export const optionsAsJson = (options: unknown): string =>
  JSON.stringify(options, (_, value: unknown) => (value instanceof Set ? undefined : value));

export const transformKey = (config: Config.ProjectConfig, path: string, options: unknown): string =>
  `${config.id}\0${path}\0${optionsAsJson(options)}`;

export interface CompilerCalls {
  /** Answers false when the transformers hold something outdated that they cannot forget. */
  beginRun(
    run: Pick<RunConfig, 'env' | 'cwd' | 'context' | 'sameTypes' | 'unsaved'> & {
      configs: Config.ProjectConfig[];
      /** It is begun for one question, which follows at once. */
      isForQuestion?: boolean;
    },
  ): boolean;
  /** Answers null in the same case. */
  compile(request: CompileRequest): Promise<CompileReply | null>;
  warmUp(job: FileJob): Promise<void>;
  /** Fails for code that cannot be probed. */
  planProbes(module: { project: number; compiled: CompiledCode }): InstrumentedModule;
  /** Both answer null when the transformers are outdated. */
  keepsTypes(request: TypesRequest): Promise<boolean | null>;
  compileAgain(request: CompileAgainRequest): Promise<CompiledModule[] | null>;
  endRun(nothing: null): CompilerReads;
  /** Between runs: a few more of the recent transforms, or null after the last. */
  recentTransforms(nothing: null): RecentTransform[] | null;
}

/** What a worker sends on its blocking channel (frames.ts). */
export type ChannelMessage =
  | ({ type: 'compile' } & CompileRequest)
  | { type: 'get-transforms' }
  /** Both are answered by the module's packed insertions, or by null. */
  | { type: 'get-probes'; id: string }
  | { type: 'plan-probes'; project: number; compiled: CompiledCode }
  /** Answered by a frame for each compiled module of recent runs, and then by a frame of `null`. */
  | { type: 'get-modules' }
  /** The project's code has nothing left to do, exit handlers included. */
  | { type: 'exiting' }
  /** Its frame is kept as it is, to be sent to later workers. */
  | { type: 'module'; filename: string }
  /** The modules that this run loaded, the latest last. */
  | { type: 'used'; filenames: string[] };

/** How much source and compiled code of recent runs is kept for the next worker. */
export const CODE_CACHE_BYTES = 64 * 2 ** 20;

/** The main process makes one call at a time, and each gets one answer. */
export type ToChild =
  | { tether: 'call'; name: string; input: unknown }
  /** Stop between two turns of the event loop, where no snapshot is half written, and wait to be killed. */
  | { tether: 'halt' };

export type FromChild =
  | { tether: 'answer'; output?: unknown; error?: PlainError; heapUsed: number }
  /** For the listeners of Jest's runner, such as `test-case-result`. */
  | { tether: 'event'; name: string; args: unknown }
  | { tether: 'uncaught' }
  | { tether: 'halted' };

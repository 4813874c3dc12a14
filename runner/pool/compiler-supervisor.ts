/** Manages one compiler from Jest's main process, and replaces the compiler when it is outdated or has died. */
import {
  type Insertions,
  type InstrumentedModule,
  pack,
  type Packed,
} from '../../features/reach/shared/instrumented-module';
import type {
  CompileAgainRequest,
  CompilerAccess,
  TypesRequest,
} from '../../features/records/shared/compiling';
import type { CompiledModule } from '../../features/records/shared/is-current';
import type { PlannedSteps } from '../../features/trace/shared/step-request';
import type { UnsavedText } from '../../features/unsaved/shared/unsaved-text';
import { messageOf } from '../../protocol/tether-error';
import { currentSession } from '../../session/session';
import type {
  CompileReply,
  CompileRequest,
  CompilerCalls,
  FileJob,
  ProcessOptions,
  RecentTransform,
  RunConfig,
} from '../messages';
import { ProcessEnded, Subprocess } from './subprocess';
import { settlesWithin } from './waiting';

const EXIT_MS = 500;
/** A compiler that is still at work this long after a cancel may be in an endless loop, and is ended. */
const CANCEL_GRACE_MS = 2000;
/** The time limit for a question from the watch plugin (`keepsTypes` or `compileAgain`). */
const QUESTION_LIMIT_MS = 60_000;

type CompilerProcess = Subprocess<CompilerCalls>;

interface SupervisedRun {
  runConfig: RunConfig;
  /** Whether the compiler's output is shown. It is false for a warm-up, whose output waits for the next real run. */
  isShown: boolean;
  isForQuestion?: boolean;
  isCancelled?: boolean;
  /** The compiler that has accepted this run. */
  compiler?: CompilerProcess;
  /** True if an earlier compiler of this run has ended, and could not report what it had read. */
  hasLostCompiler?: boolean;
  /** When the compiler was asked to accept this run. The compiler looked for changes on disk after that time. */
  acceptedAt?: number;
}

export class CompilerSupervisor implements CompilerAccess {
  #process: CompilerProcess | undefined;
  #run: SupervisedRun | undefined;
  #lastRunConfig: RunConfig | undefined;
  /** Calls are queued, because a compiler takes one call at a time. */
  #queue: Promise<unknown> = Promise.resolve();

  constructor(private readonly options: ProcessOptions) {}

  get idle(): Promise<unknown> {
    return this.#queue;
  }

  /** Starts a compiler if there is none, and has it load the transformers and compile one file. */
  warmUp(runConfig: RunConfig, job: FileJob): void {
    this.#lastRunConfig ??= runConfig;
    if (this.#process?.isAlive || !hasTransformers(runConfig)) return;
    const run = (this.#run = { runConfig, isShown: false });
    void this.#enqueue(async () => (await this.#enterRun(run)).call('warmUp', job));
    this.endRun();
  }

  /**
   * Lets the compiler look for changes on disk while the worker gets ready. A failure here is reported by `compile`.
   */
  beginRun(runConfig: RunConfig): void {
    const run = (this.#run = { runConfig, isShown: true });
    this.#lastRunConfig = { ...runConfig, unsaved: undefined };
    if (hasTransformers(runConfig)) void this.#enqueue(() => this.#enterRun(run));
  }

  async compile(request: CompileRequest): Promise<CompileReply> {
    const run = this.#run;
    const attempt = async (): Promise<CompileReply> => {
      const compiler = await this.#enterRun(run);
      const reply = await compiler.call('compile', request);
      if (reply) return reply;
      void compiler.close(EXIT_MS);
      return attempt();
    };
    const retryIfEnded = (error: unknown) => {
      if (error instanceof ProcessEnded) return attempt();
      throw error;
    };
    try {
      return await this.#enqueue(() => attempt().catch(retryIfEnded));
    } catch (error) {
      return { error: { message: messageOf(error), stack: '' }, env: {} };
    }
  }

  planProbes(module: Parameters<CompilerCalls['planProbes']>[0]): Promise<InstrumentedModule> {
    const run = this.#run;
    return this.#enqueue(async () => (await this.#enterRun(run)).call('planProbes', module));
  }

  planSteps(module: Parameters<CompilerCalls['planSteps']>[0]): Promise<Packed<PlannedSteps>> {
    const run = this.#run;
    return this.#enqueue(async () => (await this.#enterRun(run)).call('planSteps', module)).catch((error) =>
      pack<PlannedSteps>({ problem: messageOf(error) }),
    );
  }

  /** A module that cannot take counters runs without them. */
  planLoops(module: Parameters<CompilerCalls['planLoops']>[0]): Promise<Insertions['texts']> {
    const run = this.#run;
    return this.#enqueue(async () => (await this.#enterRun(run)).call('planLoops', module)).catch(() => []);
  }

  keepsTypes(request: TypesRequest): Promise<boolean | undefined> {
    return this.#ask(request.unsaved, (compiler) => compiler.call('keepsTypes', request));
  }

  compileAgain(request: CompileAgainRequest): Promise<CompiledModule[] | undefined> {
    // If the compiler has died, asking again would end or hang the next compiler too. So the modules are treated as
    // modules that do not compile.
    const ifEnded = (error: unknown) =>
      error instanceof ProcessEnded ? request.modules.map(() => ({ id: '' })) : null;
    return this.#ask(request.unsaved, (compiler) => compiler.call('compileAgain', request).catch(ifEnded));
  }

  endRun(): void {
    const run = this.#run;
    this.#run = undefined;
    void this.#enqueue(() => this.#leaveRun(run));
  }

  /** Returns the next batch of transforms for a spare worker, or null once a run has begun. */
  recentTransforms(): Promise<RecentTransform[] | null> {
    const ask = async () => (this.#run ? null : await this.#process?.call('recentTransforms', null));
    return this.#enqueue(ask).then(
      (recent) => recent ?? null,
      () => null,
    );
  }

  async cancel(): Promise<void> {
    if (this.#run) this.#run.isCancelled = true;
    if (!(await settlesWithin(CANCEL_GRACE_MS, this.#queue))) await this.#process?.kill();
  }

  release(): void {
    void this.#process?.close(EXIT_MS);
  }

  /**
   * Asks the compiler a question, during a run or between runs. Between runs, a short run is begun just for the
   * question, with the last run config.
   */
  async #ask<Answer>(
    unsaved: UnsavedText | undefined,
    call: (compiler: CompilerProcess) => Promise<Answer | null>,
  ): Promise<Answer | undefined> {
    const [currentRun, runConfig] = [this.#run, this.#lastRunConfig];
    const sameTypes = currentSession()?.sameTypes() ?? [];
    const run: SupervisedRun | undefined =
      currentRun ??
      (runConfig && {
        runConfig: {
          ...runConfig,
          env: { ...process.env, ...workerVariablesOf(runConfig.env) },
          sameTypes,
          unsaved,
        },
        isShown: false,
        isForQuestion: true,
      });
    const answer = this.#enqueue(async () => {
      const compiler = await this.#enterRun(run);
      const answered = call(compiler).catch(() => null);
      if (!(await settlesWithin(QUESTION_LIMIT_MS, answered))) await compiler.kill();
      return answered;
    });
    if (!currentRun) void this.#enqueue(() => this.#leaveRun(run));
    return (await answer.catch(() => null)) ?? undefined;
  }

  async #leaveRun(run: SupervisedRun | undefined): Promise<void> {
    run?.compiler?.setInRun(false);
    if (!run?.compiler) return;
    const reads = await run.compiler.call('endRun', null).catch(() => undefined);
    if (reads) currentSession()?.emit('compiler-read', reads, run.acceptedAt ?? 0);
    if (!reads || run.hasLostCompiler) currentSession()?.emit('compiler-lost');
  }

  async #enterRun(run: SupervisedRun | undefined): Promise<CompilerProcess> {
    if (run?.compiler?.isAlive) return run.compiler;
    if (!run || run.isCancelled) throw ProcessEnded.stopped();
    const { projects, env, cwd, context, sameTypes, unsaved } = run.runConfig;
    const begin = (compiler: CompilerProcess) => {
      compiler.setInRun(run.isShown, unsaved !== undefined);
      const configs = projects.map(({ config }) => config);
      return compiler.call('beginRun', {
        configs,
        env,
        cwd,
        context,
        sameTypes,
        unsaved,
        isForQuestion: run.isForQuestion,
      });
    };
    run.acceptedAt ??= Date.now();
    run.hasLostCompiler ||= run.compiler !== undefined;
    let compiler = this.#process;
    if (!compiler || !(await begin(compiler).catch(() => false))) {
      void compiler?.close(EXIT_MS);
      compiler = this.#process = new Subprocess<CompilerCalls>('compiler', env, this.options);
      await begin(compiler);
    }
    return (run.compiler = compiler);
  }

  #enqueue<T>(work: () => Promise<T>): Promise<T> {
    const done = this.#queue.then(work);
    this.#queue = done.catch(() => {});
    return done;
  }
}

const hasTransformers = ({ projects }: RunConfig) =>
  projects.some(({ config }) => config.transform.length > 0);

/**
 * Picks the variables that the runner sets for workers. All others come from Jest's process, where they may have
 * changed since the last run.
 */
const workerVariablesOf = ({ JEST_WORKER_ID, FORCE_COLOR }: RunConfig['env']) => ({
  JEST_WORKER_ID,
  ...(FORCE_COLOR && { FORCE_COLOR }),
});

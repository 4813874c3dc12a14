/** Keeps a compiler that is true to the disk, and replaces one that is outdated or has died. */
import type { InstrumentedModule } from '../../features/reach/shared/instrumented-module';
import type {
  CompileAgainRequest,
  CompilerAccess,
  TypesRequest,
} from '../../features/records/shared/compiling';
import type { CompiledModule } from '../../features/records/shared/currency';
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
/** The limit for a question of the watch plugin. */
const QUESTION_LIMIT_MS = 60_000;

type CompilerProcess = Subprocess<CompilerCalls>;

interface SupervisedRun {
  runConfig: RunConfig;
  /** False for a warm-up, whose output waits for the next real run. */
  isShown: boolean;
  isForQuestion?: boolean;
  isCancelled?: boolean;
  /** The compiler that has accepted this run. */
  compiler?: CompilerProcess;
  /** When it did. It has looked for changes on disk after that. */
  acceptedAt?: number;
}

export class CompilerSupervisor implements CompilerAccess {
  #process: CompilerProcess | undefined;
  #run: SupervisedRun | undefined;
  #lastRunConfig: RunConfig | undefined;
  /** A compiler takes one call at a time. */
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
    void this.#enqueue(async () => (await this.#enter(run)).call('warmUp', job));
    this.endRun();
  }

  /** The compiler looks for changes on disk while the worker gets ready. What fails here, `compile` reports. */
  beginRun(runConfig: RunConfig): void {
    const run = (this.#run = { runConfig, isShown: true });
    this.#lastRunConfig = { ...runConfig, unsaved: undefined };
    if (hasTransformers(runConfig)) void this.#enqueue(() => this.#enter(run));
  }

  async compile(request: CompileRequest): Promise<CompileReply> {
    const run = this.#run;
    const attempt = async (): Promise<CompileReply> => {
      const compiler = await this.#enter(run);
      const reply = await compiler.call('compile', request);
      if (reply) return reply;
      void compiler.close(EXIT_MS);
      return attempt();
    };
    const onceMore = (error: unknown) => {
      if (error instanceof ProcessEnded) return attempt();
      throw error;
    };
    try {
      return await this.#enqueue(() => attempt().catch(onceMore));
    } catch (error) {
      return { error: { message: messageOf(error), stack: '' }, env: {} };
    }
  }

  planProbes(module: Parameters<CompilerCalls['planProbes']>[0]): Promise<InstrumentedModule> {
    const run = this.#run;
    return this.#enqueue(async () => (await this.#enter(run)).call('planProbes', module));
  }

  keepsTypes(request: TypesRequest): Promise<boolean | undefined> {
    return this.#ask(request.unsaved, (compiler) => compiler.call('keepsTypes', request));
  }

  compileAgain(request: CompileAgainRequest): Promise<CompiledModule[] | undefined> {
    // To ask again would end or hang the next compiler too, so these count as modules that do not compile.
    const ifEnded = (error: unknown) =>
      error instanceof ProcessEnded ? request.modules.map(() => ({ id: '' })) : null;
    return this.#ask(request.unsaved, (compiler) => compiler.call('compileAgain', request).catch(ifEnded));
  }

  endRun(): void {
    const run = this.#run;
    this.#run = undefined;
    void this.#enqueue(() => this.#leave(run));
  }

  /** The next batch for a spare worker, or null once a run has begun. */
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

  /** During a run or between two. */
  async #ask<Answer>(
    unsaved: UnsavedText | undefined,
    call: (compiler: CompilerProcess) => Promise<Answer | null>,
  ): Promise<Answer | undefined> {
    const [underWay, runConfig] = [this.#run, this.#lastRunConfig];
    const sameTypes = currentSession()?.sameTypes() ?? [];
    const run: SupervisedRun | undefined =
      underWay ??
      (runConfig && {
        runConfig: {
          ...runConfig,
          env: { ...process.env, ...setForWorkers(runConfig.env) },
          sameTypes,
          unsaved,
        },
        isShown: false,
        isForQuestion: true,
      });
    const answer = this.#enqueue(async () => {
      const compiler = await this.#enter(run);
      const answered = call(compiler).catch(() => null);
      if (!(await settlesWithin(QUESTION_LIMIT_MS, answered))) await compiler.kill();
      return answered;
    });
    if (!underWay) void this.#enqueue(() => this.#leave(run));
    return (await answer.catch(() => null)) ?? undefined;
  }

  async #leave(run: SupervisedRun | undefined): Promise<void> {
    run?.compiler?.setInRun(false);
    const reads = await run?.compiler?.call('endRun', null);
    if (reads) currentSession()?.emit('compiler-read', reads, run?.acceptedAt ?? 0);
  }

  async #enter(run: SupervisedRun | undefined): Promise<CompilerProcess> {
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

/** All other variables are those of Jest's process, which may have changed since the last run. */
const setForWorkers = ({ JEST_WORKER_ID, FORCE_COLOR }: RunConfig['env']) => ({
  JEST_WORKER_ID,
  ...(FORCE_COLOR && { FORCE_COLOR }),
});

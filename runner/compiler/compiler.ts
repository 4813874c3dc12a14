/**
 * The compiler runs Jest's transformers for one worker after another. It is reused for as long as the files and
 * environment variables that the transformers have read are unchanged. After any change that it cannot absorb, it
 * reports that it is outdated, and the main process replaces it.
 */
import type { TransformOptions } from '@jest/transform';
import type { Config } from '@jest/types';
import type { TestRunnerContext } from 'jest-runner';
import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join, sep } from 'node:path';
import { debuglog, isDeepStrictEqual } from 'node:util';
import { isOurBundle } from '../../common/bundles';
import { isInNodeModules } from '../../common/folders';
import { type PlainError, plainError } from '../../common/plain-error';
import { LoopCounters } from '../../features/mutation/compiler/loop-counters';
import { planInstrumentation } from '../../features/reach/compiler/instrument';
import type { InstrumentedModule } from '../../features/reach/shared/instrumented-module';
import { compileAgain } from '../../features/records/compiler/recompile';
import type { CompileAgainRequest, TypesRequest } from '../../features/records/shared/compiling';
import type { CompiledModule } from '../../features/records/shared/is-current';
import type { CompilerReads } from '../../features/records/shared/observation';
import { StepPlans } from '../../features/trace/compiler/step-plans';
import { redirectCacheWrites } from '../../features/unsaved/compiler/cache-writes';
import { changesTypes, type UnsavedText } from '../../features/unsaved/shared/unsaved-text';
import { collectGarbageIfGrown } from '../collect-garbage';
import type { JestPackages, ScriptTransformer } from '../jest-packages';
import {
  type CompilerCalls,
  type CompileReply,
  type CompileRequest,
  type EnvironmentChanges,
  type FileJob,
  type RecentTransform,
  runnerContextOf,
} from '../messages';
import { Inputs } from '../read-stamps';
import { ReadTracker } from './read-tracker';
import { RecentTransforms } from './recent-transforms';
import { renumberSourceMaps } from './source-map-lines';
import { TsJest } from './ts-jest';
import { Variables } from './variables';

const debug = debuglog('jest-tether');

const CACHE_PREFIXES = ['jest-transform-cache-', `ts-jest${sep}`];
/**
 * Matches a failure to load a module. Node caches parts of a failed load, so only a new process is sure to see the fix.
 */
const LOAD_FAILURE = /Cannot find (module|package)|MODULE_NOT_FOUND/;
/** Matches the source files that a type checker reads. */
const TYPE_CHECKED = /(?<!\.d)\.([cm]?ts|[jt]sx|js)$/;

type CompilerRun = Parameters<CompilerCalls['beginRun']>[0];

export class Compiler {
  readonly #inputs = new Inputs();
  readonly #tracker = new ReadTracker(this.#inputs);
  readonly #variables = new Variables();
  readonly #tsJest = new TsJest(this.#inputs);
  readonly #recent = new RecentTransforms();
  readonly #stepPlans = new StepPlans();
  readonly #loopCounters = new LoopCounters();
  /** The ScriptTransformer of each project, by index. Like Jest, we create a new one for each test file. */
  readonly #transformers = new Map<number, ScriptTransformer>();
  #run: CompilerRun | undefined;
  #context: TestRunnerContext = {};
  #unsaved: UnsavedText | undefined;
  #runCount = 0;
  #revision = randomUUID();
  #variablesSetWhileLoading: EnvironmentChanges = {};
  #isOutdated = false;

  constructor(private readonly jest: JestPackages) {}

  beginRun(run: CompilerRun): boolean {
    this.#run = run;
    this.#context = runnerContextOf(run);
    this.#runCount++;
    this.#tsJest.sameTypes = run.sameTypes;
    this.#transformers.clear();
    this.#noteVariable(this.#variables.beginRun(run.env));
    this.#takeChanges();
    for (const { rootDir, cacheDirectory } of run.configs) {
      this.#inputs.noteInstalls(rootDir);
      for (const name of CACHE_PREFIXES) this.#tracker.ignored.add(join(cacheDirectory, name));
    }
    return !this.#isOutdated;
  }

  async compile({ project, method, args, env, cwd }: CompileRequest): Promise<CompileReply | null> {
    const variable = this.#variables.follow(env);
    this.#noteVariable(variable);
    // A changed variable is harmless in the first run, when the compiler has seen only what the transformers of a stock
    // worker would have seen.
    if (variable && this.#runCount > 1) return null;
    this.#enterFolder(cwd);
    this.#useUnsavedText(this.#run?.unsaved);
    try {
      if (method === 'loadTransformers') {
        await this.#loadTransformer(project);
        // If the unsaved text changes types, its importers must be checked again. A new revision keeps the worker from
        // reusing their recent transforms.
        const revision = changesTypes(this.#unsaved) ? randomUUID() : this.#revision;
        return { env: this.#variablesSetWhileLoading, revision };
      }
      const transformer = this.#transformers.get(project) ?? (await this.#loadTransformer(project));
      const [path = '', source = ''] = args;
      const options = { ...args[2], ...this.#context };
      this.#tracker.subject = path;
      const result = await transformer[method]?.(path, source, options);
      if (method === 'transformSource' && typeof result === 'object' && !this.#unsaved)
        this.#recent.add({ transformer, path, source, options, result });
      // The worker has the source already.
      const output = typeof result === 'object' ? { ...result, originalCode: undefined } : result;
      return { output, env: this.#variables.written };
    } catch (error) {
      this.#noteFailure(error);
      return { error: describeError(error), env: {} };
    } finally {
      this.#tracker.subject = undefined;
    }
  }

  /**
   * Compiles one file by calling the transformer directly. Going through Jest could hit its cache, which would leave
   * the transformer cold until the first save.
   */
  async warmUp({ project, path }: FileJob): Promise<void> {
    try {
      const transformers = await this.#loadTransformer(project);
      const { _config: config, _cache: cache } = transformers;
      const { transformer, transformerConfig = {} } = transformers._getTransformer(path) ?? {};
      const esm = this.jest.Resolver.unstable_shouldLoadAsEsm(path, config.extensionsToTreatAsEsm);
      const options = {
        config,
        configString: cache.configString,
        transformerConfig,
        cacheFS: new Map(),
        instrument: false,
        supportsDynamicImport: esm,
        supportsExportNamespaceFrom: esm,
        supportsStaticESM: esm,
        supportsTopLevelAwait: esm,
      } as TransformOptions;
      this.#tracker.subject = path;
      if (transformers.shouldTransform(path))
        transformer?.process?.(readFileSync(path, 'utf8'), path, options);
    } catch (error) {
      // Errors from a broken transformer or test file are left for a real run to report.
      this.#noteFailure(error);
    } finally {
      this.#tracker.subject = undefined;
    }
  }

  planProbes({ project, compiled }: Parameters<CompilerCalls['planProbes']>[0]): InstrumentedModule {
    return planInstrumentation(this.#run?.configs[project] as Config.ProjectConfig, compiled);
  }

  readonly planSteps: CompilerCalls['planSteps'] = ({ project, compiled, parserPath }) =>
    this.#stepPlans.planFor(this.#run?.configs[project] as Config.ProjectConfig, compiled, parserPath);

  readonly planLoops: CompilerCalls['planLoops'] = ({ project, compiled }) =>
    this.#loopCounters.planFor(this.#run?.configs[project] as Config.ProjectConfig, compiled);

  keepsTypes(request: TypesRequest): Promise<boolean | null> {
    return this.#answer(request, (transformer) =>
      request.edits.every((edit) => {
        this.#tracker.subject = edit.path;
        this.#tsJest.startChecker(transformer, request, edit);
        return this.#tsJest.keepsTypes(request.config, edit);
      }),
    );
  }

  compileAgain(request: CompileAgainRequest): Promise<CompiledModule[] | null> {
    return this.#answer(request, async (transformer) => {
      const compiled: CompiledModule[] = [];
      for (const module of request.modules) {
        this.#tracker.subject = module.path;
        compiled.push(
          await compileAgain(transformer, request.config, module, (error) => this.#noteFailure(error)),
        );
      }
      return compiled;
    });
  }

  endRun(): CompilerReads {
    this.#noteVariable(this.#variables.follow({}));
    this.#enterFolder();
    this.#useUnsavedText(undefined);
    this.#recent.rewind();
    this.#tsJest.endRun();
    if (this.#tsJest.unfamiliar) this.#outdate('this version of ts-jest cannot be refreshed');
    const configured = this.#tsJest
      .takeConfiguredFiles()
      .map((path) => ({ aspect: 'content' as const, path }));
    const files = [...this.#inputs.takeNew(), ...configured].flatMap(
      ({ aspect, path: name }): CompilerReads['files'] => {
        if (isOurBundle(name)) return [];
        if (aspect !== 'content') return [{ aspect, name, isOnlyForTypes: false }];
        const isSource = TYPE_CHECKED.test(name) && !isInNodeModules(name) && !(name in require.cache);
        // Jest asks for the modification time of each module that it transforms. Without ts-jest, a source file that was
        // never opened therefore counts only by its existence.
        if (isSource && !this.#tsJest.isPresent && !this.#tracker.opened.has(name))
          return [{ aspect: 'existence', name, isOnlyForTypes: false }];
        return [{ aspect: 'stamp', name, isOnlyForTypes: isSource && this.#tsJest.isPresent }];
      },
    );
    return { files, variables: this.#variables.namesRead, mayUseAnyFile: !this.#tracker.observesAllReads };
  }

  recentTransforms(): RecentTransform[] | null {
    // A worker learns which variables a transform has set only by requesting that transform. So no recent transforms
    // are offered if one has set a variable.
    const setsVariables = !isDeepStrictEqual(this.#variables.written, this.#variablesSetWhileLoading);
    const mayOffer = !this.#isOutdated && this.#tracker.observesAllReads && !setsVariables;
    const batch = mayOffer ? this.#recent.next(this.#revision, this.#tracker) : null;
    // The spare worker now has all that it needs, so a garbage collection delays nobody.
    if (!batch) setImmediate(collectGarbageIfGrown);
    return batch;
  }

  async #answer<Answer>(
    { config, unsaved }: TypesRequest | CompileAgainRequest,
    work: (transformer: ScriptTransformer) => Answer | Promise<Answer>,
  ): Promise<Answer | null> {
    // The edit may have come after the run began, so the compiler looks for changes again.
    this.#tsJest.adoptCheckers();
    if (!this.#run?.isForQuestion) this.#takeChanges();
    if (this.#isOutdated) return null;
    this.#useUnsavedText(unsaved);
    try {
      return await work(await this.#createTransformer(config));
    } catch (error) {
      this.#noteFailure(error);
      throw error;
    } finally {
      this.#tracker.subject = undefined;
    }
  }

  #useUnsavedText(unsaved: UnsavedText | undefined): void {
    if (unsaved === this.#unsaved) return;
    this.#unsaved = unsaved;
    this.#tracker.scratch = unsaved?.cacheFolder;
    this.#tsJest.use(unsaved);
  }

  #takeChanges(): void {
    const changes = this.#inputs.takeChanges();
    if (changes.length > 0) this.#revision = randomUUID();
    const change = changes.find((each) => !this.#tsJest.handleChange(each));
    if (change) this.#outdate(`the ${change.aspect} of ${change.path} changed`);
  }

  async #loadTransformer(project: number): Promise<ScriptTransformer> {
    const transformer = await this.#createTransformer(this.#run?.configs[project] as Config.ProjectConfig);
    this.#transformers.set(project, transformer);
    return transformer;
  }

  async #createTransformer(config: Config.ProjectConfig): Promise<ScriptTransformer> {
    const writtenBefore = { ...this.#variables.written };
    try {
      const transformer = await this.jest.createTransformer(config);
      renumberSourceMaps(transformer);
      redirectCacheWrites(transformer, {
        folder: () => this.#unsaved?.cacheFolder,
        isKeyStale: () => this.#tsJest.adoptForUnsavedText(),
      });
      for (const [name, value] of Object.entries(this.#variables.written)) {
        if (writtenBefore[name] !== value) this.#variablesSetWhileLoading[name] = value;
      }
      return transformer;
    } catch (error) {
      this.#outdate('a transformer failed to load');
      throw error;
    }
  }

  #enterFolder(cwd = this.#run?.cwd): void {
    if (cwd && cwd !== process.cwd()) process.chdir(cwd);
  }

  #noteVariable(changed: string | undefined): void {
    if (changed) this.#outdate(`the variable ${changed} changed`);
  }

  #noteFailure(error: unknown): void {
    if (LOAD_FAILURE.test(plainError(error).message)) this.#outdate('a transformer could not load a module');
  }

  #outdate(reason: string): void {
    debug('replacing the compiler, because %s', reason);
    this.#isOutdated = true;
  }
}

/** Keeps the error's name and code frame, which Jest uses to format a syntax error. */
function describeError(error: unknown): PlainError {
  const { name, codeFrame } = Object(error) as Partial<PlainError>;
  return { ...plainError(error), name, codeFrame };
}

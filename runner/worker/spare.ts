/**
 * Prepares a worker before its run. It loads and exercises Jest and one of Jest's own test environments, and compiles
 * the modules of recent runs. None of the project's code is executed.
 */
import type { Config } from '@jest/types';
import { join } from 'node:path';
import { debuglog } from 'node:util';
import { usesCircus } from '../../session/run-plan';
import { collectGarbage } from '../collect-garbage';
import { compiledModules, compiledScript, usedModules } from '../compiled-modules';
import { cacheFrameworkFiles } from '../framework-cache';
import type { JestPackages } from '../jest-packages';
import type { FileJob, RunConfig } from '../messages';
import { Inputs } from '../read-stamps';
import { FileRunner } from './file-runner';
import { receiveRecentTransforms } from './remote-transformer';

const debug = debuglog('jest-tether');

const STOCK_ENVIRONMENT = /[\\/]node_modules[\\/]jest-environment-(node|jsdom)[\\/]/;
/** The time limit for one step. It is short, because a run that starts must wait for the current step. */
const STEP_MS = 10;
/** V8 optimises the code that Jest runs for each file only after a few runs. More runs than this gain nothing. */
const WARM_UP_RUNS = 5;

export class Spare {
  readonly #inputs = new Inputs();
  readonly #stopNoting = this.#inputs.noteModules();
  readonly #steps: AsyncGenerator<void>;

  /** `like` describes the last run, which the next run is expected to resemble. */
  constructor(jest: JestPackages, like: { runConfig: RunConfig; job: FileJob }) {
    this.#steps = this.#warmUp(jest, like.runConfig, like.job);
  }

  /** Takes one step of the warm-up, and returns whether there is more to do. */
  async step(): Promise<boolean> {
    return !(await this.#steps.next()).done;
  }

  /** Ends the warm-up. Returns false if something that the warm-up loaded has changed since. */
  finish(): boolean {
    this.#stopNoting();
    usedModules.clear();
    const [change] = this.#inputs.takeChanges();
    if (change) debug('dropping the spare worker, because the %s of %s changed', change.aspect, change.path);
    return !change;
  }

  async *#warmUp(jest: JestPackages, runConfig: RunConfig, job: FileJob): AsyncGenerator<void> {
    const project = runConfig.projects[job.project] as RunConfig['projects'][number];
    this.#inputs.noteInstalls(project.config.rootDir);
    const config = withoutProjectCode(jest, project.config);
    const globalConfig = { ...runConfig.globalConfig, collectCoverage: false, tetherPlan: undefined };
    const fileRunner = await FileRunner.create(jest, {
      ...runConfig,
      globalConfig,
      projects: [{ ...project, config }],
    });
    if (runConfig.reuseCompiled) {
      const cache = await cacheFrameworkFiles(jest, config, (path) => this.#inputs.note('content', path));
      if (!project.config.resolver)
        for (const { resolver } of fileRunner.contexts) cache.serve(resolver, config.id);
    }
    const runWarmUpSuite = async () => {
      // A test framework other than jest-circus may be the project's own code, which a spare must not run.
      if (!usesCircus(config)) return;
      await fileRunner.run({ path: join(__dirname, 'warm-up-suite.cjs'), project: 0 });
      // jest-environment-node lists Node's globals when it loads. A custom environment may add globals before it
      // requires that module, so the module must load again then.
      if (config.testEnvironment !== project.config.testEnvironment)
        delete require.cache[config.testEnvironment];
    };
    if (config.testEnvironment === project.config.testEnvironment) jest.require(config.testEnvironment);
    yield;
    await runWarmUpSuite();
    yield* compileAhead();
    while (receiveRecentTransforms()) yield;
    for (let round = 1; round < WARM_UP_RUNS; round++) yield await runWarmUpSuite();
    // Otherwise the real run would pay for collecting the sandboxes of the warm-up.
    collectGarbage();
  }
}

function withoutProjectCode(jest: JestPackages, config: Config.ProjectConfig): Config.ProjectConfig {
  const { testEnvironment, testEnvironmentOptions } = config;
  return {
    ...config,
    testEnvironment: STOCK_ENVIRONMENT.test(testEnvironment)
      ? testEnvironment
      : jest.require.resolve('jest-environment-node'),
    // The other options of jsdom can name scripts and addresses to load.
    testEnvironmentOptions: { ...pick(testEnvironmentOptions, 'customExportConditions', 'globalsCleanup') },
    detectLeaks: false,
    moduleNameMapper: [],
    resolver: undefined,
    runtime: undefined,
    setupFiles: [],
    setupFilesAfterEnv: [],
    snapshotResolver: undefined,
    snapshotSerializers: [],
    transform: [],
  };
}

const pick = (options: Record<string, unknown>, ...names: string[]) =>
  Object.fromEntries(Object.entries(options).filter(([name]) => names.includes(name)));

function* compileAhead(): Generator<void> {
  let pauseAt = 0;
  for (const module of compiledModules.values()) {
    if (performance.now() > pauseAt) {
      yield;
      pauseAt = performance.now() + STEP_MS;
    }
    compiledScript(module);
  }
}

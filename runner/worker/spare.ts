/**
 * Gets a worker ready before its run: Jest and a stock environment are loaded and exercised, and the modules of recent
 * runs are compiled. None of the project's code is executed.
 */
import type { Config } from '@jest/types';
import { join } from 'node:path';
import { debuglog } from 'node:util';
import { usesCircus } from '../../session/run-plan';
import { collectGarbage } from '../collect-garbage';
import { compiledModules, compiledScript, usedModules } from '../compiled-modules';
import { keepFrameworkFiles } from '../framework-cache';
import { Inputs } from '../inputs';
import type { JestPackages } from '../jest-packages';
import type { FileJob, RunConfig } from '../messages';
import { FileRunner } from './file-runner';
import { receiveRecentTransforms } from './remote-transformer';

const debug = debuglog('jest-tether');

const STOCK_ENVIRONMENT = /[\\/]node_modules[\\/]jest-environment-(node|jsdom)[\\/]/;
/** A run that arrives waits for the step under way. */
const STEP_MS = 10;
/** V8 optimises the code that Jest runs for each file only after it has run a few times. More than this gains nothing. */
const WARM_UP_RUNS = 5;

export class Spare {
  readonly #inputs = new Inputs();
  readonly #stopNoting = this.#inputs.noteModules();
  readonly #steps: AsyncGenerator<void>;

  /** `like` is the last run, from which the next one is guessed. */
  constructor(jest: JestPackages, like: { runConfig: RunConfig; job: FileJob }) {
    this.#steps = this.#warmUp(jest, like.runConfig, like.job);
  }

  /** Returns whether there is more to do. */
  async step(): Promise<boolean> {
    return !(await this.#steps.next()).done;
  }

  /** Ends the warm-up. Returns false when something that it loaded has changed. */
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
    const files = await FileRunner.create(jest, {
      ...runConfig,
      globalConfig,
      projects: [{ ...project, config }],
    });
    if (runConfig.reuseCompiled) {
      const cache = await keepFrameworkFiles(jest, config, (path) => this.#inputs.note('content', path));
      if (!project.config.resolver)
        for (const { resolver } of files.contexts) cache.serve(resolver, config.id);
    }
    const runWarmUpSuite = async () => {
      // Another test framework than jest-circus may be the project's own code.
      if (!usesCircus(config)) return;
      await files.run({ path: join(__dirname, 'warm-up-suite.cjs'), project: 0 });
      // This module lists Node's globals as it loads, and a custom environment may add some before it requires it.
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

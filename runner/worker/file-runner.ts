/** Runs one run's test files with the stock runner, in this process. */
import type { Test, TestContext, TestResult } from '@jest/test-result';
import type { Config } from '@jest/types';
import type { TestWatcher } from 'jest-watcher';
import { type EventSink, type FileNote, type Noted, withHiddenAgent } from '../../session/agent-plan';
import { guarded } from '../../session/guard';
import { NOTE_VALUE } from '../../session/unsaved';
import { reusingCompiledModules } from '../compiled-modules';
import { type FileJob, runnerContextOf, type RunSetup } from '../messages';
import type { JestPackages } from '../jest-packages';
import type { Recorder } from './recorder';
import { ValueLog } from './value-log';

const NEVER_INTERRUPTED = { isInterrupted: () => false } as TestWatcher;

export class FileRunner {
  readonly #projects = new WeakMap<Config.ProjectConfig, number>();

  private constructor(
    readonly jest: JestPackages,
    readonly setup: RunSetup,
    readonly contexts: TestContext[],
  ) {}

  static async create(jest: JestPackages, setup: RunSetup): Promise<FileRunner> {
    const contexts = setup.projects.map(async ({ config, moduleMap }) => {
      return { config, resolver: await jest.createResolver(config, moduleMap) } as TestContext;
    });
    return new FileRunner(jest, setup, await Promise.all(contexts));
  }

  /** The project that a config given to Jest stands for. */
  projectOf(config: Config.ProjectConfig): number | undefined {
    return this.#projects.get(config);
  }

  async run(job: FileJob, onEvent?: EventSink, recorder?: Recorder): Promise<TestResult> {
    const { path, project, isRerun } = job;
    const runner = new this.jest.Runner(this.setup.globalConfig, runnerContextOf(this.setup));
    const context = this.contexts[project] as TestContext;
    const { unsaved } = this.setup;
    const values = unsaved?.types === 'ignored' ? new ValueLog() : undefined;
    const forAgent = {
      tetherSend: onEvent,
      tetherCanRunAgain: !isRerun,
      tetherRecorder: recorder,
      tetherUnsaved: unsaved && { values },
    };
    const config = this.setup.agent ? withHiddenAgent(context.config, forAgent) : context.config;
    if (values) config.globals = { ...config.globals, [NOTE_VALUE]: values.note };
    this.#projects.set(config, project);
    const test = { path, context: { ...context, config } } as Test;
    let result: (TestResult & Noted<FileNote>) | undefined;
    let failure: unknown;
    runner.on('test-file-success', ([, success]) => void (result = success));
    runner.on('test-file-failure', ([, error]) => void (failure = error));
    for (const name of ['test-case-start', 'test-case-result'] as const) {
      runner.on(name, (args) => void onEvent?.(name, args));
    }
    // A serial run calls itself worker 1.
    const id = process.env.JEST_WORKER_ID;
    runner.on('test-file-start', () => void (process.env.JEST_WORKER_ID = id));
    const run = () => {
      if (config !== context.config) recorder?.begin(job, config);
      return runner.runTests([test], NEVER_INTERRUPTED, { serial: true });
    };
    await (this.setup.reuseCompiled ? reusingCompiledModules(this.jest.Runtime.prototype, run) : run());
    guarded(() => recorder?.end(result));
    if (!result) throw failure;
    if (result.tether) result.tether.values = values?.all;
    return result;
  }
}

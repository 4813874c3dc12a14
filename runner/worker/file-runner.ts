/** Runs one run's test files with the stock runner, in this process. */
import type { Test, TestContext, TestResult } from '@jest/test-result';
import type { Config } from '@jest/types';
import type { TestWatcher } from 'jest-watcher';
import { type EventSink, mustRunAgain, withHiddenAgent } from '../../session/agent-plan';
import { reusingCompiledModules } from '../compiled-modules';
import type { RunSetup } from '../worker-messages';
import type { JestPackages } from '../jest-packages';

const NEVER_INTERRUPTED = { isInterrupted: () => false } as TestWatcher;

export class FileRunner {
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

  config(project: number): Config.ProjectConfig {
    return (this.contexts[project] as TestContext).config;
  }

  async run(
    path: string,
    project: number,
    config: Config.ProjectConfig,
    onEvent?: EventSink,
    canRunAgain = true,
  ): Promise<TestResult> {
    const { globalConfig, changedFiles, sourcesRelatedToTestsInChangedFiles: related } = this.setup;
    const runner = new this.jest.Runner(globalConfig, {
      changedFiles: changedFiles && new Set(changedFiles),
      sourcesRelatedToTestsInChangedFiles: related && new Set(related),
    });
    const test = {
      path,
      context: {
        ...this.contexts[project],
        config: this.setup.agent ? withHiddenAgent(config, onEvent, canRunAgain) : config,
      },
    } as Test;
    let result: TestResult | undefined;
    let failure: unknown;
    runner.on('test-file-success', ([, success]) => void (result = success));
    runner.on('test-file-failure', ([, error]) => void (failure = error));
    for (const name of ['test-case-start', 'test-case-result'] as const) {
      runner.on(name, (args) => void onEvent?.(name, args));
    }
    // A serial run calls itself worker 1.
    const id = process.env.JEST_WORKER_ID;
    runner.on('test-file-start', () => void (process.env.JEST_WORKER_ID = id));
    const run = () => runner.runTests([test], NEVER_INTERRUPTED, { serial: true });
    await (this.setup.reuseCompiled ? reusingCompiledModules(this.jest.Runtime.prototype, run) : run());
    if (!result) throw failure;
    return mustRunAgain(result) ? this.run(path, project, config, onEvent, false) : result;
  }
}

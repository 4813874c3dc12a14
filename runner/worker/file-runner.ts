/** Runs the test files of one run inside a worker, with Jest's own runner. */
import type { AssertionResult, Test, TestContext, TestResult } from '@jest/test-result';
import type { Config } from '@jest/types';
import type { TestWatcher } from 'jest-watcher';
import { MUTANT_EVENT } from '../../features/mutation/shared/mutant-run';
import type { MutantSwitch } from '../../features/mutation/worker/mutant-switch';
import type { Recorder } from '../../features/reach/worker/recorder';
import { unobserved } from '../../features/records/observer/file-system';
import { OBSERVATION_EVENT } from '../../features/records/shared/observation';
import { ObservationPacker } from '../../features/records/worker/packing';
import { isSnapshotOf, type ProcessObserver } from '../../features/records/worker/process-observer';
import type { StepRecorder } from '../../features/trace/worker/step-recorder';
import type { ValueRecorder } from '../../features/values/worker/value-recorder';
import { guarded } from '../../session/guard';
import {
  type CarriesPlan,
  type EventSink,
  type FileNote,
  type Noted,
  withHiddenCircusWrapper,
} from '../../session/run-plan';
import { reusingCompiledModules } from '../compiled-modules';
import type { JestPackages } from '../jest-packages';
import { type FileJob, runnerContextOf, type RunConfig } from '../messages';

const NEVER_INTERRUPTED = { isInterrupted: () => false } as TestWatcher;

/** A run has at most one of `reach`, `values`, `steps` and `mutants`. */
export interface Recorders {
  inputs?: ProcessObserver;
  reach?: Recorder;
  values?: ValueRecorder;
  steps?: StepRecorder;
  mutants?: MutantSwitch;
}

export class FileRunner {
  readonly #projects = new WeakMap<Config.ProjectConfig, number>();
  readonly #packer = new ObservationPacker();

  private constructor(
    readonly jest: JestPackages,
    readonly runConfig: RunConfig,
    readonly contexts: TestContext[],
  ) {}

  static async create(jest: JestPackages, runConfig: RunConfig): Promise<FileRunner> {
    const contexts = runConfig.projects.map(async ({ config, moduleMap }) => {
      return { config, resolver: await jest.createResolver(config, moduleMap) } as TestContext;
    });
    return new FileRunner(jest, runConfig, await Promise.all(contexts));
  }

  /** Returns the index of the project for a config that `run` has given to Jest. */
  projectOf(config: Config.ProjectConfig): number | undefined {
    return this.#projects.get(config);
  }

  async run(
    job: FileJob,
    onEvent?: EventSink,
    { inputs, reach, values, steps, mutants }: Recorders = {},
  ): Promise<TestResult> {
    const { path, project, isRerun } = job;
    const globalConfig = withPlanOf(job, this.runConfig.globalConfig);
    const runner = new this.jest.Runner(
      inputs?.observingSeed(globalConfig) ?? globalConfig,
      runnerContextOf(this.runConfig),
    );
    const context = this.contexts[project] as TestContext;
    const { unsaved } = this.runConfig;
    const log = values?.newLog();
    // A test's result is not sent if the probes may have influenced it.
    const send: EventSink = (name, args) => {
      if (!name.startsWith('test-case-')) return onEvent?.(name, args);
      const [, { fullName, failureMessages = [] }] = args as [string, Partial<AssertionResult>];
      const isVoid = reach?.hasSeenProbes([fullName ?? '', ...failureMessages], failureMessages.length > 0);
      return isVoid ? undefined : onEvent?.(name, args);
    };
    const forCircusWrapper = {
      tetherSend: onEvent && (reach ? send : onEvent),
      tetherCanRunAgain: !isRerun,
      tetherRecorder: reach ?? log ?? steps ?? mutants,
      tetherUnsaved: unsaved && { values: log },
    };
    const config = this.runConfig.usesCircusWrapper
      ? withHiddenCircusWrapper(context.config, forCircusWrapper)
      : context.config;
    this.#projects.set(config, project);
    const test = { path, context: { ...context, config } } as Test;
    let result: (TestResult & Noted<FileNote>) | undefined;
    let failure: unknown;
    runner.on('test-file-success', ([, success]) => void (result = success));
    runner.on('test-file-failure', ([, error]) => void (failure = error));
    for (const name of ['test-case-start', 'test-case-result'] as const) {
      runner.on(name, (args) => void onEvent?.(name, args));
    }
    // In a serial run, Jest sets JEST_WORKER_ID to 1, so this worker's own id is put back.
    const id = unobserved(() => process.env.JEST_WORKER_ID);
    runner.on('test-file-start', () => void (process.env.JEST_WORKER_ID = id));
    const run = () => {
      if (config !== context.config) reach?.begin(job, config);
      values?.begin(config);
      steps?.begin(job, config);
      mutants?.begin(job, config);
      inputs?.beginFile({ config, resolver: context.resolver });
      return runner.runTests([test], NEVER_INTERRUPTED, { serial: true });
    };
    await (this.runConfig.reuseCompiled ? reusingCompiledModules(this.jest.Runtime.prototype, run) : run());
    const { hits, seenProbes = [] } = guarded(() => unobserved(() => reach?.end(result, failure))) ?? {};
    const observation = guarded(() =>
      inputs?.endFile(isSnapshotOf(path, result?.tether?.snapshotFile, globalConfig)),
    );
    if (observation) onEvent?.(OBSERVATION_EVENT, this.#packer.pack({ ...observation, hits }));
    if (seenProbes.length > 0) return { tether: { logs: [], seenProbes } } as Noted<FileNote> as TestResult;
    const recordedValues = values?.end();
    steps?.end();
    if (mutants) onEvent?.(MUTANT_EVENT, mutants.end());
    if (!result) throw failure;
    if (result.tether) result.tether.values = recordedValues;
    return result;
  }
}

/** The jobs of a run among mutants each choose their own tests. */
function withPlanOf(
  { path, mutation }: FileJob,
  config: Config.GlobalConfig,
): Config.GlobalConfig & CarriesPlan {
  if (!mutation) return config;
  return {
    ...config,
    tetherPlan: { files: [{ file: path, include: mutation.include }], bail: mutation.bail },
  };
}

/**
 * Takes the place of Jest's scheduler in a run on unsaved text, so that the watcher, its reporters and its plugins do
 * not see that run.
 */
import type * as JestResults from '@jest/test-result';
import type { Config } from '@jest/types';
import type * as JestWatcher from 'jest-watcher';
import { createRequire } from 'node:module';
import type { FileRef, FileResult, FileSelection } from '../../../protocol/messages';
import { selectionsFor } from '../../../protocol/selection';
import { planOneOff } from '../../../session/commands/one-off';
import { failuresFirst } from '../../../session/failures-first';
import { guarded } from '../../../session/guard';
import { type FileEvent, FileReports, type StartedTest } from '../../../session/results/file-reports';
import type { NotedFile, NotedTest } from '../../../session/results/translate';
import type { FileNote } from '../../../session/run-plan';
import type { Session } from '../../../session/session';
import { requireFromJest } from '../../../session/user-jest';
import type { LentWorker } from '../../mutation/shared/mutant-run';
import { type Observation, OBSERVATION_EVENT } from '../../records/shared/observation';
import type { KnownProject } from '../../records/watcher/inputs/world';
import type { RunTimes } from '../../records/watcher/keeping/run-times';
import type { RunnerClass, UnsavedTest, UnsavedText } from '../shared/unsaved-text';
import { runGlobalHook } from './global-hooks';
import type { UnsavedModules } from './modules';

export interface UnsavedRun {
  files: FileSelection[];
  unsaved: UnsavedText;
  timeoutMs?: number;
  seed?: number;
  randomize?: boolean;
  cancelled: AbortSignal;
  /** Where the run's events go. This is undefined if no client should hear of the run. */
  events?: { run: number; send(event: FileEvent): void };
  onFileResult(result: FileResult, run: FileRun): void;
}

/** One test file, and what is known so far about its run. */
interface FileRun extends UnsavedTest {
  ref: FileRef;
  project: KnownProject;
  startedAt: number;
  observation?: Observation;
  note?: FileNote;
}

export class UnsavedScheduler {
  constructor(
    private readonly session: Session,
    private readonly modules: UnsavedModules,
    private readonly runTimes: RunTimes,
    private readonly watcherConfig: () => Config.GlobalConfig,
  ) {}

  get shufflesTests(): boolean {
    return this.watcherConfig().randomize === true;
  }

  async execute(run: UnsavedRun): Promise<void> {
    const { files, unsaved, cancelled, events, seed, randomize } = run;
    const tests = this.#chosenTests(run);
    if (tests.length === 0) return;
    const config = this.#configFor(files);
    if (seed !== undefined) config.seed = seed;
    if (randomize) config.randomize = true;
    const runner = runnerFor(tests, config, unsaved);
    const reports = new FileReports(this.session, {
      id: events?.run ?? 0,
      config,
      fileCount: tests.length,
      texts: unsaved.texts,
      publish: (event) => events?.send(event),
    });
    for (const [name, listener] of Object.entries(listenersFor(run, reports)))
      runner.on(name, (args) => void (cancelled.aborted || guarded(() => listener(args))));
    await this.#betweenGlobalHooks(tests, config, () =>
      runner.runTests(tests, interruptedBy(cancelled), { serial: false }),
    ).finally(() => reports.end());
  }

  /** Lends `work` some workers that may run these test files any number of times. It is told their projects, in order. */
  async lendWorkers(
    { files, unsaved, ...loan }: Pick<UnsavedRun, 'files' | 'unsaved' | 'cancelled'> & { count: number },
    work: (worker: LentWorker, projects: Config.ProjectConfig[]) => Promise<void>,
  ): Promise<void> {
    const tests = this.#chosenTests({ files });
    if (!tests[0]) return;
    const [config, { path }] = [this.#configFor(files), tests[0]];
    const projects = [...new Set(tests.map(({ context }) => context))];
    const configs = projects.map((project) => project.config);
    await this.#betweenGlobalHooks(tests, config, () =>
      runnerFor(tests, config, unsaved).lendWorkers({
        ...loan,
        projects,
        path,
        work: (worker) => work(worker, configs),
      }),
    );
  }

  #configFor(files: FileSelection[]): Config.GlobalConfig {
    const { changes } = planOneOff({ files }, this.session, this.watcherConfig());
    return { ...this.watcherConfig(), ...changes, collectCoverage: false };
  }

  async #betweenGlobalHooks(
    tests: FileRun[],
    config: Config.GlobalConfig,
    work: () => Promise<void>,
  ): Promise<void> {
    const projects = [...new Set(tests.map(({ context }) => context.config))];
    this.runTimes.begin();
    try {
      await runGlobalHook('globalSetup', config, projects);
      await work().finally(() => runGlobalHook('globalTeardown', config, projects));
    } finally {
      this.runTimes.end();
    }
  }

  #chosenTests({ files, timeoutMs }: Pick<UnsavedRun, 'files' | 'timeoutMs'>): FileRun[] {
    const { projectNames, results } = this.session;
    const asked = new Set(files.map(({ file }) => file));
    const tests = this.modules.projects.flatMap((project) => {
      const { config, haste, testPaths } = project.watched;
      if (!haste) return [];
      const context = { config, moduleMap: haste.moduleMap } as JestResults.TestContext;
      return testPaths
        .flatMap((path) => (asked.has(path) ? projectNames.refOf(config, path) : []))
        .filter((ref) => selectionsFor(files, ref).length > 0)
        .map((ref) => {
          const silenceLimitMs = timeoutMs && timeoutMs + 2 * (results.get(ref)?.durationMs ?? 0);
          return { path: ref.file, context, silenceLimitMs, ref, project, startedAt: Date.now() };
        });
    });
    return failuresFirst(tests, this.session, ({ ref }) => ref);
  }
}

function runnerFor([test]: FileRun[], config: Config.GlobalConfig, unsaved: UnsavedText) {
  const path = (test as FileRun).context.config.runner;
  return new (createRequire(path)(path) as RunnerClass)(config, { unsaved });
}

function interruptedBy(cancelled: AbortSignal): JestWatcher.TestWatcher {
  const watcher = new (requireFromJest<typeof JestWatcher>('jest-watcher').TestWatcher)({
    isWatchMode: true,
  });
  const interrupt = () => void watcher.setState({ interrupted: true });
  if (cancelled.aborted) interrupt();
  else cancelled.addEventListener('abort', interrupt);
  return watcher;
}

/** Returns the listeners for a runner's events, keyed by event name. */
function listenersFor(run: UnsavedRun, reports: FileReports): Record<string, (args: never) => void> {
  const ended = (test: FileRun, jestResult: NotedFile) =>
    reports.fileEnded(test, jestResult, (read) => {
      // Only a run on the saved files can tell which snapshots are obsolete.
      const result = { ...read, obsoleteSnapshots: undefined };
      run.onFileResult(result, { ...test, note: jestResult.tether });
      return result;
    });
  const failed = (test: FileRun, error: unknown) => {
    const { buildFailureTestResult } = requireFromJest<typeof JestResults>('@jest/test-result');
    ended(test, buildFailureTestResult(test.path, error as never));
  };
  return {
    'test-file-start'([test]: [FileRun]) {
      test.startedAt = Date.now();
      reports.fileStarted(test);
    },
    'test-case-start': ([path, test]: [string, StartedTest]) => reports.testStarted(path, test),
    'test-case-result': ([path, test]: [string, NotedTest]) => reports.testEnded(path, test),
    [OBSERVATION_EVENT]: ([test, observation]: [FileRun, Observation]) =>
      void (test.observation = observation),
    'test-file-failure': ([test, error]: [FileRun, unknown]) => failed(test, error),
    'test-file-success'([test, result]: [FileRun, NotedFile]) {
      if (result.testResults.length > 0 || result.testExecError || result.tether?.setAside?.length)
        ended(test, result);
      else failed(test, { message: 'Your test suite must contain at least one test.' });
    },
  };
}

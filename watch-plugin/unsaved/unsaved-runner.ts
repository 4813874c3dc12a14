/** Runs test files on unsaved text, straight in the runner's workers: Jest's watcher, its reporters and its plugins see nothing. */
import type * as JestResults from '@jest/test-result';
import type { Config } from '@jest/types';
import { createRequire } from 'node:module';
import type { FileRef, FileResult, FileSelection, TestRef, TestResult } from '../../protocol/messages';
import { selectionsFor } from '../../protocol/selection';
import type { FileNote, Noted, TestNote } from '../../session/agent-plan';
import { EditorLines } from '../../session/editor-lines';
import { guarded } from '../../session/guard';
import { compileFilter, readResult } from '../../session/readable-result';
import { type Observation, OBSERVATION_EVENT } from '../../session/records/observation';
import type { Session } from '../../session/session';
import { type NotedFile, type NotedTest, titlesOf, translateTest } from '../../session/translate';
import type { RunnerStatics, UnsavedTest, UnsavedText } from '../../session/unsaved';
import { requireFromJest } from '../../session/user-jest';
import { planOneOff } from '../one-off';
import type { RunTimes } from '../records/run-times';
import type { KnownProject } from '../records/world';
import { runGlobalHook } from './global-hooks';
import type { UnsavedModules } from './modules';
import { failuresFirst } from '../../session/failures-first';

export interface UnsavedRun {
  files: FileSelection[];
  unsaved: UnsavedText;
  timeoutMs?: number;
  cancelled: AbortSignal;
  onFileStart?(ref: FileRef, total: number): void;
  onTestStart?(ref: FileRef, test: TestRef): void;
  onTestResult?(ref: FileRef, test: TestResult): void;
  onFileResult(result: FileResult, run: FileRun): void;
}

export interface FileRun {
  project: KnownProject;
  startedAt: number;
  observation?: Observation;
  note?: FileNote;
}

interface ChosenFile extends UnsavedTest {
  ref: FileRef;
  project: KnownProject;
}

type TestEvent = [path: string, NotedTest & Noted<TestNote>];

export class UnsavedRunner {
  constructor(
    private readonly session: Session,
    private readonly modules: UnsavedModules,
    private readonly runTimes: RunTimes,
    private readonly watcherConfig: () => Config.GlobalConfig,
  ) {}

  get shufflesTests(): boolean {
    return this.watcherConfig().randomize === true;
  }

  async execute(execution: UnsavedRun): Promise<void> {
    const { files, unsaved, cancelled } = execution;
    const tests = this.#chosen(execution);
    const projects = [...new Set(tests.map(({ context }) => context.config))];
    const runner = projects[0]?.runner;
    if (!runner) return;
    const { changes } = planOneOff({ files }, this.session, this.watcherConfig());
    const config = { ...this.watcherConfig(), ...changes, collectCoverage: false };
    const { runUnsaved } = createRequire(runner)(runner) as RunnerStatics;
    const listener = new ResultCollector(execution, tests, config);
    this.runTimes.begin();
    try {
      await runGlobalHook('globalSetup', config, projects);
      const emit = (name: string, args: unknown) =>
        !cancelled.aborted && guarded(() => listener.onEvent(name, args));
      await runUnsaved({ config, tests, unsaved, cancelled, emit }).finally(() =>
        runGlobalHook('globalTeardown', config, projects),
      );
    } finally {
      this.runTimes.end();
    }
  }

  #chosen({ files, timeoutMs }: UnsavedRun): ChosenFile[] {
    const { projectNames, results } = this.session;
    const asked = new Set(files.map(({ file }) => file));
    const tests = this.modules.projects.flatMap((project) => {
      const { config, haste, testPaths } = project.watched;
      if (!haste) return [];
      const context = { config, moduleMap: haste.moduleMap };
      return testPaths
        .flatMap((path) => (asked.has(path) ? projectNames.refOf(config, path) : []))
        .filter((ref) => selectionsFor(files, ref).length > 0)
        .map((ref) => {
          const silenceLimitMs = timeoutMs && timeoutMs + 2 * (results.get(ref)?.durationMs ?? 0);
          return { path: ref.file, context, silenceLimitMs, ref, project };
        });
    });
    return failuresFirst(tests, this.session, ({ ref }) => ref);
  }
}

/** Does for one such run what Jest's scheduler and our reporter do for any other. */
class ResultCollector {
  readonly #open = new Map<ChosenFile, FileRun>();
  readonly #nameFilter?: RegExp;

  constructor(
    private readonly execution: UnsavedRun,
    private readonly tests: ChosenFile[],
    config: Config.GlobalConfig,
  ) {
    this.#nameFilter = compileFilter(config.testNamePattern);
  }

  onEvent(name: string, args: unknown): void {
    if (name.startsWith('test-case-')) return this.#onTestEvent(name, ...(args as TestEvent));
    const [{ path, context }, outcome] = args as [UnsavedTest, unknown];
    const test = this.tests.find((each) => each.path === path && each.context === context);
    if (!test) return;
    if (name === 'test-file-start') {
      this.#open.set(test, { project: test.project, startedAt: Date.now() });
      return this.execution.onFileStart?.(test.ref, this.tests.length);
    }
    const run = this.#open.get(test);
    if (!run) return;
    if (name === OBSERVATION_EVENT) return void (run.observation = outcome as Observation);
    this.#open.delete(test);
    const { buildFailureTestResult } = requireFromJest<typeof JestResults>('@jest/test-result');
    const failure = (error: unknown) => buildFailureTestResult(path, error as never);
    let result = (name === 'test-file-success' ? outcome : failure(outcome)) as NotedFile;
    if (result.testResults.length === 0 && !result.testExecError && !result.tether?.setAside?.length)
      result = failure({ message: 'Your test suite must contain at least one test.' });
    // Only the disk can say which of its snapshots are obsolete.
    const read = {
      ...readResult(test.ref, result, this.#nameFilter, this.#linesOf(path)),
      obsoleteSnapshots: undefined,
    };
    this.execution.onFileResult(read, { ...run, note: result.tether });
  }

  /** If the file runs in two projects at once, the event is dropped, and the file's result reports the test. */
  #onTestEvent(name: string, path: string, test: NotedTest): void {
    const [file, other] = [...this.#open.keys()].filter((each) => each.path === path);
    if (!file || other || !test.tether) return;
    const { nth } = test.tether;
    if (name === 'test-case-start') this.execution.onTestStart?.(file.ref, { titles: titlesOf(test), nth });
    else
      this.execution.onTestResult?.(file.ref, translateTest(path, test, nth, undefined, this.#linesOf(path)));
  }

  #linesOf(path: string): EditorLines {
    return new EditorLines(path, this.execution.unsaved.texts);
  }
}

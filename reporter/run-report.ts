import type { AggregatedResult, Test } from '@jest/test-result';
import type { Config } from '@jest/types';
import type { FileRef, FileResult, TestRef } from '../protocol/messages';
import { fileKey } from '../protocol/results';
import { namesakeCounter } from '../protocol/selection';
import { TetherError } from '../protocol/tether-error';
import { unreadableResult } from '../protocol/validation';
import { type Noted, type TestNote, usesOurRunner, withAgent } from '../session/agent-plan';
import { guarded } from '../session/guard';
import { projectName } from '../session/project-name';
import { RunningLogs } from '../session/running-logs';
import type { JestRun, Session } from '../session/session';
import { jestMajor } from '../session/user-jest';
import { CoverageReport } from './coverage-report';
import { TestEventBuffer } from './test-event-buffer';
import { compileFilter, readResult } from '../session/readable-result';
import {
  execFailure,
  type NotedFile,
  type NotedTest,
  styledTestsIn,
  titlesOf,
  translateTest,
} from '../session/translate';

export type StartedTest = { ancestorTitles: string[]; title: string } & Noted<TestNote>;

interface OpenFile {
  ref: FileRef;
  /** What the agent calls the project: it does not know of a number after the name. */
  projectName: string | null;
  events: TestEventBuffer;
  /** Titles that the file is known to have more than once. Only the agent can tell those apart as they stream. */
  ambiguous: Set<string>;
  timesStarted: (titles: string[]) => number;
  timesEnded: (titles: string[]) => number;
}

/** Publishes one run. */
export class RunReport {
  readonly #nameFilter?: RegExp;
  readonly #coverage = new CoverageReport();
  readonly #openFiles = new Map<string, OpenFile>();
  #filesDone = 0;

  constructor(
    private readonly session: Session,
    private readonly run: JestRun,
    private readonly config: Config.GlobalConfig,
    private readonly fileCount: number,
  ) {
    this.#nameFilter = compileFilter(config.testNamePattern);
  }

  fileStarted(test: Test): void {
    const ref = this.#refOf(test);
    const known = this.session.results.get(ref)?.tests ?? [];
    const ambiguous = new Set(known.filter(({ nth }) => nth > 0).map(({ titles }) => JSON.stringify(titles)));
    this.#openFiles.set(fileKey(ref), {
      ref,
      projectName: projectName(test.context.config, this.config),
      events: new TestEventBuffer(test, { isWatching: this.session.hello.watching, files: this.fileCount }),
      ambiguous,
      timesStarted: namesakeCounter(),
      timesEnded: namesakeCounter(),
    });
    this.session.records?.started(ref, test.context.config);
    if (this.run.plan?.snapshots) this.#bringAgent(test);
    const progress = { done: this.#filesDone, total: this.fileCount };
    this.session.publish({ type: 'file-start', run: this.run.id, ...ref, progress });
  }

  testStarted(path: string, started: StartedTest): void {
    const file = this.#streamingFile(path, started);
    const titles = titlesOf(started);
    const nth = file && (started.tether?.nth ?? soleNth(file, titles, file.timesStarted));
    if (!file || nth === undefined) return;
    const test: TestRef = { titles, nth };
    file.events.offer(() =>
      this.session.publish({ type: 'test-start', run: this.run.id, ...file.ref, test }),
    );
  }

  testEnded(path: string, result: NotedTest): void {
    // An updated snapshot is written only when its file ends. Until then a pass could still come to nothing.
    if (this.#updatesSnapshots) return;
    const file = this.#streamingFile(path, result);
    const nth = file && (result.tether?.nth ?? soleNth(file, titlesOf(result), file.timesEnded));
    if (!file || nth === undefined) return;
    file.events.offer(() => {
      const test = translateTest(path, result, nth);
      if (this.session.records?.isOvertaken(file.ref)) test.outdated = true;
      this.session.publish({ type: 'test-result', run: this.run.id, ...file.ref, test });
    });
  }

  fileEnded(test: Test, jestResult: NotedFile): void {
    const ref = this.#refOf(test);
    const open = this.#openFiles.get(fileKey(ref));
    open?.events.drop();
    const logged = open && this.#takeLogs(open);
    this.#openFiles.delete(fileKey(ref));
    this.#filesDone++;
    const result = readResult(ref, jestResult, this.#nameFilter);
    // The worker has died, and with it the result that would have had the logs.
    if (logged && !jestResult.tether && result.tests.length === 0)
      result.logs = [logged, ...logged.tests].flatMap(({ logs = [] }) => logs);
    guarded(() => this.session.styledTests.set(ref.file, styledTestsIn(jestResult)));
    // Jest lists the snapshots that it has just removed as if they were still there.
    if (this.config.updateSnapshot === 'all') result.obsoleteSnapshots &&= [];
    const cannotWrite = jestResult.tether?.cannotWrite;
    if (cannotWrite) this.run.refusal = new TetherError(cannotWrite, 'cannot-write');
    guarded(() => this.#coverage.add(result, jestResult));
    const shown = guarded(() => this.session.records?.finished(result)) ?? result;
    this.session.publish({ type: 'file-result', run: this.run.id, ...shown });
  }

  /** Call before `end`, in a run with coverage. */
  locateCoverage(): Promise<void> {
    return this.#coverage.locate();
  }

  end(results: AggregatedResult): void {
    for (const { ref, events } of this.#openFiles.values()) {
      events.drop();
      if (results.wasInterrupted || results.runExecError || this.#hasBailed(results)) continue;
      const missing = unreadableResult(ref, "The project's `runner` started it, and reported no result.");
      const shown = this.session.records?.finished(missing) ?? missing;
      this.session.publish({ type: 'file-result', run: this.run.id, ...shown });
    }
    guarded(() => {
      if (!this.session.hub.hasClients) return;
      for (const event of this.#coverage.events(this.run.id, results.coverageMap))
        this.session.publish(event);
    });
    const { updateSnapshot } = this.config;
    const error = results.runExecError && execFailure(results.runExecError);
    const orphans = updateSnapshot === 'all' ? [] : [...new Set(results.snapshot.filesRemovedList)];
    const unfinished = [...this.#openFiles.values()].flatMap((open) => this.#takeLogs(open) ?? []);
    this.session.endRun({
      unfinished: unfinished.length > 0 ? unfinished : undefined,
      outcome: error
        ? 'failed'
        : results.wasInterrupted && !this.#hasBailed(results)
          ? 'cancelled'
          : 'completed',
      error,
      obsoleteSnapshotFiles: results.numTotalTestSuites > 0 ? orphans : undefined,
    });
  }

  get #updatesSnapshots(): boolean {
    return this.run.plan?.snapshots !== undefined || this.config.updateSnapshot === 'all';
  }

  #takeLogs({ ref, projectName: project }: OpenFile): FileResult | undefined {
    const logged = RunningLogs.of(this.run).take(ref.file, project);
    return logged && { ...ref, ...logged };
  }

  #hasBailed({ numFailedTests }: AggregatedResult): boolean {
    return this.config.bail > 0 && numFailedTests >= this.config.bail;
  }

  #refOf(test: Test): FileRef {
    return this.session.projectNames.refOf(test.context.config, test.path);
  }

  /** Jest gives a streamed test the wrong project, so only the agent can place one whose file runs in two at once. */
  #streamingFile(path: string, { tether }: Noted<TestNote>): OpenFile | undefined {
    const candidates = [...this.#openFiles.values()].filter(
      (open) => open.ref.file === path && (!tether || tether.project === open.projectName),
    );
    return candidates.length === 1 ? candidates[0] : undefined;
  }

  /** Only the agent may write snapshots in a one-off run. A stock runner reads the config after this event. */
  #bringAgent(test: Test): void {
    const { config } = test.context;
    if (usesOurRunner(config)) return;
    const plan =
      jestMajor() > 27
        ? {}
        : { tetherPlan: this.run.plan && this.session.projectNames.withIds(this.run.plan) };
    test.context = { ...test.context, config: { ...withAgent(config), ...plan } };
  }
}

/** 0 for the first test of its titles, and undefined where it may have a namesake: the file's result settles those. */
function soleNth(file: OpenFile, titles: string[], timesSeen: (titles: string[]) => number): 0 | undefined {
  return timesSeen(titles) === 0 && !file.ambiguous.has(JSON.stringify(titles)) ? 0 : undefined;
}

import type { AggregatedResult, Test } from '@jest/test-result';
import type { Config } from '@jest/types';
import type { FileResult } from '../protocol/messages';
import { TetherError } from '../protocol/tether-error';
import { unreadableResult } from '../protocol/validation';
import { guarded } from '../session/guard';
import { FileReports, type OpenFile, type StartedTest } from '../session/results/file-reports';
import { RunningLogs } from '../session/results/running-logs';
import { execFailure, type NotedFile, type NotedTest, styledTestsIn } from '../session/results/translate';
import { usesOurRunner, withCircusWrapper } from '../session/run-plan';
import type { JestRun, Session } from '../session/session';
import { jestMajor } from '../session/user-jest';
import { CoverageReport } from './coverage-report';

/** Publishes the events of one of Jest's runs to the session. */
export class RunReport {
  readonly #coverage = new CoverageReport();
  readonly #files: FileReports;

  constructor(
    private readonly session: Session,
    private readonly run: JestRun,
    private readonly config: Config.GlobalConfig,
    fileCount: number,
  ) {
    this.#files = new FileReports(session, {
      id: run.id,
      config,
      fileCount,
      publish(event) {
        if (event.type === 'test-result' && session.records?.isOvertaken(event)) event.test.outdated = true;
        session.publish(event);
      },
    });
  }

  fileStarted(test: Test): void {
    this.session.records?.started(this.#files.refOf(test), test.context.config);
    this.#files.fileStarted(test);
    if (this.run.plan?.snapshots) this.#addCircusWrapper(test);
  }

  testStarted(path: string, started: StartedTest): void {
    this.#files.testStarted(path, started);
  }

  testEnded(path: string, result: NotedTest): void {
    // An updated snapshot is written only when its test file ends. Until then, a pass is not final, so it is not
    // reported.
    if (!this.#updatesSnapshots) this.#files.testEnded(path, result);
  }

  fileEnded(test: Test, jestResult: NotedFile): void {
    this.#files.fileEnded(test, jestResult, (result, open) => {
      const logged = open && this.#takeLogs(open);
      // The worker has died without sending the result that would have held the logs, so the logs streamed so far are
      // used.
      if (logged && !jestResult.tether && result.tests.length === 0)
        result.logs = [logged, ...logged.tests].flatMap(({ logs = [] }) => logs);
      guarded(() => this.session.styledTests.set(result.file, styledTestsIn(jestResult)));
      // Jest lists the snapshots that it has just removed as if they were still there.
      if (this.config.updateSnapshot === 'all') result.obsoleteSnapshots &&= [];
      const cannotWrite = jestResult.tether?.cannotWrite;
      if (cannotWrite) this.run.refusal = new TetherError(cannotWrite, 'cannot-write');
      guarded(() => this.#coverage.add(result, jestResult));
      const { added = 0, updated = 0 } =
        (jestResult.snapshot as Partial<NotedFile['snapshot']> | undefined) ?? {};
      return guarded(() => this.session.records?.finished(result, added + updated > 0)) ?? result;
    });
  }

  /** Call before `end`, in a run with coverage. */
  locateCoverage(): Promise<void> {
    return this.#coverage.locate();
  }

  end(results: AggregatedResult): void {
    this.#files.end();
    for (const { ref } of this.#files.open) {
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
    const unfinished = this.#files.open.flatMap((open) => this.#takeLogs(open) ?? []);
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

  /**
   * Makes a stock runner run this file with the circus wrapper, because only the wrapper may write snapshots in a
   * one-off run. This works because a stock runner reads the config after it has reported the file's start.
   */
  #addCircusWrapper(test: Test): void {
    const { config } = test.context;
    if (usesOurRunner(config)) return;
    const plan =
      jestMajor() > 27
        ? {}
        : { tetherPlan: this.run.plan && this.session.projectNames.withIds(this.run.plan) };
    test.context = { ...test.context, config: { ...withCircusWrapper(config), ...plan } };
  }
}

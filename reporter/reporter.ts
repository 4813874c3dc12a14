import type { AggregatedResult, Reporter, ReporterContext, Test } from '@jest/reporters';
import type { Config } from '@jest/types';
import type { DebugPlan } from '../common/launch-folder';
import { guarded, reportFault } from '../session/guard';
import { warnOfFeaturesOff } from '../session/patch-check';
import type { StartedTest } from '../session/results/file-reports';
import type { NotedFile, NotedTest } from '../session/results/translate';
import { openSession, type Session } from '../session/session';
import { RunReport } from './run-report';

/**
 * How long a Jest that is not watching waits for a client that has stopped answering, before its tests and after them.
 */
const CONNECT_STALL_MS = 100;
const FLUSH_STALL_MS = 500;

/** Adapts Jest's reporter interface to a RunReport. Jest makes a new reporter for every run. */
export default class TetherReporter implements Reporter {
  readonly #config: Config.GlobalConfig;
  readonly #session?: Session;
  #report?: RunReport;
  #results?: AggregatedResult;

  constructor(config: Config.GlobalConfig, _options: unknown, context?: ReporterContext) {
    this.#config = config;
    this.#session = guarded(() => openSession(config));
    if (!this.#session || !context) return;
    this.#session.startRun = context.startRun;
    // Jest keeps these two fields from its last run of changed files, and would limit a one-off run's coverage to those
    // files.
    if (this.#session.plan)
      Object.assign(context, { changedFiles: undefined, sourcesRelatedToTestsInChangedFiles: undefined });
  }

  async onRunStart(results: AggregatedResult): Promise<void> {
    const session = this.#session;
    // A watcher that runs only on command still starts a run of no files for each save. Clients need not see that run.
    if (!session || (!session.policy.runsOnSave && !session.run && results.numTotalTestSuites === 0)) return;
    // Tests that run in this process would block the handshake with a client until they end.
    if (!session.hello.watching) await session.hub.settle(CONNECT_STALL_MS);
    guarded(() => {
      // An editor that has launched this Jest under its debugger knows the run by this id.
      const { id } = (this.#config as { tetherPlan?: DebugPlan }).tetherPlan ?? {};
      const run = session.beginRun(id ? [id] : []);
      if (!run.hasReporter)
        this.#report = new RunReport(session, run, this.#config, results.numTotalTestSuites);
      run.hasReporter = true;
      session.emit('reporting');
      if (session.hello.watching || session.hub.hasClients) warnOfFeaturesOff(session.hello.watching);
    });
  }

  onTestFileStart(test: Test): void {
    guarded(() => this.#report?.fileStarted(test));
  }

  onTestCaseStart(test: Test, started: StartedTest): void {
    guarded(() => this.#report?.testStarted(test.path, started));
  }

  onTestCaseResult(test: Test, result: NotedTest): void {
    guarded(() => this.#report?.testEnded(test.path, result));
  }

  onTestFileResult(test: Test, result: NotedFile): void {
    if (!this.#report) return;
    guarded(() => this.#report?.fileEnded(test, result));
    // The circus wrapper's notes are removed, because they would otherwise show in the output of `--json`.
    delete result.tether;
    guarded(() => result.testResults.forEach((each) => delete each.tether));
  }

  async onRunComplete(_contexts: unknown, results: AggregatedResult): Promise<void> {
    this.#results = results;
    const isAborted = results.runExecError !== undefined || results.wasInterrupted;
    if (!this.#config.collectCoverage || isAborted) this.#end();
    else if (this.#session?.hub.hasClients) await this.#report?.locateCoverage().catch(reportFault);
    await this.#flush();
  }

  /**
   * Ends the report. Jest calls this method once all reporters are done, so its own reporter has worked out the
   * coverage by now.
   */
  getLastError(): undefined {
    if (this.#report) {
      this.#end();
      void this.#flush();
    }
    if (this.#results) guarded(() => this.#session?.emit('reported', this.#results as AggregatedResult));
    return undefined;
  }

  #end(): void {
    const [report, results] = [this.#report, this.#results];
    this.#report = undefined;
    if (results) guarded(() => report?.end(results));
  }

  /**
   * Outside watch mode, waits until the clients have been sent everything, and hangs up if that stalls. Data that a
   * client does not read would keep a finished Jest alive.
   */
  async #flush(): Promise<void> {
    if (!this.#session || this.#session.hello.watching) return;
    if (!(await this.#session.hub.settle(FLUSH_STALL_MS))) this.#session.hub.hangUp();
  }
}

import { basename } from 'node:path';
import { testsAtLine } from '../../client/coverage';
import type { JestProcess } from '../../client/jest-process';
import type { LineStates } from '../../features/reach/editor/line-states';
import type { CoverageEvent, FileRef, JestEvent, TestRef } from '../../protocol/messages';
import { TetherError } from '../../protocol/tether-error';
import type { Services } from '../services';
import { targetsOfTests, withTargets } from '../tree/queries';
import type { Target } from '../tree/targets';
import type { TestTree } from '../tree/test-tree';
import type { Watchers } from '../watchers/watchers';
import { inEditor } from './causes';
import { Run } from './run';
import type { RunTracker } from './run-tracker';
import type { Runs } from './runs';

type Test = FileRef & TestRef;

/** The coverage of one run of one Jest. */
interface Report {
  run?: Run;
  tests: Test[];
  files: CoverageEvent[];
}

type Collaborators = Services<'scope' | 'queue' | 'view'> & {
  tree: TestTree;
  tracker: RunTracker;
  runs: Runs;
  watchers: Watchers;
  lineStates: LineStates;
};

/** Collects the coverage of any run for the view, and finds the tests that reach a line. */
export class Coverage {
  readonly #arriving = new Map<JestProcess, Report>();
  readonly #reportsOfRun = new WeakMap<Run, Report[]>();

  constructor(private readonly parts: Collaborators) {}

  /** Call this after the `RunTracker` has handled the same event. */
  onEvent(event: JestEvent, jest: JestProcess): void {
    const { scope, tree, tracker, queue, view } = this.parts;
    if (event.type === 'run-start')
      this.#arriving.set(jest, { run: tracker.runOf(jest), tests: [], files: [] });
    const report = this.#arriving.get(jest);
    if (!report) return;
    if (event.type === 'coverage-tests') report.tests = event.tests;
    if (event.type === 'coverage' && scope.owns(event.file)) report.files.push(event);
    if (event.type !== 'run-end') return;
    this.#arriving.delete(jest);
    const { run, tests, files } = report;
    if (files.length === 0) return;
    if (run) this.#reportsOfRun.get(run)?.push(report);
    const requestingRun = run?.request?.coverage ? run : undefined;
    void queue.add(() => view.showCoverage(files, targetsOfTests(tree, tests), requestingRun));
  }

  /** Finds the tests that reach a line. With reach on, it uses the recordings. Otherwise it runs tests with coverage. */
  async testsReaching(file: string, line: number): Promise<(Test & { target: Target })[]> {
    const { tree, lineStates } = this.parts;
    if (!lineStates.canAnswerFor(file)) return withTargets(tree, await this.#measure(file, line));
    const tests = await lineStates.testsAt(file, line);
    if (tests.length > 0) return withTargets(tree, tests);
    throw new TetherError(
      `No test that has run reaches line ${line} of ${basename(file)}. Choose a line with code, or run the related tests first.`,
    );
  }

  /**
   * Runs the related tests with coverage, because earlier coverage may be of other code or of fewer tests. Resolves to
   * an empty list if the run was refused or cancelled.
   */
  async #measure(file: string, line: number): Promise<Test[]> {
    const { runs, watchers } = this.parts;
    const run = new Run(
      inEditor(`Find the tests that reach ${basename(file)}:${line}`),
      `Reaching ${basename(file)}`,
      {},
    );
    const reports: Report[] = [];
    this.#reportsOfRun.set(run, reports);
    const wasCarriedOut = await runs.perform(run, (send) =>
      watchers.forRelated(file, run.signal, (jest) => {
        if (jest.can('coverage-per-test'))
          return send(jest, { type: 'run', related: [file], coverage: true });
        throw new TetherError(
          "Coverage per test needs `runner: 'jest-tether/runner'` and `coverageProvider: 'babel'` in the Jest config.",
        );
      }),
    );
    if (!wasCarriedOut) return [];

    const byReport = reports.flatMap(({ tests, files }) =>
      files
        .filter((event) => event.file === file)
        .map((event) => testsAtLine(event, line).flatMap((index) => tests[index] ?? [])),
    );
    const tests = byReport.flat();
    if (tests.length === 0) {
      throw new TetherError(
        byReport.length === 0
          ? `Jest collects no coverage from ${basename(file)}. Check collectCoverageFrom in its config.`
          : `No test reaches line ${line} of ${basename(file)}, unless it runs as a module loads. Choose a line in a function.`,
      );
    }
    return tests;
  }
}

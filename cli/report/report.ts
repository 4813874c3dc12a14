/** Builds the JSON that `results`, `run`, `key` and `check` print. Fields may be added, but existing fields must not change. */
import type { CoverageTotals } from '../../client/coverage';
import type { Failure, FileRef, FileResult, Log, TestResult, TestStatus } from '../../protocol/messages';
import { testKey } from '../../protocol/results';
import { attributeLogs, buildTree, walkTree } from '../../workspace/outline/tree';
import { outlineOfFile } from './outline-of';

export interface ReportedTest {
  file: string;
  project: string | null;
  titles: string[];
  line: number | null;
  status: Exclude<TestStatus, 'not-run'>;
  durationMs: number | null;
  errors: Pick<Failure, 'message' | 'line' | 'expected' | 'actual'>[];
  logs: Pick<Log, 'text' | 'line'>[];
  flaky?: boolean;
  outdated?: boolean;
  /** Set by `check` for a failure that is known to happen on the base of the change too. */
  failedBefore?: boolean;
}

/** A test that has both passed and failed in repeated runs. Without `titles`, it is a file that failed outside its tests. */
export interface VariedTest extends FileRef {
  titles: string[];
  passed: number;
  failed: number;
  /** The seed of the first run in which it failed. */
  seed: number;
}

export interface Report {
  tests: ReportedTest[];
  fileErrors: (Pick<ReportedTest, 'file' | 'project' | 'outdated' | 'failedBefore'> & {
    message: string;
    line?: number;
  })[];
  /** How long each file took in all, and to load. Null stands for a time that is not known. */
  files?: (FileRef & { durationMs: number | null; loadMs: number | null })[];
  /** Set by `run --repeat`, `--randomize` and `--seed`. There is one seed for each run. */
  seeds?: number[];
  varied?: VariedTest[];
  coverage?: CoverageTotals;
  /** The reasons why Jest fails the run, other than failed tests and failed files. */
  runErrors?: { message: string }[];
  /** Set by `results`: the test files in which some or all tests have no result. */
  incomplete?: FileRef[];
  /** The reasons why the report may lack some tests. Commands such as `reach` set this. */
  warnings?: string[];
}

/** The full failure behind each reported error. The JSON has no stack traces, but the text output shows them. */
const failures = new WeakMap<object, Failure>();

function rememberFailure<Reported extends object>(failure: Failure, reported: Reported): Reported {
  failures.set(reported, failure);
  return reported;
}

export const fullFailureOf = (reported: { message: string }): Failure =>
  failures.get(reported) ?? { ...reported, stack: [] };

export async function buildReport(
  results: FileResult[],
  isWanted: (result: FileResult, test: TestResult) => boolean = () => true,
  hasFailedBefore: (result: FileResult, test?: TestResult) => boolean = () => false,
): Promise<Report> {
  const sorted = results.toSorted(
    (a, b) => a.file.localeCompare(b.file) || (a.project ?? '').localeCompare(b.project ?? ''),
  );
  const completed = await Promise.all(sorted.map(fillFromSource));
  return {
    tests: completed.flatMap((result) =>
      result.tests.flatMap((test) => {
        const reported = isWanted(result, test) && reportTest(result, test);
        return reported ? { ...reported, failedBefore: hasFailedBefore(result, test) || undefined } : [];
      }),
    ),
    fileErrors: sorted.flatMap((result) => {
      const { file, project, error, outdated } = result;
      if (!error) return [];
      const failedBefore = hasFailedBefore(result) || undefined;
      return rememberFailure(error, {
        file,
        project,
        message: error.message,
        line: error.line,
        outdated,
        failedBefore,
      });
    }),
  };
}

export const timesOf = (results: FileResult[]): Report['files'] =>
  results
    .map(({ file, project, durationMs = null, loadMs = null }) => ({ file, project, durationMs, loadMs }))
    .sort((a, b) => a.file.localeCompare(b.file));

export const hasFailed = ({ tests, fileErrors, runErrors = [] }: Report): boolean =>
  fileErrors.length + runErrors.length > 0 || tests.some(({ status }) => status === 'failed');

function reportTest({ file, project }: FileResult, test: TestResult): ReportedTest | undefined {
  const { titles, status, line = null, durationMs = null, errors = [], logs = [], flaky, outdated } = test;
  if (status === 'not-run') return undefined;
  return {
    file,
    project,
    titles,
    line,
    status,
    durationMs,
    errors: errors.map((error) => {
      const { message, line, expected, actual } = error;
      return rememberFailure(error, { message, line, expected, actual });
    }),
    logs: logs.map(({ text, line }) => ({ text, line })),
    flaky,
    outdated,
  };
}

/**
 * Fills in each test's line and logs by parsing the test file. Without the runner, Jest knows neither the line of a
 * test nor which test wrote a log.
 */
async function fillFromSource(result: FileResult): Promise<FileResult> {
  if (result.tests.every(({ status, line }) => status === 'not-run' || line !== undefined)) return result;
  const outline = await outlineOfFile(result.file);
  if (!outline) return result;
  const withLogs = attributeLogs(outline, result);
  const lines = new Map<string, number | undefined>();
  for (const { test, range } of walkTree(buildTree(outline, withLogs)))
    if (test) lines.set(testKey(test), range?.start.line);
  return {
    ...withLogs,
    tests: withLogs.tests.map((test) => ({ ...test, line: test.line ?? lines.get(testKey(test)) })),
  };
}

/** Translates Jest's results into protocol data. If the circus wrapper ran, its notes are included. */
import type { AssertionResult, TestResult as JestFileResult } from '@jest/test-result';
import { basename } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { isFrame, userFrames } from '../../common/stack';
import { LIMITS } from '../../protocol/limits';
import type {
  Failure,
  FileRef,
  FileResult,
  Log,
  TestRef,
  TestResult,
  TestStatus,
} from '../../protocol/messages';
import { fullName, duplicateTitleCounter, plainTitle } from '../../protocol/selection';
import type { FailureNote, FileNote, Noted, TestNote } from '../run-plan';
import { requireFromJest } from '../user-jest';
import { type Format, matcherResultOf, expectedAndActualOf } from './comparison';
import { EditorLines } from './editor-lines';
import { appendLog } from './logs';
import { plainText } from './text';

const MOST_FRAMES = 30;

export type NotedTest = AssertionResult & Noted<TestNote>;
export type NotedFile = Omit<JestFileResult, 'testResults'> & Noted<FileNote> & { testResults: NotedTest[] };

type Titled = { ancestorTitles: string[]; title: string };

export const titlesOf = (test: Titled): string[] => [...test.ancestorTitles, test.title].map(plainTitle);

/** Returns a test's full name including any escape codes, as Jest's name filter and the names of snapshots use it. */
const nameInJest = (test: Titled): string => fullName([...test.ancestorTitles, test.title]);

/** Returns the tests whose titles contain escape codes. The returned titles keep those codes. */
export function styledTestsIn({ testResults }: NotedFile): TestRef[] {
  if (testResults.every((test) => plainTitle(nameInJest(test)) === nameInJest(test))) return [];
  const nthOf = duplicateTitleCounter();
  return testResults
    .map((test) => ({ titles: [...test.ancestorTitles, test.title], nth: nthOf(titlesOf(test)) }))
    .filter(({ titles }) => titles.some((title) => plainTitle(title) !== title));
}

/**
 * Translates the result of a test file. `nameFilter` is the run's name pattern. It is needed because Jest reports a
 * test that the pattern left out as "pending", just like a skipped test.
 */
export function translateFile(
  ref: FileRef,
  result: NotedFile,
  nameFilter?: RegExp,
  lines = new EditorLines(ref.file),
): FileResult {
  const nthOf = duplicateTitleCounter();
  const tests = [
    ...result.testResults.map((test) => ({
      index: test.tether?.index ?? 0,
      test: translateTest(ref.file, test, nthOf(titlesOf(test)), nameFilter, lines),
    })),
    ...(result.tether?.setAside ?? []).map(({ index, titles, nth, line }) => ({
      index,
      test: { titles: titles.map(plainTitle), nth, line, status: 'not-run' as const },
    })),
  ]
    .sort((a, b) => a.index - b.index)
    .map(({ test }): TestResult => test);
  const logs: Log[] = result.tether?.logs ?? [];
  if (!result.tether) for (const entry of result.console ?? []) appendLog(logs, entry, ref.file);
  const error = result.testExecError && lines.failure(execFailure(result.testExecError, ref.file));
  if (!result.tether) markLibrarySnapshots(result, tests);
  shortenPastBudget(tests);
  return {
    ...ref,
    tests,
    error,
    logs: logs.length > 0 ? logs.map((log) => lines.log(log)) : undefined,
    durationMs: Math.max(0, result.perfStats.end - result.perfStats.start),
    loadMs: result.tether?.loadedAt && Math.max(0, result.tether.loadedAt - result.perfStats.start),
    obsoleteSnapshots: error ? undefined : obsoleteSnapshots(result, tests),
    snapshotFile: result.tether?.snapshotFile,
  };
}

export function translateTest(
  file: string,
  test: NotedTest,
  nth: number,
  nameFilter?: RegExp,
  lines = new EditorLines(file),
): TestResult {
  const note = test.tether;
  const status = statusOf(test, nameFilter);
  const errors = test.failureMessages.map((printed, i) =>
    testFailure(file, printed, note?.failures?.[i] ?? noteFromDetails(test.failureDetails?.[i], printed)),
  );
  return {
    titles: titlesOf(test),
    nth: note?.nth ?? nth,
    status,
    line: note?.line ?? lines.line(test.location?.line),
    durationMs: test.duration ?? undefined,
    errors: status === 'failed' ? errors.map((error) => lines.failure(error)) : undefined,
    logs: note?.logs?.map((log) => lines.log(log)),
    flaky: (status === 'passed' && (test.invocations ?? 1) > 1) || undefined,
    usesSnapshot: note?.usesSnapshot,
  };
}

function statusOf(test: NotedTest, nameFilter?: RegExp): TestStatus {
  if (test.status === 'passed' || test.status === 'failed' || test.status === 'todo') return test.status;
  const leftOut = test.tether?.leftOut || (nameFilter && !nameFilter.test(nameInJest(test)));
  return leftOut ? 'not-run' : 'skipped';
}

function testFailure(file: string, printed: string, { causes, ...note }: FailureNote): Failure {
  const failure = parseFailure(printed, file);
  const unmentioned = causes.filter((cause) => !failure.message.includes(cause));
  const message = plainText([failure.message, ...unmentioned.map((cause) => `Cause: ${cause}`)].join('\n\n'));
  return { ...failure, ...note, message };
}

/**
 * Matches the values that JSON drops or turns into other values. The details of a failure come from a worker as JSON.
 */
const LOST_IN_JSON =
  /\b(undefined|NaN|Infinity|Map|Set|Symbol|Function|Any|Anything|\w+Containing|\w+Matching)\b|-0\b/;

function noteFromDetails(details: unknown, printed: string): FailureNote {
  const result = matcherResultOf(details);
  const areTexts = typeof result?.expected === 'string' && typeof result.actual === 'string';
  const canDiff = result && (areTexts || !LOST_IN_JSON.test(parseFailure(printed).message));
  const isSnapshot = areTexts && result.name?.endsWith('Snapshot');
  const key = /Snapshot name: `([^]*? \d+)`\n/.exec(plainText(printed))?.[1];
  const inline = result?.name?.includes('Inline') ?? false;
  return {
    causes: [],
    ...(canDiff && expectedAndActualOf(result, requireFromJest<{ format: Format }>('pretty-format').format)),
    snapshot: isSnapshot ? { inline, key: inline ? undefined : key } : undefined,
  };
}

/**
 * Marks the failures that probably come from a library's snapshot matcher. Without the circus wrapper, the only sign of
 * them is that Jest counts more snapshot mismatches than its own matchers have reported. They must be among the
 * failures of other matchers, and are most likely those whose messages are not worded like Jest's.
 */
function markLibrarySnapshots({ snapshot, testResults }: NotedFile, tests: TestResult[]): void {
  const failures = tests.flatMap(({ errors = [] }, index) =>
    errors.map((failure, i) => ({
      failure,
      matcher: matcherResultOf(testResults[index]?.failureDetails?.[i]),
    })),
  );
  const unexplained =
    snapshot.unmatched - failures.filter(({ matcher }) => matcher?.name?.endsWith('Snapshot')).length;
  if (!(unexplained > 0)) return;
  const others = failures.filter(({ matcher }) => matcher && !matcher.name).map(({ failure }) => failure);
  const likely =
    others.length > unexplained ? others.filter(({ message }) => !message.includes('expect(')) : others;
  for (const failure of likely) failure.snapshot = { inline: false };
}

/** Splits an error as Jest prints it into its message and its stack. */
export function parseFailure(printed: string, testFile?: string, relativeTo?: string): Failure {
  const text = stripVTControlCharacters(printed);
  const words = text.split('\n').filter((line) => !isFrame(line));
  const message = plainText(words.join('\n').trim());
  const stack = userFrames(text, relativeTo);
  const line = stack.find(({ file }) => file === testFile)?.line ?? lineInMessage(message, testFile);
  return { message, line, stack: stack.slice(0, MOST_FRAMES) };
}

/**
 * Finds the test file's line in a compiler's error, which has no stack frame in that file. TypeScript writes
 * `file:3:5`, and Babel writes `file: reason (3:5)`.
 */
function lineInMessage(message: string, testFile?: string): number | undefined {
  if (!testFile) return undefined;
  for (const after of message.split(basename(testFile)).slice(1)) {
    const match = /^:(\d+):\d+|^: .* \((\d+):\d+\)/.exec(after);
    if (match) return Number(match[1] ?? match[2]);
  }
  return undefined;
}

export function execFailure(error: { message?: unknown; stack?: unknown }, file?: string): Failure {
  const [message = '', stack = ''] = [error.message, error.stack].map((part) =>
    typeof part === 'string' ? part : '',
  );
  const failure = parseFailure(stack.includes(message) ? stack : `${message}\n${stack}`, file);
  return { ...failure, message: failure.message || 'Jest reported an error with no message.' };
}

function obsoleteSnapshots({ snapshot, testResults }: NotedFile, tests: TestResult[]): string[] | undefined {
  if (tests.some(({ status }) => status === 'not-run')) return undefined;
  // Before Jest 30, a snapshot with a hint is wrongly counted as obsolete if its test did not finish.
  const unfinished = testResults
    .filter(({ status }) => status !== 'passed')
    .map((test) => `${nameInJest(test)}: `);
  return snapshot.uncheckedKeys.filter((key) => !unfinished.some((prefix) => key.startsWith(prefix)));
}

/** Keeps a file with thousands of long failures within the size of one message. */
function shortenPastBudget(tests: TestResult[]): void {
  let budget: number = LIMITS.fileTextLength;
  const spend = (text: string) =>
    (budget -= text.length) < 0 ? plainText(text, LIMITS.shortTextLength) : text;
  for (const { errors = [], logs = [] } of tests) {
    for (const log of logs) log.text = spend(log.text);
    for (const error of errors) {
      error.message = spend(error.message);
      error.expected &&= spend(error.expected);
      error.actual &&= spend(error.actual);
    }
  }
}

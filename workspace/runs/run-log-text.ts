/** Formats the text of a run log, with colour codes for a terminal. */
import { isAbsolute, relative } from 'node:path';
import { failureText, indented } from '../../common/failure-text';
import { counted, terminalColours } from '../../common/text';
import type { Failure, FileResult, Log, StackFrame, TestResult } from '../../protocol/messages';
import { isWithin } from '../../protocol/paths';
import { hasFailure, testKey } from '../../protocol/results';
import { attributeLogs } from '../outline/tree';
import { oneLine } from '../text';
import { placeOfLog, type Mark, type TestFile } from '../tree/marks';
import type { Target } from '../tree/targets';

/** One or more whole lines. */
export interface Passage {
  text: string;
  /** The test or file that this output belongs to. */
  target?: Target;
  /** Where the text was logged. */
  place?: StackFrame;
}

export type Tally = Record<'failed' | 'passed' | 'skipped' | 'todo' | 'broken', number>;

const INDENTATION = 4;

const colours = terminalColours();
export const { colour, bold, dim, red, green, yellow } = colours;

const BADGES = {
  fail: colour('1;7;31')(' FAIL '),
  pass: colour('1;7;32')(' PASS '),
  skip: colour('1;7;33')(' SKIP '),
  stop: colour('1;7;33')(' STOP '),
};

/** Replaces each control character in the user's text by a visible symbol, because a terminal would act on it. */
export const printable = (text: string): string =>
  text
    .replaceAll('\r\n', '\n')
    .replace(/[^\P{Cc}\n\t]/gu, (control) =>
      control < ' ' ? String.fromCharCode(0x2400 + control.charCodeAt(0)) : '\ufffd',
    );

export const joinedTitles = (titles: string[]): string => printable(oneLine(titles.join(' › ')));

export const shortPath = (root: string, file: string): string =>
  printable(oneLine(isAbsolute(file) && isWithin(root, file) ? relative(root, file) : file));

export const durationText = (ms: number): string =>
  ms < 1000 ? `${Math.round(ms)} ms` : `${(ms / 1000).toFixed(1)} s`;

export const emptyTally = (): Tally => ({ failed: 0, passed: 0, skipped: 0, todo: 0, broken: 0 });

export function addTo(tally: Tally, { tests, error }: FileResult): Tally {
  for (const { status } of tests) if (status !== 'not-run') tally[status]++;
  if (error) tally.broken++;
  return tally;
}

/** Returns a text such as `1 failed, 24 passed`. The text is empty if no test has a result. */
export function tallyText({ broken, ...tests }: Tally, { isPlain = false } = {}): string {
  const paints = { failed: red, passed: green, skipped: yellow, todo: yellow };
  const parts = Object.entries(paints).flatMap(([status, paint]) => {
    const count = tests[status as keyof typeof tests];
    return count > 0 ? (isPlain ? String : paint)(`${count} ${status}`) : [];
  });
  if (broken > 0)
    parts.push(isPlain ? 'an error outside the tests' : red(`${counted(broken, 'file')} with an error`));
  return parts.join(', ');
}

/** Formats a message that says why a run failed as a whole, or why it did not do what was asked. */
export const problemText = (message: string): string => red(printable(message));

const messageText = (failure: Failure, root: string): string =>
  failureText(failure, {
    colours,
    escape: printable,
    frameText: ({ file, line, column }) => `  at ${shortPath(root, file)}:${line}:${column}`,
    indentation: INDENTATION,
    separator: '\n',
  });

/** Returns a name such as `[web] src/a.test.js › sum › adds`. */
export function nameOfMark(root: string, { target: { path, project }, node }: Mark): string {
  const name = joinedTitles([shortPath(root, path), ...(node?.test?.titles ?? [])]);
  return project === null ? name : `[${joinedTitles([project])}] ${name}`;
}

/** Returns the passages to print before a snapshot update. They name each failing snapshot and show its diff. */
export function runLogOfUpdate(root: string, marks: Mark[]): Passage[] {
  return marks.flatMap((mark) =>
    mark.errors
      .filter(({ snapshot }) => snapshot)
      .map((failure) => ({
        text: `  ${bold(`Updating a snapshot of ${nameOfMark(root, mark)}`)}\n\n${messageText({ ...failure, stack: [] }, root)}\n`,
        target: mark.target,
      })),
  );
}

const sourceOfLog = ({ level }: Log): string =>
  `${level === 'stdout' || level === 'stderr' ? 'process' : 'console'}.${printable(level)}`;

/**
 * Returns one file's part of the run log: a line for the file, then each failure and each log. `reported` is the result
 * that this run gave for `file`.
 */
export function runLogOfFile(
  root: string,
  file: TestFile,
  reported: FileResult,
  { isUnfinished = false } = {},
): Passage[] {
  const result = file.outline ? attributeLogs(file.outline, reported) : reported;
  const path = shortPath(root, result.file);
  const tally = addTo(emptyTally(), result);
  const badge = hasFailure(result) ? 'fail' : isUnfinished ? 'stop' : tally.passed > 0 ? 'pass' : 'skip';
  const notes = [
    tallyText(tally, { isPlain: true }),
    isUnfinished && 'did not finish',
    result.durationMs !== undefined && durationText(result.durationMs),
    result.outdated && 'outdated',
  ].filter(Boolean);
  const project = result.project === null ? '' : `[${joinedTitles([result.project])}] `;
  const passages: Passage[] = [
    { text: `${BADGES[badge]} ${project}${path} ${dim(`(${notes.join(', ')})`)}` },
  ];

  const add = (name: string, errors: Failure[], logs: Log[], mark: Mark) => {
    const { target } = mark;
    const at = (line?: number, where = path) => dim(line === undefined ? where : `${where}:${line}`);
    for (const error of errors) {
      const heading = `  ${red(bold(`● ${name}`))}  ${at(error.line)}`;
      passages.push({ text: `\n${heading}\n\n${messageText(error, root)}`, target });
    }
    for (const log of logs) {
      const where = log.origin ? at(log.origin.line, shortPath(root, log.origin.file)) : at(log.line);
      passages.push({
        text: `\n  ${bold(name)}  ${dim(sourceOfLog(log))}  ${where}`,
        target,
      });
      const paint = log.level === 'error' ? red : log.level === 'warn' ? yellow : String;
      passages.push({
        text: paint(indented(printable(log.text), INDENTATION)),
        target,
        place: placeOfLog(log, mark),
      });
    }
  };
  add('Outside the tests', result.error ? [result.error] : [], result.logs ?? [], file.mark);
  const hasErrorsOrLogs = ({ errors, logs }: TestResult) => errors?.length || logs?.length;
  const tests = result.tests.filter(hasErrorsOrLogs);
  const marks = new Map(
    tests.length > 0 ? file.testMarks.map((mark) => [mark.node?.test && testKey(mark.node.test), mark]) : [],
  );
  for (const test of tests)
    add(joinedTitles(test.titles), test.errors ?? [], test.logs ?? [], marks.get(testKey(test)) ?? file.mark);
  return passages.length > 1 ? [...passages, { text: '' }] : passages;
}

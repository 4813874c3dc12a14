/** Prints a report, either as JSON or as text. The text is coloured in a terminal and plain in a pipe. */
import { relative } from 'node:path';
import { WriteStream } from 'node:tty';
import { type FailureStyle, failureText, indented } from '../../common/failure-text';
import { isInNodeModules, readIfPresent } from '../../common/folders';
import { orderBy } from '../../common/order-by';
import { counted, listed, terminalColours, unifyNewlines, withoutControls } from '../../common/text';
import type { Failure, StackFrame, UnsavedDocument } from '../../protocol/messages';
import { fullName } from '../../protocol/selection';
import { print } from '../output';
import { fullFailureOf, hasFailed, type Report, type ReportedTest } from './report';

const hasColours =
  (process.stdout.isTTY || 'FORCE_COLOR' in process.env) &&
  WriteStream.prototype.hasColors.call(process.stdout, 16, process.env);
export const colours = terminalColours(hasColours);
const { bold, dim, red, green, yellow } = colours;

const MARKS = {
  passed: green('PASS'),
  failed: bold(red('FAIL')),
  skipped: yellow('SKIP'),
  todo: yellow('TODO'),
};

const FAILURE_STYLE: FailureStyle = {
  colours,
  escape: withoutControls,
  frameText({ name, column, ...place }) {
    const at = `${placeOf({ ...place, project: null })}:${column}`;
    return `at ${name ? `${withoutControls(name)} (${at})` : at}`;
  },
  indentation: 5,
  separator: '\n\n',
};

const indent = (text: string) => indented(text, FAILURE_STYLE.indentation);

export function placeOf({
  file,
  project,
  line,
}: Pick<ReportedTest, 'file' | 'project'> & { line?: number | null }): string {
  return withoutControls(
    `${project ? `[${project}] ` : ''}${relative(process.cwd(), file)}${line ? `:${line}` : ''}`,
  );
}

const notesOn = ({
  flaky,
  outdated,
  failedBefore,
}: Pick<ReportedTest, 'flaky' | 'outdated' | 'failedBefore'>): string =>
  [flaky && ' (flaky)', outdated && ' (outdated)', failedBefore && ' (also failed before the change)']
    .filter(Boolean)
    .join('');

interface PrintOptions {
  json?: boolean;
  /** Leaves the tests that have not failed out of the text, but not out of its totals. */
  quiet?: boolean;
}

/** Prints the report of a run, and returns its exit code. */
export async function reportAndExitCode(
  report: Report,
  options: PrintOptions,
  unsaved?: UnsavedDocument[],
): Promise<number> {
  await printReport(report, options, unsaved);
  return hasFailed(report) ? 1 : 0;
}

export async function printReport(
  report: Report,
  { json, quiet }: PrintOptions,
  unsaved: UnsavedDocument[] = [],
): Promise<void> {
  if (json) return print(JSON.stringify(report));
  const tests = report.tests.filter(({ status }) => !quiet || status === 'failed');
  print(
    [
      ...(await reportLines({ ...report, tests }, unsaved)),
      ...repetitionLines(report),
      ...summaryOf(report),
    ].join('\n'),
  );
}

function repetitionLines({ seeds, varied = [] }: Report): string[] {
  if (!seeds) return [];
  const rows = varied.map(
    ({ titles, passed, failed, seed, ...ref }) =>
      `${yellow('VARIED')} ${dim(placeOf(ref))}  ${withoutControls(fullName(titles))}: failed in ${failed} of ${passed + failed} runs, first with --seed ${seed}`,
  );
  const ending =
    seeds.length > 1
      ? `, and ${varied.length === 0 ? 'no' : varied.length} verdict${varied.length > 1 ? 's' : ''} varied`
      : '';
  return [...rows, `${counted(seeds.length, 'run')}, from --seed ${seeds[0]}${ending}.`];
}

/** Returns the report without its totals. Failures come last, so that a long list of tests does not push them off the screen. */
export async function reportLines(report: Report, unsaved: UnsavedDocument[] = []): Promise<string[]> {
  const textOf = (file: string) => unsaved.find((each) => each.file === file)?.text ?? readIfPresent(file);
  const lines: string[] = [];

  for (const test of report.tests.toSorted(orderBy(({ status }) => status === 'failed'))) {
    lines.push(
      `${MARKS[test.status]} ${dim(placeOf(test))}  ${withoutControls(fullName(test.titles))}${notesOn(test)}`,
    );
    for (const { text, line } of test.logs)
      lines.push(indent(`${dim(`log${line ? ` at line ${line}` : ''}:`)} ${withoutControls(text)}`));
    // An outdated failure gets no code frame, because the code that failed is no longer there to show.
    for (const error of test.errors)
      lines.push(
        '',
        await failureWithCode(fullFailureOf(error), test.outdated ? () => undefined : textOf),
        '',
      );
  }
  for (const error of report.fileErrors)
    lines.push(
      `${bold(red('ERROR'))} ${placeOf(error)}${notesOn(error)}`,
      '',
      await failureWithCode(fullFailureOf(error), error.outdated ? () => undefined : textOf),
      '',
    );
  for (const [kind, { covered, total }] of Object.entries(report.coverage ?? {})) {
    // The percentage is rounded down, as in Jest, so that 100% means that everything is covered.
    const percent = total === 0 ? 100 : Math.floor((10_000 * covered) / total) / 100;
    lines.push(`Coverage of ${`${kind}:`.padEnd(11)} ${percent}% (${covered}/${total})`);
  }
  for (const { message } of report.runErrors ?? [])
    lines.push(`${bold(red('ERROR'))} in the run`, indent(`${withoutControls(message)}\n`));
  return lines;
}

const outdatedIn = ({ tests, fileErrors }: Report): number =>
  [...tests, ...fileErrors].filter((each) => each.outdated).length;

/** Returns a line such as `12 passed, 1 failed, 2 skipped`. */
export function totalsOf(report: Report): string {
  const { tests, fileErrors } = report;
  const count = (status: string) => tests.filter((test) => test.status === status).length;
  const others = ['skipped', 'todo'].filter(count).map((status) => `, ${count(status)} ${status}`);
  return [
    `${count('passed')} passed, ${count('failed')} failed${others.join('')}`,
    ...(fileErrors.length > 0 ? [`files with errors: ${fileErrors.length}`] : []),
    ...(outdatedIn(report) > 0 ? [`${outdatedIn(report)} outdated`] : []),
  ].join('; ');
}

/** Returns the closing lines of the report. The totals are green only if every test has passed on the current code. */
function summaryOf(report: Report): string[] {
  const { incomplete = [] } = report;
  const colour = hasFailed(report) ? red : outdatedIn(report) + incomplete.length > 0 ? yellow : green;
  const unknown = `Some or all tests have no result yet in ${counted(incomplete.length, 'test file')}: ${listed(incomplete, 3, placeOf)}`;
  return [...(incomplete.length > 0 ? [yellow(unknown)] : []), bold(colour(totalsOf(report)))];
}

async function failureWithCode(
  { message, stack }: Failure,
  textOf: (file: string) => string | undefined,
): Promise<string> {
  const userFrames = stack.filter(({ file }) => !isInNodeModules(file));
  const source = userFrames[0] && textOf(userFrames[0].file);
  const frame = userFrames[0] && source && (await codeFrame(source, userFrames[0]));
  return failureText({ message, stack: userFrames }, FAILURE_STYLE, frame);
}

async function codeFrame(source: string, { line, column }: StackFrame): Promise<string> {
  const { codeFrameColumns } = await import('@babel/code-frame');
  // Babel would begin a new line at U+2028 and U+2029, but the stack frame counts lines as an editor does.
  const text = withoutControls(unifyNewlines(source)).replace(/[\u2028\u2029]/g, ' ');
  return codeFrameColumns(text, { start: { line, column } }, { forceColor: hasColours });
}

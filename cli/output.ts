import { relative } from 'node:path';
import { fullName } from '../protocol/selection';
import { hasFailed, type Report, type ReportedTest } from './report';

export function print(text: string): void {
  process.stdout.write(`${text}\n`);
}

const MARKS = { passed: 'PASS', failed: 'FAIL', skipped: 'SKIP', todo: 'TODO' };

/** Text from tests must not steer the terminal. */
export const printable = (text: string) => text.replace(/[^\P{Cc}\n\t]/gu, '');
const indent = (text: string) => printable(text).replace(/^(?=.)/gm, '     ');

function placeOf({
  file,
  project,
  line,
}: Pick<ReportedTest, 'file' | 'project'> & { line?: number | null }): string {
  return `${project ? `[${project}] ` : ''}${relative(process.cwd(), file)}${line ? `:${line}` : ''}`;
}

export function printReport(report: Report, asJson?: boolean): void {
  if (asJson) return print(JSON.stringify(report));
  const lines = report.tests.flatMap((test) => {
    const notes = [test.flaky && 'flaky', test.outdated && 'outdated']
      .filter(Boolean)
      .map((note) => ` (${note})`);
    return [
      printable(`${MARKS[test.status]} ${placeOf(test)}  ${fullName(test.titles)}${notes.join('')}`),
      ...test.logs.map(({ text, line }) => indent(`log${line ? ` at line ${line}` : ''}: ${text}`)),
      ...test.errors.map(({ message, line }) => indent(`${message}${line ? `\n\nat line ${line}` : ''}\n`)),
    ];
  });
  for (const error of report.fileErrors) lines.push(`ERROR ${placeOf(error)}`, indent(`${error.message}\n`));
  for (const [kind, { covered, total }] of Object.entries(report.coverage ?? {})) {
    // Rounded down, as Jest does, so that 100% means all.
    const percent = total === 0 ? 100 : Math.floor((10_000 * covered) / total) / 100;
    lines.push(`Coverage of ${`${kind}:`.padEnd(11)} ${percent}% (${covered}/${total})`);
  }
  for (const { message } of report.runErrors ?? []) lines.push('ERROR in the run', indent(`${message}\n`));
  const count = (status: string) => report.tests.filter((test) => test.status === status).length;
  const others = ['skipped', 'todo'].filter(count).map((status) => `, ${count(status)} ${status}`);
  const broken = report.fileErrors.length > 0 ? `; files with errors: ${report.fileErrors.length}` : '';
  print(
    [...lines, `${count('passed')} passed, ${count('failed')} failed${others.join('')}${broken}`].join('\n'),
  );
}

/** Prints the report of a run, and returns its exit code. */
export function finish(report: Report, asJson?: boolean): number {
  printReport(report, asJson);
  return hasFailed(report) ? 1 : 0;
}

/** One line on stderr that rewrites itself. In a pipe it prints nothing. */
export function progressLine(): { show(text: string): void; clear(): void } {
  const { stderr } = process;
  const show = (text: string) => {
    if (stderr.isTTY) stderr.write(`\r\u001B[K${printable(text).slice(0, (stderr.columns || 80) - 1)}`);
  };
  return { show, clear: () => show('') };
}

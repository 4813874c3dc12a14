/** Prints the outcome of `check`: its failures, then the untested lines and the surviving mutants, then one line of totals. */
import { randomUUID } from 'node:crypto';
import { textOf } from '../../common/folders';
import { groupBy } from '../../common/maps';
import { shortened, splitLines, withoutBom, withoutControls } from '../../common/text';
import { type CheckOutcome, summaryLineOf } from '../../features/check/editor/outcome';
import type { UntestedLine } from '../../features/check/editor/untested-lines';
import {
  changeOf,
  codeInOneLine,
  mutantsLineOf,
  passingTestsOf,
  survivorsOf,
} from '../../features/mutation/editor/mutant-text';
import type { FileRef, TestOrFile } from '../../protocol/messages';
import type { Mutant } from '../../protocol/mutants';
import { fileKey, testKey } from '../../protocol/results';
import { fullName } from '../../protocol/selection';
import { ifAny, print, printNote } from '../output';
import { annotationsOf, isGitHubActions } from './annotations';
import { colours, placeOf, reportLines } from './print-report';
import { buildReport, hasFailed, type Report } from './report';

/** A new file can have hundreds of untested lines. The JSON lists them all. */
const MOST_RANGES_PRINTED = 50;
const MOST_CODE_CHARACTERS = 100;

const CANNOT_REQUIRE = '--require-tested cannot be judged without knowing the untested lines.';
const CANNOT_REQUIRE_KILLS = '--require-tested cannot be judged while some mutants have no verdict.';

interface Options extends Pick<Report, 'runErrors'> {
  requiresTested: boolean;
  asJson?: boolean;
}

/** Returns the exit code. */
export async function printCheck(
  outcome: CheckOutcome,
  { runErrors, requiresTested, asJson }: Options,
): Promise<number> {
  const { counts, untested, contradictions, mutants } = outcome;
  const survivors = survivorsOf(mutants);
  const report = { ...(await failuresOf(outcome)), runErrors };
  const { warnings, whyLinesAreUnknown } = warningsOf(outcome, report);
  const isUntested =
    requiresTested && (untested.some(({ state }) => state === 'unreached') || survivors.length > 0);
  const obstacles = [
    ...(whyLinesAreUnknown.length > 0 ? [CANNOT_REQUIRE] : []),
    ...(mutants?.some(({ undecided }) => undecided) ? [CANNOT_REQUIRE_KILLS] : []),
  ];
  const code = hasFailed(report) || isUntested ? 1 : requiresTested && obstacles.length > 0 ? 2 : 0;
  const annotations = isGitHubActions()
    ? annotationsOf(report, rangesOf(untested), survivors, requiresTested)
    : [];
  warnings.forEach(printNote);
  if (code === 2) obstacles.forEach(printNote);
  if (asJson) {
    const pathsOf = (refs: FileRef[]) => [...new Set(refs.map(({ file }) => file))].sort();
    const files = { ran: pathsOf(outcome.ran), reused: pathsOf(outcome.reused) };
    const contradicting = contradictions.map(({ test, ...each }) => ({ ...each, titles: test?.titles }));
    const error =
      code === 2 ? { code: 'unknown', message: [...whyLinesAreUnknown, ...obstacles].join(' ') } : undefined;
    for (const annotation of annotations) process.stderr.write(`${annotation}\n`);
    print(
      JSON.stringify({
        ...counts,
        ...files,
        ...report,
        untested,
        mutants,
        contradictions: ifAny(contradicting),
        warnings: ifAny(warnings),
        error,
      }),
    );
    return code;
  }
  const details = [
    ...(await reportLines(report)),
    ...contradictions.map(({ test, was, now, ...ref }) =>
      withoutControls(
        `CONTRADICTS ${placeOf(ref)}  ${test ? `${fullName(test.titles)}: ` : ''}${now} now, but ${was} in a current record`,
      ),
    ),
    ...untestedLines(untested),
    ...survivors.flatMap(survivorLines),
    ...(mutants ? [mutantsLineOf(mutants)] : []),
  ];
  const summary = colours.bold((code === 0 ? colours.green : colours.red)(summaryLineOf(outcome)));
  print([...(annotations.length > 0 ? asPlainText(details) : details), ...annotations, summary].join('\n'));
  return code;
}

export function warningsOf(
  outcome: CheckOutcome,
  report: Report,
): Record<'warnings' | 'whyLinesAreUnknown', string[]> {
  // After a failure, the lines of whatever did not load are unknown, which needs no warning of its own.
  const whyLinesAreUnknown = [
    ...outcome.whyLinesAreUnknown,
    ...(hasFailed(report) ? [] : outcome.lineWarnings),
  ];
  return { whyLinesAreUnknown, warnings: [...outcome.warnings, ...whyLinesAreUnknown] };
}

export async function failuresOf({ failures, failedBefore }: CheckOutcome): Promise<Report> {
  const keyOf = ({ test, ...ref }: TestOrFile) => fileKey(ref) + (test ? testKey(test) : '');
  const known = new Set(failedBefore.map(keyOf));
  return buildReport(
    failures,
    (_result, { status }) => status === 'failed',
    ({ file, project }, test) => known.has(keyOf({ file, project, test })),
  );
}

/** Joins neighbouring lines that have the same state. */
export function rangesOf(untested: UntestedLine[]): (UntestedLine & { endLine: number })[] {
  const ranges: (UntestedLine & { endLine: number })[] = [];
  for (const each of untested) {
    const last = ranges.at(-1);
    if (last?.file === each.file && last.state === each.state && last.endLine + 1 === each.line)
      last.endLine++;
    else ranges.push({ ...each, endLine: each.line });
  }
  return ranges;
}

function untestedLines(untested: UntestedLine[]): string[] {
  const ranges = rangesOf(untested);
  const rows = [...groupBy(ranges.slice(0, MOST_RANGES_PRINTED), ({ file }) => file)].flatMap(
    ([file, inFile]) => {
      const source = splitLines(withoutBom(textOf(file)));
      return inFile.map(({ line, endLine, state }) => {
        const place = `${placeOf({ file, project: null, line })}${endLine > line ? `-${endLine}` : ''}`;
        const code = withoutControls(shortened(source[line - 1]?.trim() ?? '', MOST_CODE_CHARACTERS));
        return `${colours.yellow(state === 'unreached' ? 'UNTESTED' : 'PARTLY TESTED')} ${colours.dim(place)}  ${code}`;
      });
    },
  );
  const more = ranges.length - rows.length;
  return more > 0 ? [...rows, `There are ${more} more untested places, which --json lists.`] : rows;
}

function survivorLines(mutant: Mutant): string[] {
  const { file, line, column } = mutant;
  const code = codeInOneLine(splitLines(withoutBom(textOf(file)))[line - 1]?.trim() ?? '');
  const place = `${placeOf({ file, project: null, line })}:${column}`;
  return [
    `${colours.yellow('SURVIVED')} ${colours.dim(place)}  ${withoutControls(code)}`,
    withoutControls(`  changed ${changeOf(mutant)}`),
    withoutControls(`  still passed: ${passingTestsOf(mutant, process.cwd())}`),
  ];
}

/** Keeps GitHub Actions from taking a line that a test has logged for a command. */
function asPlainText(lines: string[]): string[] {
  const token = randomUUID();
  return [`::stop-commands::${token}`, ...lines, `::${token}::`];
}

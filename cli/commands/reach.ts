/** The commands `reach` and `lines`, which print the code that tests have reached. They run no tests. */
import { linesAndWarningsOf, testsReaching } from '../../client/reach';
import type { TetherClient } from '../../client/tether-client';
import { textOf } from '../../common/folders';
import { splitLines, withoutBom, withoutControls } from '../../common/text';
import type { LineState } from '../../protocol/messages';
import { fileAndTestKey, fileKey, testKey } from '../../protocol/results';
import { TetherError } from '../../protocol/tether-error';
import { badArguments, type ParsedArguments } from '../arguments';
import { watchersOf, withClient } from '../connect';
import { ifAny, print, printNote } from '../output';
import { printReport } from '../report/print-report';
import { buildReport, type Report } from '../report/report';
import { fileAt, noMatch, fromCwd } from '../selection';
import { warningsOfMissingJestsForFile, applyShellVariables } from '../watchers';

export function placeIn(command: string, [operand, line]: string[]): { file: string; line: number } {
  if (operand === undefined || line === undefined)
    throw badArguments(`"${command}" takes a FILE and a LINE.`);
  if (!/^[1-9]\d*$/.test(line)) throw badArguments(`"${command}" takes a line number from 1, not "${line}".`);
  const file = fileAt(operand);
  const count = linesIn(file).length;
  if (Number(line) > count) throw noMatch(`${fromCwd(file)} ends at line ${count}. Choose an earlier line.`);
  return { file, line: Number(line) };
}

export async function reach({ operands, options }: ParsedArguments): Promise<number> {
  const report = await reportOfReach(operands);
  const { file, line } = placeIn('reach', operands);
  if (report.tests.length === 0 && !options.json) print(`No test reaches line ${line} of ${fromCwd(file)}.`);
  else await printReport(report, options);
  return 0;
}

export function reportOfReach(operands: string[]): Promise<Report> {
  const { file, line } = placeIn('reach', operands);
  return withClient(async (client) => {
    const { states, warnings } = await knownLines(client, file);
    const tests = await testsReaching(watchersOf(client), file, line);
    if (tests.length === 0 && (states.length === 0 || warnings.length > 0))
      throw notKnown(`which tests reach line ${line} of ${fromCwd(file)}`, warnings);
    warnings.forEach(printNote);
    const keys = new Set(tests.map((test) => fileAndTestKey(test)));
    const refs = new Map(tests.map((test) => [fileKey(test), test]));
    const results = [...refs.values()].flatMap((ref) => client.model.get(ref) ?? []);
    const report = await buildReport(results, (result, test) => keys.has(fileKey(result) + testKey(test)));
    return { ...report, warnings: ifAny(warnings) };
  });
}

export function lines({ operands: [operand], options }: ParsedArguments): Promise<number> {
  if (operand === undefined) throw badArguments('"lines" takes a FILE.');
  const file = fileAt(operand);
  return withClient(async (client) => {
    const { states, warnings } = await knownLines(client, file);
    if (states.length === 0) throw notKnown(`which lines of ${fromCwd(file)} the tests reach`, warnings);
    warnings.forEach(printNote);
    const labels = new Map(
      states.map(({ line, state, outdated }) => [line, outdated ? `${state} (outdated)` : state]),
    );
    const width = Math.max(0, ...[...new Set(labels.values())].map(({ length }) => length));
    const rows = linesIn(file).map((text, index, all) => {
      const number = String(index + 1).padStart(String(all.length).length);
      return `${number} ${(labels.get(index + 1) ?? '').padEnd(width)} | ${withoutControls(text)}`.trimEnd();
    });
    print(options.json ? JSON.stringify({ lines: states, warnings: ifAny(warnings) }) : rows.join('\n'));
    return 0;
  });
}

/** Returns the state of each line that has one, and warnings that say why other lines have none. */
async function knownLines(
  client: TetherClient,
  file: string,
): Promise<{ states: LineState[]; warnings: string[] }> {
  await applyShellVariables(client);
  const watchers = watchersOf(client);
  const { lines: states, warnings } = await linesAndWarningsOf(watchers, file);
  for (const jest of watchers.filter((each) => !each.can('reach'))) {
    const { files = [] } = await jest.ask({ type: 'dependents', file, onDisk: true });
    if (files.length > 0)
      warnings.push(`Some tests that use it are in a Jest (pid ${jest.info.pid}) that has reach off.`);
  }
  return { states, warnings: [...warnings, ...(await warningsOfMissingJestsForFile(client, file))] };
}

export function notKnown(what: string, reasons: string[]): TetherError {
  const why =
    reasons.join(' ') ||
    'No recorded test has loaded it as a module with code of its own. Run the tests that use it.';
  return new TetherError(`It is not known ${what}. ${why}`, 'unknown');
}

const linesIn = (file: string): string[] => splitLines(withoutBom(textOf(file)).replace(/(\r\n?|\n)$/, ''));

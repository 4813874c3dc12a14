/** The commands that say what tests have reached. They run nothing. */
import { resolve } from 'node:path';
import { linesOf, testsReaching } from '../client/reach';
import { isFile, textOf } from '../common/folders';
import { realPath } from '../protocol/paths';
import { fileAndTestKey, fileKey, testKey } from '../protocol/results';
import { badArguments, type ParsedArguments } from './arguments';
import { watchersOf, withClient } from './connect';
import { print, withoutControls } from './output';
import { printReport } from './print-report';
import { buildReport } from './report';
import { noMatch, fromCwd } from './selection';
import { warnOfOtherEnvironment } from './watchers';
import { splitLines, withoutBom } from '../common/text';

export function placeIn(command: string, [operand, line]: string[]): { file: string; line: number } {
  if (operand === undefined || line === undefined)
    throw badArguments(`"${command}" takes a FILE and a LINE.`);
  if (!/^[1-9]\d*$/.test(line)) throw badArguments(`"${command}" takes a line number from 1, not "${line}".`);
  const file = fileAt(operand);
  const count = linesIn(file).length;
  if (Number(line) > count) throw noMatch(`${fromCwd(file)} ends at line ${count}. Choose an earlier line.`);
  return { file, line: Number(line) };
}

export function reach({ operands, options }: ParsedArguments): Promise<number> {
  const { file, line } = placeIn('reach', operands);
  return withClient(async (client) => {
    await warnOfOtherEnvironment(client);
    const tests = await testsReaching(watchersOf(client), file, line);
    const keys = new Set(tests.map((test) => fileAndTestKey(test)));
    const refs = new Map(tests.map((test) => [fileKey(test), test]));
    const results = [...refs.values()].flatMap((ref) => client.model.get(ref) ?? []);
    const report = await buildReport(results, (result, test) => keys.has(fileKey(result) + testKey(test)));
    await printReport(report, options.json);
    return 0;
  });
}

export function lines({ operands: [operand], options }: ParsedArguments): Promise<number> {
  if (operand === undefined) throw badArguments('"lines" takes a FILE.');
  const file = fileAt(operand);
  return withClient(async (client) => {
    await warnOfOtherEnvironment(client);
    const states = await linesOf(watchersOf(client), file);
    const labels = new Map(
      states.map(({ line, state, outdated }) => [line, outdated ? `${state} (outdated)` : state]),
    );
    const width = Math.max(0, ...[...new Set(labels.values())].map(({ length }) => length));
    const rows = linesIn(file).map((text, index, all) => {
      const number = String(index + 1).padStart(String(all.length).length);
      return `${number} ${(labels.get(index + 1) ?? '').padEnd(width)} | ${withoutControls(text)}`.trimEnd();
    });
    print(options.json ? JSON.stringify({ lines: states }) : rows.join('\n'));
    return 0;
  });
}

export function fileAt(operand: string): string {
  if (isFile(operand)) return realPath(operand);
  throw noMatch(`There is no file ${resolve(operand)}. Check its spelling.`);
}

const linesIn = (file: string): string[] => splitLines(withoutBom(textOf(file)).replace(/(\r\n?|\n)$/, ''));

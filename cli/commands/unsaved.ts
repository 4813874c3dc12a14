/**
 * The commands `run --unsaved` and `value`, which run code that differs from the files on disk. They do not change the
 * results that the watcher keeps.
 */
import type { JestProcess } from '../../client/jest-process';
import type { TetherClient } from '../../client/tether-client';
import { TEST_FILE } from '../../common/jest-files';
import { groupBy } from '../../common/maps';
import { withoutBom, withoutControls } from '../../common/text';
import { LIMITS } from '../../protocol/limits';
import type { FileRef, TestRef, Value } from '../../protocol/messages';
import { fileAndTestKey } from '../../protocol/results';
import { fullName } from '../../protocol/selection';
import { tooLong } from '../../protocol/unsaved-text';
import { badArguments, type ParsedArguments } from '../arguments';
import { watchersOf } from '../connect';
import { execute } from '../execute';
import { ifAny, print, printNote } from '../output';
import type { Plan } from '../plan';
import { reportAndExitCode } from '../report/print-report';
import { buildReport } from '../report/report';
import { fileAt, fromCwd, noMatch } from '../selection';
import { errorForUnplannedTests, warningsOfMissingJestsForFile, withWatchers } from '../watchers';
import { notKnown, placeIn } from './reach';

export async function runUnsaved({
  operands: [operand, ...more],
  options,
}: ParsedArguments): Promise<number> {
  const other = Object.keys(options).find((name) => !['unsaved', 'json', 'start'].includes(name));
  if (other) throw badArguments(`--unsaved cannot be combined with --${other}.`);
  if (operand === undefined || more.length > 0) throw badArguments('--unsaved needs exactly one FILE.');
  if (process.stdin.isTTY) throw badArguments("--unsaved reads the file's text from stdin: pipe it in.");
  const file = fileAt(operand);
  const documents = [{ file, text: await readDocument(file), version: 1 }];
  // A test file concerns only its own Jest. Any other file may be used by the tests of every package.
  const paths = TEST_FILE.test(file) ? [file] : undefined;
  return withWatchers({ paths, byPackage: true, start: options.start }, async (client, plan) => {
    const gap = errorForUnplannedTests(plan);
    if (gap && !client.watchers.some((jest) => jest.lists(file))) throw gap;
    const { results, runErrors } = await execute(
      client,
      watchersFor(client, plan, file).map((jest) => [
        jest,
        { type: 'run-unsaved', documents, timeoutMs: plan.timeoutMs },
      ]),
    );
    return reportAndExitCode({ ...(await buildReport(results)), runErrors }, options.json, documents);
  });
}

export function value({ operands, options }: ParsedArguments): Promise<number> {
  const { file, line } = placeIn('value', operands);
  return withWatchers({ paths: [], byPackage: true }, async (client, plan) => {
    const { replies, runErrors = [] } = await execute(
      client,
      watchersFor(client, plan, file).map((jest) => [
        jest,
        { type: 'value', file, line, test: options.test, operands: true, timeoutMs: plan.timeoutMs },
      ]),
    );
    // An older Jest ignores `test`.
    const isChosen = ({ titles }: TestRef) => (options.test ?? fullName(titles)) === fullName(titles);
    const values = replies.flatMap((reply) => reply.values ?? []).filter(isChosen);
    const operands = replies.flatMap((reply) => reply.operands ?? []);
    const isEmpty = values.length + operands.length === 0;
    const warnings = [
      ...replies.flatMap(({ omitted, warnings = [] }) => [omitted ?? [], warnings].flat()),
      ...runErrors.map(({ message }) => message),
      ...(await warningsOfMissingJestsForFile(client, file)),
    ];
    if (isEmpty && warnings.length > 0 && runErrors.length === 0)
      throw notKnown(`which values line ${line} of ${fromCwd(file)} produces`, warnings);
    const isKnown = (ref: FileRef) => client.model.get(ref)?.tests.some(isChosen);
    if (isEmpty && options.test !== undefined && !client.model.files().some(isKnown))
      throw noMatch(
        `No test with the full name ${JSON.stringify(options.test)} is known. --test takes the titles of a test's groups and its own, joined by one space.`,
      );
    warnings.forEach(printNote);
    const reported = (all: Value[]) =>
      all.map(({ file, project, titles, name, text, failed }) => ({
        file,
        project: project ?? undefined,
        titles,
        name,
        text,
        failed,
      }));
    const none = `No test${options.test === undefined ? '' : ' with that full name'} came to a value on line ${line} of ${fromCwd(file)}.`;
    print(
      options.json
        ? JSON.stringify({
            values: reported(values),
            operands: ifAny(reported(operands)),
            warnings: ifAny(warnings),
          })
        : withoutControls(valueRows(values, operands).join('\n')) || none,
    );
    return runErrors.length > 0 ? 1 : 0;
  });
}

/** Returns a heading for each test, then its values, then each operand with all the values that it took. */
function valueRows(values: Value[], operands: Value[]): string[] {
  const operandsByTest = groupBy(operands, fileAndTestKey);
  return [...groupBy([...values, ...operands], fileAndTestKey)].flatMap(([key, all]) => {
    const { file, project, titles, failed } = all[0] as Value;
    const ofTest = operandsByTest.get(key) ?? [];
    const test = titles.length > 0 ? fullName(titles) : '(outside its tests)';
    return [
      `${project ? `[${project}] ` : ''}${fromCwd(file)}  ${test}${failed ? ' (failed)' : ''}`,
      ...all
        .slice(0, all.length - ofTest.length)
        .map(({ name, text }) => `  ${name}${name === 'return' ? '' : ' ='} ${text}`),
      ...[...groupBy(ofTest, ({ name }) => name)].map(([name, taken]) => {
        const changes = taken.filter(({ text }, nth) => text !== taken[nth - 1]?.text);
        return `    ${name} is ${changes.map(({ text }) => text).join(', then ')}`;
      }),
    ];
  });
}

/**
 * Returns the watchers that are to run the command. The Jest of a config that the `test` script does not run takes part
 * only if `file` is one of its own test files.
 */
const watchersFor = (client: TetherClient, { outsideRunAll }: Plan, file: string): JestProcess[] => {
  const usual = watchersOf(client, outsideRunAll);
  const owner = client.watcherFor(file);
  return owner?.lists(file) && !usual.some((jest) => jest.lists(file)) ? [owner] : usual;
};

/** Reads the file's text from stdin. Reading stops at the size limit, because the input may never end. */
async function readDocument(file: string): Promise<string> {
  let text = '';
  for await (const chunk of process.stdin.setEncoding('utf8')) {
    text += chunk as string;
    if (text.length > LIMITS.documentLength) throw tooLong(file);
  }
  return withoutBom(text);
}

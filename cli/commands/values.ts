/** The command `value`, which reruns the tests that reach a line. It does not change the results that the watcher keeps. */
import { groupBy } from '../../common/maps';
import { withoutControls } from '../../common/text';
import type { FileRef, TestRef, Value } from '../../protocol/messages';
import { fileAndTestKey } from '../../protocol/results';
import { fullName } from '../../protocol/selection';
import type { ParsedArguments } from '../arguments';
import { execute } from '../execute';
import { ifAny, print, printNote } from '../output';
import { fromCwd, noMatch } from '../selection';
import { warningsOfMissingJestsForFile, withWatchers } from '../watchers';
import { notKnown, placeIn } from './reach';
import { watchersFor } from './unsaved';

interface LineValues {
  values: Value[];
  operands: Value[];
  warnings: string[];
  /** Whether a test file failed outside its tests. */
  hasErrors: boolean;
}

export async function value(parsed: ParsedArguments): Promise<number> {
  const { values, operands, warnings, hasErrors } = await valuesAtLine(parsed);
  const { file, line } = placeIn('value', parsed.operands);
  const reported = (all: Value[]) =>
    all.map(({ file, project, titles, name, text, failed }) => ({
      file,
      project: project ?? undefined,
      titles,
      name,
      text,
      failed,
    }));
  const none = `No test${parsed.options.test === undefined ? '' : ' with that full name'} came to a value on line ${line} of ${fromCwd(file)}.`;
  print(
    parsed.options.json
      ? JSON.stringify({
          values: reported(values),
          operands: ifAny(reported(operands)),
          warnings: ifAny(warnings),
        })
      : withoutControls(valueRows(values, operands).join('\n')) || none,
  );
  return hasErrors ? 1 : 0;
}

export function valuesAtLine({ operands: place, options }: ParsedArguments): Promise<LineValues> {
  const { file, line } = placeIn('value', place);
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
    return { values, operands, warnings, hasErrors: runErrors.length > 0 };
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

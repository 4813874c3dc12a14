/** Formats the values of one line: in short form beside the code, and in full for a hover. */
import { basename } from 'node:path';
import { groupBy } from '../../../common/maps';
import { shortened, counted } from '../../../common/text';
import type { Value } from '../../../protocol/messages';
import { fileAndTestKey } from '../../../protocol/results';
import { fullName } from '../../../protocol/selection';
import { oneLine } from '../../../workspace/text';

const VALUE_LENGTH = 40;
const TITLE_LENGTH = 24;
const TESTS_BESIDE_CODE = 4;

/**
 * A value as the editor shows it. `outdated` is set if something that the value's test depends on has changed since.
 */
export type ShownValue = Value & { outdated?: boolean };

export const valuesByLine = (values: ShownValue[]): Map<number, ShownValue[]> =>
  groupBy(values, ({ line }) => line);

export const isAnyOutdated = (values: ShownValue[]): boolean => values.some(({ outdated }) => outdated);

const byTest = (values: ShownValue[]) => [...groupBy(values, fileAndTestKey).values()];

const testName = ([first]: Value[]): string =>
  oneLine(
    first?.titles.length ? fullName(first.titles) : `outside the tests of ${basename(first?.file ?? '')}`,
  );

const assignment = (name: string, text: string) =>
  name === 'return' ? `return ${text}` : `${name} = ${text}`;

/** Returns the text to show beside the code, such as `sum = 3 (adds) │ sum = 0 (adds none)`. */
export function valuesInShort(values: ShownValue[]): string {
  const tests = byTest(values);
  const parts = tests.slice(0, TESTS_BESIDE_CODE).map((testValues) => {
    const names = [...groupBy(testValues, ({ name }) => name)].map(([name, namedValues]) =>
      assignment(name, shortened(oneLine(namedValues.map(({ text }) => text).join(', ')), VALUE_LENGTH)),
    );
    const test = shortened(oneLine(testValues[0]?.titles.at(-1) ?? 'outside tests'), TITLE_LENGTH);
    return names.join('; ') + (tests.length > 1 ? ` (${testValues[0]?.failed ? '✗ ' : ''}${test})` : '');
  });
  const more = tests.length - parts.length;
  const text = [...parts, ...(more > 0 ? [counted(more, 'more test')] : [])].join(' │ ');
  return isAnyOutdated(values) ? `(outdated) ${text}` : text;
}

export const valuesInFull = (values: ShownValue[]): { test: string; text: string }[] =>
  byTest(values).map((testValues) => ({
    test:
      testName(testValues) +
      (testValues[0]?.failed ? ' (failed)' : '') +
      (isAnyOutdated(testValues) ? ' (outdated)' : ''),
    text: testValues.map(({ name, text }) => assignment(name, text)).join('\n'),
  }));

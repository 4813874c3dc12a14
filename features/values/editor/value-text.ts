/** How the values of one line read: in short beside the code, and whole in a hover. */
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

/** `outdated`: something that its test depends on has changed since. */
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

/** Such as `sum = 3 (adds) │ sum = 0 (adds none)`. */
export function valuesInShort(values: ShownValue[]): string {
  const tests = byTest(values);
  const parts = tests.slice(0, TESTS_BESIDE_CODE).map((own) => {
    const names = [...groupBy(own, ({ name }) => name)].map(([name, all]) =>
      assignment(name, shortened(oneLine(all.map(({ text }) => text).join(', ')), VALUE_LENGTH)),
    );
    const test = shortened(oneLine(own[0]?.titles.at(-1) ?? 'outside tests'), TITLE_LENGTH);
    return names.join('; ') + (tests.length > 1 ? ` (${test})` : '');
  });
  const more = tests.length - parts.length;
  const text = [...parts, ...(more > 0 ? [counted(more, 'more test')] : [])].join(' │ ');
  return isAnyOutdated(values) ? `(outdated) ${text}` : text;
}

export const valuesInFull = (values: ShownValue[]): { test: string; text: string }[] =>
  byTest(values).map((own) => ({
    test: testName(own) + (isAnyOutdated(own) ? ' (outdated)' : ''),
    text: own.map(({ name, text }) => assignment(name, text)).join('\n'),
  }));

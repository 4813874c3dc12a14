/** How the values of one line read: in short beside the code, and whole in a hover. */
import { basename } from 'node:path';
import { appendTo } from '../../common/lists';
import type { Value } from '../../protocol/messages';
import { fileKey, testKey } from '../../protocol/results';
import { fullName } from '../../protocol/selection';
import { counted, oneLine, shortened } from '../text';

const VALUE_LENGTH = 40;
const TITLE_LENGTH = 24;
const TESTS_BESIDE_CODE = 4;

function groupedBy(values: Value[], keyOf: (value: Value) => string): Value[][] {
  const groups = new Map<string, Value[]>();
  for (const value of values) appendTo(groups, keyOf(value), value);
  return [...groups.values()];
}

export const valuesByLine = (values: Value[]): Map<number, Value[]> =>
  new Map(groupedBy(values, ({ line }) => String(line)).map((group) => [group[0]?.line ?? 0, group]));

const byTest = (values: Value[]) => groupedBy(values, (value) => fileKey(value) + testKey(value));

const testName = ([first]: Value[]): string =>
  oneLine(
    first?.titles.length ? fullName(first.titles) : `outside the tests of ${basename(first?.file ?? '')}`,
  );

const assignment = (name: string, text: string) =>
  name === 'return' ? `return ${text}` : `${name} = ${text}`;

/** Such as `sum = 3 (adds) │ sum = 0 (adds none)`. */
export function valuesInShort(values: Value[]): string {
  const tests = byTest(values);
  const parts = tests.slice(0, TESTS_BESIDE_CODE).map((own) => {
    const names = groupedBy(own, ({ name }) => name).map((all) =>
      assignment(
        all[0]?.name ?? '',
        shortened(oneLine(all.map(({ text }) => text).join(', ')), VALUE_LENGTH),
      ),
    );
    const test = shortened(oneLine(own[0]?.titles.at(-1) ?? 'outside tests'), TITLE_LENGTH);
    return names.join('; ') + (tests.length > 1 ? ` (${test})` : '');
  });
  const more = tests.length - parts.length;
  return [...parts, ...(more > 0 ? [counted(more, 'more test')] : [])].join(' │ ');
}

export const valuesInFull = (values: Value[]): { test: string; text: string }[] =>
  byTest(values).map((own) => ({
    test: testName(own),
    text: own.map(({ name, text }) => assignment(name, text)).join('\n'),
  }));

import * as babel from '@babel/parser';
import fc from 'fast-check';
import { runInNewContext } from 'node:vm';
import { LIMITS } from '../../protocol/limits';
import { valueText } from '../../runner/worker/value-text';
import { withValueNotes } from '../../watch-plugin/unsaved/value-notes';

test.each([
  ['[1, -0, "a\\n", 2n, null, , Symbol("s")]', '[1, -0, "a\\n", 2n, null, <empty>, Symbol(s)]'],
  ['new Map([[{ "a b": 1 }, new Set([1])]])', 'Map { { "a b": 1 } => Set { 1 } }'],
  [
    '[new Date(0), /a/g, new Number(1), () => {}, new Uint8Array(1)]',
    '[1970-01-01T00:00:00.000Z, /a/g, [Number 1], [Function (anonymous)], Uint8Array [0]]',
  ],
  ['Object.assign(new TypeError("no"), { code: 1 })', 'TypeError { message: "no", code: 1 }'],
  [
    'new (class { static get name() { throw 1; } get [Symbol.toStringTag]() { throw 1; } toString() { throw 1; } })',
    '{}',
  ],
  ['new Proxy({}, new Proxy({}, { get() { throw 1; } }))', '[Proxy]'],
  ['Object.create(new Proxy({}, new Proxy({}, { get() { throw 1; } })))', '{}'],
  ['Object.defineProperty([], 0, { get() { throw 1; } })', '[[Getter]]'],
])('%s prints without running any of its code', (source, text) => {
  expect(valueText(runInNewContext(`(${source})`))).toBe(text);
});

test('any value is cut at the limit', () => {
  expect(valueText(Array(1e9))).toMatch(/^\[<empty>, .*…$/);
  const anything = fc.anything({
    withBigInt: true,
    withMap: true,
    withSet: true,
    withDate: true,
    withBoxedValues: true,
    withNullPrototype: true,
    withTypedArray: true,
  });
  const isShort = (value: unknown) => valueText(Array(500).fill(value)).length <= LIMITS.valueLength + 1;
  fc.assert(fc.property(anything, isShort), { seed: 1, numRuns: 200 });
});

test.each([
  ['const a = 1, { b, c: [d = 3, ...e] } = { b: 2, c: [] }', 'a 1, b 2, d 3, e []'],
  ['var n = 0\nn++\n--n\nif (n) var x = 1; else var y = n += 2', 'n 0, n 1, n 0, n 2, y 2'],
  [
    'for (let i = 0; i < 2; i++) for (const k in { k: 1 }) var v = k',
    'i 0, k "k", v "k", i 1, i 1, k "k", v "k", i 2',
  ],
  ['outer: for (const a of [1]) { continue outer }', 'a 1'],
  ['((a) => (b) => ({ b }))(1)(2)', 'a 1, return [Function (anonymous)], b 2, return { b: 2 }'],
  ['(function (a) {"use strict";return(a, typeof this)})(1)', 'a 1, return "undefined"'],
  ['new (class { a = 1; f = () => {} })().f.name.length', 'a 1'],
  ['let f; f = () => {}; ({ f } = { f: 1 })', 'f [Function f], { f } { f: 1 }'],
  ['switch (1) { case 1: let a = 1 }', 'a 1'],
])('%s tells its values', (source, expected) => {
  const { text, places } = withValueNotes(babel, '/a.js', source, [1, 9]);
  const seen: string[] = [];
  const note = (place: number, value: unknown, step?: number) => {
    seen.push(`${places[place].name} ${valueText(step ? Number(value) + step : value)}`);
    return value;
  };
  runInNewContext(text, { __jestTetherValue: note });
  expect(seen.join(', ')).toBe(expected);
  expect(text.split('\n')).toHaveLength(source.split('\n').length);
});

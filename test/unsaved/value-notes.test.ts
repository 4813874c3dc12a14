/** The places of a source are found again in what each compiler makes of it, and tell the same values. */
import * as babel from '@babel/parser';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { runInNewContext } from 'node:vm';
import { withInsertions } from '../../common/text';
import { LIMITS } from '../../protocol/limits';
import { planNotes } from '../../features/values/worker/note-planner';
import { ValueLog } from '../../features/values/worker/value-log';
import { valuePlacesOf } from '../../features/values/watcher/value-places';
import { type Compile, COMPILERS } from '../support/compilers';

const folder = mkdtempSync(join(tmpdir(), 'jt-maps-'));
afterAll(() => rmSync(folder, { recursive: true }));

/** Runs the source, and returns the values of all its lines. A place that was not found comes last, with a `?`. */
async function valuesOf(
  source: string,
  compile: Compile = (code) => ({ code }),
  { withOperands = false, lines = [1, 99] as [number, number] } = {},
): Promise<string[]> {
  const places = valuePlacesOf(babel, '/a.js', source, lines, { withOperands });
  const { code, map = '' } = compile(source);
  const sourceMapPath = join(folder, 'a.map');
  writeFileSync(sourceMapPath, map);
  const compiled = { path: '/a.js', source, code, sourceMapPath, options: '' };
  const { insertions, unfound } = planNotes(babel, compiled, places);
  const log = new ValueLog({ places });
  await runInNewContext(withInsertions(code, insertions.texts), {
    [insertions.variable]: log.note,
    exports: {},
  });
  return [
    ...log.noted.map(({ place, text }) => `${places[place].name} ${text}`),
    ...unfound.map((place) => `${places[place].name} ?`),
  ];
}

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
  ['with (new Proxy({}, { has: () => true })) { var a = 1 }', 'return true, a ?'],
])('%s tells its values', async (source, expected) => {
  expect((await valuesOf(source)).join(', ')).toBe(expected);
});

const LOWERED: [source: string, values: string][] = [
  ['const a = 1, { b, c: [d = 3, ...e] } = { b: 2, c: [] };', 'a 1, b 2, d 3, e []'],
  ['export const a = 1; export let n = a + 1; n += 2; n++;', 'a 1, n 2, n 4, n 5'],
  ['const a = 1; { const a = 2; } for (const b of [3]) { const a = b; }', 'a 1, a 2, b 3, a 3'],
  [
    '(function (a, b = 2, { c } = { c: 3 }, ...d) { return [a, b, c, d]; })(1, undefined, undefined, 4);',
    'a 1, b 2, c 3, d [4], return [1, 2, 3, [4]]',
  ],
  ['((a) => ({ ...a, b: a?.b ?? `${a.c}` }))({ c: 1 });', 'a { c: 1 }, return { c: 1, b: "1" }'],
  ['(async (a, b = 2) => { const c = await a; return await (b + c); })(1);', 'a 1, b 2, c 1, return 3'],
  ['(async (a) => (await a) + 1)(1);', 'a 1, return 2'],
  ['(function* (a) { return { value: a }; })(1).next();', 'a 1, return { value: 1 }'],
  ['(function () { for (let i = 0; ; ) { [].map(() => i); return i + 7; } })();', 'i 0, return 7'],
  ['class A { a = [1]; static b = 2; m(c) { this.a = c; } } new A().m(3);', 'b 2, a [1], c 3, this.a 3'],
  ['let a = 1, b = 2; [a, b] = [b, a]; ({})[a] = b;', 'a 1, b 2, [a, b] [2, 1], ({})[a] 1'],
];

test.each(Object.keys(COMPILERS))('values are the same through %s', async (name) => {
  const privateFields = 'class A { #a = 1; m() { this.#a += 2; this.#a = 7; } } new A().m();';
  const cases = [...LOWERED, [privateFields, '#a 1, this.#a 3, this.#a 7']];
  const found: string[][] = [];
  for (const [source] of cases) found.push([source, (await valuesOf(source, COMPILERS[name])).join(', ')]);
  expect(found).toEqual(cases);
});

const OPERANDS: [source: string, values: string][] = [
  ['r = o.a * f(o.b) + 1;', 'o.a 2, o.b 3, f(o.b) 30, r 61'],
  ['if (o.a > 1 && !o.c) f(`${o.b}`);', 'o.a 2, o.c undefined, o.a > 1 && !o.c true, o.b 3'],
  ['list.slice(o.a).concat(list[r]);', 'list [4, 5], o.a 2, list.slice(o.a) [], r 0, list[r] 4'],
  ['r += typeof missing === o.b ? 1 : o.getter;', 'o.b 3, typeof missing === o.b false, o.getter 7, r 7'],
];

test.each(['no compiler', ...Object.keys(COMPILERS)])('operands are the same through %s', async (name) => {
  const start =
    'let r = 0; const o = { a: 2, b: 3, get getter() { return 7; } }, f = (x) => x * 10, list = [4, 5];\n';
  for (const [source, expected] of OPERANDS) {
    const found = await valuesOf(start + source, COMPILERS[name], { withOperands: true, lines: [2, 2] });
    // A compiler may rewrite `typeof`, and the condition then has no value. It must never have a wrong one.
    const lowered = expected.replace('typeof missing === o.b false, ', '') + ', typeof missing === o.b ?';
    expect([expected, lowered]).toContain(found.join(', '));
  }
});

test('any line of a statement stands for that statement, but not for the functions in it', async () => {
  const source = 'const n = 2;\nconst all = [\n  1,\n  n,\n].map((each) => {\n\n  return each;\n});\n';
  const at = async (line: number) => (await valuesOf(source, undefined, { lines: [line, line] })).join(', ');
  expect(await Promise.all([3, 4, 6, 8].map(at))).toEqual(['all [1, 2]', 'all [1, 2]', '', 'all [1, 2]']);
});

test('without a source map, places are found by their text, and what is gone is told', async () => {
  const compile = (source: string) => ({ code: `var a = 0;\n${source.replace('const gone = 2;', '')}` });
  expect(await valuesOf('{ const a = 1; const gone = 2; }', compile)).toEqual(['a 1', 'gone ?']);
});

test('a loop beside a concurrent test stops paying too, and leaves that test its values', async () => {
  const log = new ValueLog({ places: valuePlacesOf(babel, '/a.js', 'let a = 1', [1, 1]) });
  const currentTest = jest.fn();
  log.currentTest = currentTest;
  log.nowRunning([0, 1]);
  await Promise.all(
    [0, 1].map(async (test) => {
      await null;
      currentTest.mockReturnValue({ index: test, titles: [] });
      for (let turn = 0; turn < 1000; turn++) log.note(0, turn);
    }),
  );
  log.nowRunning([]);
  expect(log.noted).toHaveLength(2 * LIMITS.valuesPerTest);
  expect(currentTest).toHaveBeenCalledTimes(2 * (LIMITS.valuesPerTest + 1));
});

test('a loop stops paying at the limit, and the next test has a limit of its own', () => {
  const log = new ValueLog({ places: valuePlacesOf(babel, '/a.js', 'let a = 1', [1, 1]) });
  const currentTest = jest.fn();
  log.currentTest = currentTest;
  for (const test of [0, 1]) {
    log.nowRunning([test]);
    currentTest.mockReturnValue({ index: test, titles: [] });
    for (let turn = 0; turn < 1000; turn++) log.note(0, turn);
  }
  expect(log.noted).toHaveLength(2 * LIMITS.valuesPerTest);
  expect(currentTest).toHaveBeenCalledTimes(2 * (LIMITS.valuesPerTest + 1));
  expect(log.isCut).toBe(true);
});

import fc from 'fast-check';
import { decodeBits, hasBit } from '../../features/reach/shared/recording';
import { unpack } from '../../features/reach/shared/instrumented-module';
import { exportsOf, loadProbed } from './probed';

/** The lines with a statement that ran, and those with a branch that was never taken. */
function linesAfter(source: string, use: (exports: any) => unknown) {
  const { instrumented, recording, exports } = loadProbed(source);
  use(exports);
  const bits = decodeBits(recording.hits()[0].all);
  const lines = (kind: string, isHit: boolean) => [
    ...new Set(
      unpack(instrumented.probeTable).probes.flatMap((probe, index) =>
        probe.kind === kind && hasBit(bits, index) === isHit ? probe.line : [],
      ),
    ),
  ];
  return { ran: lines('statement', true), untaken: lines('branch', false) };
}

const SIGN = `exports.sign = (n) => {
  if (n < 0)
    return -1;
  switch (n) {
    case 0:
      return 0;
  }
  return n > 9 ? 2 : 1;
};`;

test.each([
  [[], [1], [2, 5, 8]],
  [[-1], [1, 2, 3], [2, 5, 8]],
  [[-1, 0], [1, 2, 3, 4, 6], [8]],
  [[5], [1, 2, 4, 8], [2, 5, 8]],
  [[-1, 0, 5, 10], [1, 2, 3, 4, 6, 8], []],
])('calls with %j run the lines %j, and leave a branch on %j', (inputs, ran, untaken) => {
  expect(linesAfter(SIGN, ({ sign }) => inputs.forEach((n) => sign(n)))).toEqual({ ran, untaken });
});

test('hits go to the tests that were running, and those of loading go to none', () => {
  const { instrumented, recording, exports } = loadProbed('exports.a = () => 1;\nexports.b = () => 2;');
  recording.credit([]);
  exports.a();
  recording.credit([0, 2]);
  exports.b();
  recording.credit([1]);
  const linesOf = (bits: string) =>
    unpack(instrumented.probeTable).probes.flatMap(({ kind, line }, index) =>
      kind === 'entry' && hasBit(decodeBits(bits), index) ? line : [],
    );
  expect(JSON.parse(recording.hits()[0].byTest!).map(([bits, tests]) => [linesOf(bits), tests])).toEqual([
    [[1], [0, 2]],
    [[2], [1]],
  ]);
});

function outcomeOf(run: () => unknown): unknown {
  try {
    return run();
  } catch (error) {
    return `threw ${(error as Error).message}`;
  }
}

test.each([
  "function f() { 'use strict'; return this === undefined; } return f();",
  'const [a, b] = [0, 1]; return (a || b)();',
  'const a = null; for (const each of a && a.b); ',
  'const a = 0; const { b } = a ? {} : null;',
  'const f = true ? function () {} : 0, g = () => {}; return [f.name, g.name];',
  'let n = 0; outer: for (;;) { for (;;) { if (n++) break outer; continue outer; } } return n;',
  'const asked = []; with (new Proxy({}, { has: (_, key) => void asked.push(key) })) { if (1) Math; } return asked;',
  'let a = 1\nlet b = a\n++a\nreturn [a, b]',
  'if (1) if (0) return 1; else return 2; return 3;',
  'const f = () => ({ a: 1 }); return f();',
  'class A { a = 1 || 2; static { this.b = 2; } get c() { return 3; } } return [new A().a, A.b, new A().c];',
])('probes change nothing in: %s', (body) => {
  const source = `exports.run = function () { ${body} };`;
  const { run } = loadProbed(source).exports;
  expect(outcomeOf(run)).toEqual(outcomeOf(exportsOf(source).run));
});

const { statement } = fc.letrec<{ value: string; statement: string }>((tie) => {
  const made = (parts: fc.Arbitrary<string>[], text: (...parts: string[]) => string) =>
    fc.tuple(...parts).map((all) => text(...all));
  const [value, inner] = [tie('value'), tie('statement')];
  return {
    value: fc.oneof(
      { maxDepth: 3 },
      fc.nat(3).map((n) => `note(${n})`),
      made(
        [value, fc.constantFrom('&&', '||', '??', ','), value],
        (a, operator, b) => `(${a} ${operator} ${b})`,
      ),
      made([value, value, value], (a, b, c) => `(${a} ? ${b} : ${c})`),
      made([value], (a) => `(() => ${a})()`),
    ),
    statement: fc.oneof(
      { maxDepth: 4 },
      made([value], (a) => `${a};`),
      made([value], (a) => `return ${a};`),
      made([value, inner], (a, b) => `if (${a})\n${b}`),
      made([value, inner, inner], (a, b, c) => `if (${a}) ${b} else ${c}`),
      made([inner, inner], (a, b) => `{${a}\n${b}}`),
      made([inner], (a) => `for (let i = 0; i < 2; i++) ${a}`),
      made([inner], (a) => `do ${a} while (0);`),
      made([value, inner, inner], (a, b, c) => `switch (${a}) { case 0: case 1: ${b} default: ${c} }`),
      made([inner, inner], (a, b) => `try { ${a} } finally { ${b} }`),
    ),
  };
});

test('a probed program does what the plain one does, in as many lines', () => {
  const trace = (run: (note: (n: number) => number) => unknown) => {
    const notes: number[] = [];
    return [run((n) => (notes.push(n), n)), notes];
  };
  fc.assert(
    fc.property(statement, (body) => {
      const source = `exports.run = (note) => { ${body} };`;
      const { exports, module } = loadProbed(source);
      expect(trace(exports.run)).toEqual(trace(exportsOf(source).run));
      expect(module.code.split('\n')).toHaveLength(source.split('\n').length);
    }),
    { seed: 1, numRuns: 300 },
  );
});

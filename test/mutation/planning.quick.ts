import * as babel from '@babel/parser';
import { transformSync } from 'esbuild';
import fc from 'fast-check';
import vm from 'node:vm';
import { SWITCH } from '../../features/mutation/shared/mutant-run';
import { onlyAddsTests } from '../../features/mutation/watcher/added-tests';
import { mutantsOf } from '../../features/mutation/watcher/planning/mutants';
import { mutatedSource, switchedSource } from '../../features/mutation/watcher/planning/switched-source';

const plan = (source: string, file = '/a.js', lines?: [number, number][]) =>
  mutantsOf(babel, { file, source }, lines).map((mutant, id) => ({ ...mutant, id }));
const replacementsIn = (...args: Parameters<typeof plan>) =>
  plan(...args).map(({ shown }) => shown.replacement);

test.each([
  ['x = a > b', ['true', 'false', 'a >= b', 'a <= b']],
  ['x = a /* - */ -(b)', ['a /* - */ +(b)']],
  ['x = a+-b', ['a- -b', '+b']],
  ['x = a || b || c', ['true', 'false', '(a || b) && c', 'false', '(a && b)']],
  ['x = a ?? b', ['a && b']],
  ['while (!a) i++', ['false', 'a', 'i--']],
  ['x = a?.b?.[c]?.()', ['a?.b?.[c]()', 'a?.b[c]', 'a.b']],
  ["x = ['', `a${b}`, true, { c }, []]", ['[]', "'mutant'", '``', 'false', '{}', "['mutant']"]],
  ['x = async (a) => a', ['async (a) => undefined']],
  ['switch (a) { case 1: case 2: /* : */ b() }', ['case 2:']],
  [
    "'use strict'; import a from 'a'; export * from 'b'; require('c'); import('d'); t`e`; x = y + 'f'",
    ["''"],
  ],
  ['class A extends B { constructor() { super(); } "m"() { n(); } }', ['{}']],
])('the mutants of %s', (source, replacements) => expect(replacementsIn(source)).toEqual(replacements));

test('types, enums, decorators and the attributes of JSX have no mutants, but the code within them has', () => {
  const source = `type A = 'a' | -1; enum E { B = 'b' } declare const c = 'c';
    @Tag('d') class F { g: 'g' = (h + i) as J; }
    namespace K { export const l = <M n="n" o={!p}>q</M>; }`;
  expect(replacementsIn(source, '/a.tsx')).toEqual(['h - i', 'p']);
});

test('a mutant belongs to the line on which its code begins, and to that of its operator', () => {
  const source = 'function f() {\n  return a\n    * b;\n}';
  expect([1, 2, 3, 4].map((line) => replacementsIn(source, '/a.js', [[line, line]]))).toEqual([
    ['{}'],
    ['a\n    / b'],
    ['a\n    / b'],
    [],
  ]);
});

test("Stryker's comments disable mutants", () => {
  const source = `// Stryker disable next-line all: it is only a hint
    // Another comment
    x = a + 1;
    x = b + 1;
    /* Stryker disable ArithmeticOperator, BooleanLiteral */
    x = [c + 1, true];
    // Stryker restore next-line arithmeticoperator
    x = d + 1;
    x = e + 1;
    // Stryker restore all
    x = f + 1;
    // Stryker disable
    x = g + 1;`;
  expect(replacementsIn(source)).toEqual(['b - 1', '[]', 'd - 1', 'f - 1']);
});

/** Programs without semicolons or spaces, in which a careless insertion changes the meaning. */
const { statement } = fc.letrec<{ expression: string; statement: string }>((tie) => {
  const fill = (kind: 'expression' | 'statement', templates: string[], leaf: fc.Arbitrary<string>) =>
    fc.oneof(
      { maxDepth: 3, depthIdentifier: kind },
      leaf,
      fc
        .tuple(fc.constantFrom(...templates), fc.array(tie('expression'), { minLength: 3, maxLength: 3 }))
        .chain(([template, parts]) =>
          (kind === 'statement' ? tie('statement') : fc.constant('')).map((inner) =>
            template.replace(/E/g, () => parts.pop()!).replace(/S/g, () => inner),
          ),
        ),
    );
  const atoms = ['1', 'n', 'true', "''", "'a'", 'null', 'n++', 'o?.m()', 'o.none?.a.b', 'o.m?.()', '[]'];
  const operations = [
    'E<E',
    'E===E',
    'E&&E&&E',
    'E||E',
    'E- -E',
    'E*E',
    '!E',
    '((E)??(E))',
    '(E?E:E)',
    'log(E)',
  ];
  const others = ['[E].length', '({a:E}).a', '(()=>E)()', '(o?.m)()', 'delete o?.gone', '`${E}`', '(n+=E)'];
  const statements = [
    'if(E){S}else{S}',
    'S\nn>0&&log(E)||log(E)',
    'S\no?.m(E)',
    'log(function(){S\nreturn!E}())',
  ];
  const moreStatements = ['for(let i=0;i<2&&tick();i++){S}', 'switch(E){case 1:S\nbreak\ndefault:log(E)}'];
  return {
    expression: fill('expression', [...operations, ...others], fc.constantFrom(...atoms)),
    statement: fill(
      'statement',
      [...statements, ...moreStatements],
      tie('expression').map((each) => `log(${each})`),
    ),
  };
});

const sandbox = vm.createContext({});
function behaviourOf(code: string, active?: number): unknown[] {
  const program = `let n = 1, ticks = 0; const o = { gone: 1, m() { return this === o; } };
    const tick = () => ticks++ < 20 || o.is.endless; const log = (value) => (seen.push(String(value)), value);
    ${code}
    seen.push(n, o.gone);`;
  const seen: unknown[] = [];
  const run = vm.compileFunction(program, ['seen', SWITCH], { parsingContext: sandbox });
  try {
    run(seen, (id: number) => id === active);
  } catch (error: any) {
    seen.push(error.name);
  }
  return seen;
}

test('the text with all mutants acts as the source does, or as the source with the mutant that is turned on', () => {
  let count = 0;
  fc.assert(
    fc.property(statement, (source) => {
      const mutants = plan(source);
      const switched = switchedSource(source, mutants);
      expect(behaviourOf(switched)).toEqual(behaviourOf(source));
      for (const mutant of mutants)
        expect([mutant.shown, behaviourOf(switched, mutant.id)]).toEqual([
          mutant.shown,
          behaviourOf(mutatedSource(source, mutant)),
        ]);
      count += mutants.length;
    }),
    { seed: 1, numRuns: Number(process.env.RUNS ?? 150) },
  );
  expect(count).toBeGreaterThan(500);
});

test('the text with all mutants keeps a shebang, directives, names of functions and the syntax of TypeScript', () => {
  const source = `#!/usr/bin/env node
    const twice = (a?: { b: number }): number => a?.b!.valueOf()! * 2;
    function strict(this: unknown) { 'use strict'; return this === undefined; }
    log(twice.name); log(twice({ b: 2 })); log(strict());`;
  const switched = switchedSource(source, plan(source, '/a.ts'));
  expect(switched).toMatch(/^#!.*\n\/\/ @ts-nocheck\n/);
  const { code } = transformSync(switched.replace(/.*/, ''), { loader: 'ts' });
  expect(behaviourOf(code)).toEqual(['twice', '4', 'true', 1, 1]);
});

test.each([
  ["test('new', () => {});\nA\ndescribe('g', () => { B });", true],
  [
    "A\ndescribe('g', () => { it(`new`, async () => {}, 10); B }); describe('h', () => { it('c', () => {}); });",
    true,
  ],
  ["A\ndescribe('g', () => { B }); test.only('new', () => {});", false],
  ["A\ndescribe('g', () => { beforeEach(() => {}); B });", false],
  ["A\ndescribe('g', () => { B }); test(setUp(), () => {});", false],
  ["describe('g', () => { A B });", false],
  ["A\ndescribe('g', () => { test('b', () => {}); });", false],
  ['A\ndescribe(', false],
])('whether %j only adds tests is %s', (after, expected) => {
  const text = (template: string) =>
    template.replace('A', "test('a', () => a());").replace('B', "test('b', () => b());");
  expect(onlyAddsTests(babel, '/a.test.js', text("A\ndescribe('g', () => { B });"), text(after))).toBe(
    expected,
  );
});

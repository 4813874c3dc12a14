import fc from 'fast-check';
import { parseOutline } from '../../workspace/outline/parse';
import { buildTree, walkTree } from '../../workspace/outline/tree';
import { picture } from './picture';

const shown = (text: string, fileName = 'a.test.js') =>
  picture(buildTree(parseOutline(text, fileName), undefined));

test.each([
  ['a.test.js', 'const a = <b c={1} />;'],
  ['a.test.jsx', 'type A = {| a: ?string |}; const a = (b: any);'],
  ['a.test.js', 'abstract class A { private b!: string }'],
  ['a.test.ts', 'const a = <string>b, f = <T>(x: T) => x; enum E { a }'],
  ['a.test.tsx', 'const a = <b.C<string> /> satisfies D;'],
  ['a.test.ts', '@A() export class B { constructor(@C() private d: D) {} }'],
  ['a.test.mts', 'export @a class B { @c accessor d = 1 }'],
  ['a.test.mjs', "import a from './a.json' with { type: 'json' }; await import.meta.a;"],
  ['a.test.cjs', 'var await = 010; with (a) {} if (a) return;'],
  ['a.test.js', '#!/usr/bin/env node'],
  ['a.test.js', '\uFEFF// first\r'],
])('reads %s with %s', (fileName, code) => {
  expect(shown(`${code}\ntest('a', () => {});`, fileName)).toEqual(['· a :2']);
});

test.each([...'sdifjoOp#$'])("a table's title may have any text in place of %%%s", (letter) => {
  const outline = parseOutline(`test.each(rows)('row %${letter} ends', () => {});`, 'a.js');
  expect(outline?.items).toMatchObject([{ title: ['row ', ' ends'] }]);
});

test('gives ranges from 1, with no column for a byte-order mark', () => {
  expect(parseOutline("\uFEFFit('a', () => {\r\n});", 'a.js')?.items[0]?.range).toEqual({
    start: { line: 1, column: 1 },
    end: { line: 2, column: 3 },
  });
});

test('knows the modifiers, their short forms, and other names for the globals', () => {
  const text = `
    import { test as check, describe as suite } from '@jest/globals';
    import * as globals from '@jest/globals';
    const { it: spec } = require('@jest/globals');
    const maybe = process.env.SLOW ? it.concurrent : it.concurrent.skip;
    check.only('', f); suite.skip('', f); globals.xit('', f); spec.todo(''); maybe('', f); fit('', f);
    xdescribe.each(rows)('', f); test.concurrent.only.each\`a\`('', f); it['failing']('', f);`;
  const items = parseOutline(text, 'a.js')!.items.map(({ kind, modifiers }) =>
    [kind, ...modifiers].join(' '),
  );
  expect(items).toEqual([
    'test only',
    'group skip',
    'test skip',
    'test todo',
    'test concurrent',
    'test only',
    'group skip',
    'test concurrent only',
    'test failing',
  ]);
});

test.each([
  ["test('100%s of $a')", '100%s of $a'],
  ["test('a' + `b`)", 'ab'],
  ['test(`a ${b} c`)', ['a ', ' c']],
  ["test('a ' + b + ' c')", ['a ', ' c']],
  ['describe(Cart)', ['', '']],
  ["test.each(rows)('%# adds %i to %p')", ['', ' adds ', ' to ', '']],
  ["test.each<Row>(rows as Row[])('$a.b is $größe')", ['', ' is ', '']],
])('the title of %s', (text, title) => {
  expect(parseOutline(text, 'a.ts')?.items[0]?.title).toEqual(title);
});

test('shows what runs while tests are collected, and nothing else', () => {
  expect(
    shown(`function wrapped(title, body) { it(title, body); }
      const shared = () => { it('is empty', () => expect(1).toMatchSnapshot()); };
      function unused() { it('never', f); }
      describe('stack @core', () => {
        shared();
        wrapped('pushes', () => { /a/.test('a'); });
        beforeEach(() => { it('inside a hook', f); });
        for (const n of [1]) it(\`holds \${n}\`, f);
        cases.forEach((test) => { it(test.name, f); test.run(); });
        if (a) it.skip('maybe, ask a@b.c or @scope/name', f);
      });
      const again = () => again(); again();`),
  ).toEqual([
    '> stack @core :4 [@core]',
    '  · is empty :5 [@core snapshot]',
    '  # holds ${n} :8 [@core]',
    '  # test.name :9 [@core]',
    '  · maybe, ask a@b.c or @scope/name :10 [@core skipped]',
  ]);
});

test('a member that a library has added declares a test or a group if it is given a title and a body', () => {
  expect(
    shown(`import { it as property } from 'a-library';
      test.prop([fc.nat()])('sorts', (n) => {});
      property.skip.prop({ n })('skips', async ({ n }) => {}, 100);
      describe.runIf(isLinux)('on Linux', () => {
        it.retrying('connects', { times: 3 }, () => {});
      });
      const withDatabase = test.extend({ database });
      withDatabase('reads', function () {});
      test.describe('grouped', () => { test.beforeEach('hook', () => {}); it('inside', f); });
      test.use({ a: 1 }); test.setTimeout(5); test.extend({}, () => {});
      for (const test of cases) test.name.replace(/a/, (a) => a);`),
  ).toEqual([
    '· sorts :2',
    '· skips :3 [skipped]',
    '> on Linux :4',
    '  · connects :5',
    '· reads :8',
    '> grouped :9',
    '  · inside :9',
  ]);
});

test("a function of the file that is named test is not Jest's", () => {
  expect(shown("function test(a, b) { it(`${a}`, f); }\ntest('input', 'output');")).toEqual([]);
});

test.each(['expect(a).', "const a = 'b", 'const a = ', "it('"])(
  'reads past the half-typed line %s',
  (line) => {
    expect(shown(`test('a', () => {\n  ${line}\n});\ntest('b', f);`)).toEqual(['· a :1', '· b :4']);
  },
);

test('says so when it cannot read the text, also when that is too deep or would take too long', () => {
  expect(parseOutline("describe('a', () => {\ntest('b', () => {\n", 'a.js')).toBeUndefined();
  expect(parseOutline('['.repeat(100_000), 'a.js')).toBeUndefined();
  const helpers = Array.from({ length: 60 }, (_, n) => `function f${n}() { f${n + 1}(); f${n + 1}(); }`);
  expect(parseOutline(`${helpers.join('\n')}\nf0();`, 'a.js')).toBeUndefined();
});

test('any damage to a file gives no outline, or one that lies within the text', () => {
  const sample = `import { it as spec } from '@jest/globals';
    const helper = <T,>(a: T) => spec(\`a \${a}\`, () => <b />);
    describe.each\`a | b \${1} | \${2}\`('$a', () => {
      for (const x of y) test.each([[1], [2]])('%s', async () => expect(x).toMatchSnapshot());
      helper(1); around('b', () => { it.todo('c' + d); });
    });`;
  const scraps = fc.constantFrom(
    '',
    '(',
    ')',
    '{',
    '}',
    '`',
    "'",
    '\n',
    '.',
    '...',
    ',',
    'test(',
    '=>',
    '@',
    '\0',
  );
  const edits = fc.array(fc.tuple(fc.nat(sample.length), fc.nat(12), fc.oneof(scraps, fc.string())), {
    maxLength: 3,
  });
  let read = 0;
  const check = fc.property(edits, fc.constantFrom('a.js', 'a.tsx'), (changes, fileName) => {
    const text = changes.reduce(
      (now, [at, cut, scrap]) => now.slice(0, at) + scrap + now.slice(at + cut),
      sample,
    );
    const outline = parseOutline(text, fileName);
    if (outline) read++;
    for (const { range } of walkTree(buildTree(outline, undefined))) {
      expect(range!.start.line).toBeLessThanOrEqual(range!.end.line);
      expect(range!.end.line).toBeLessThanOrEqual(text.split('\n').length);
    }
  });
  fc.assert(check, { seed: 7, numRuns: 1000 });
  expect(read).toBeGreaterThan(300);
});

import { parseOutline } from '../../workspace/outline/parse';
import { attributeLogs, buildTree, selectorsAtLine, walkTree } from '../../workspace/outline/tree';
import type { TestResult } from '../../protocol/messages';
import { resultOf } from './generated-files';
import { picture } from './picture';

const outlineOf = (...lines: string[]) => parseOutline(lines.join('\n'), 'a.test.js');
const treeOf = (lines: string[], tests: Partial<TestResult>[]) =>
  buildTree(outlineOf(...lines), resultOf(tests));

test('a test that a filter left out has no verdict, and tags follow the verdicts of the others', () => {
  const tree = buildTree(
    undefined,
    resultOf([
      { titles: ['g', 'left out'], status: 'not-run', line: 2 },
      { titles: ['g', 'b @db'], flaky: true, durationMs: 1500, usesSnapshot: true },
      { titles: ['c'], status: 'skipped' },
      { titles: ['d'], status: 'todo' },
    ]),
  );
  expect(picture(tree)).toEqual([
    '> g',
    '  · left out :2',
    '  ✓ b @db [@db snapshot flaky slow]',
    '○ c [skipped]',
    '✎ d [todo]',
  ]);
});

test('ids outlast the first run, a new value in a title, and the arrival of the outline', () => {
  const text = ['describe(name, () => {', "  it('a', f);", '});', "it.each(rows)('row %s', f);"];
  const ids = (tree: ReturnType<typeof buildTree>) => [...walkTree(tree)].map(({ id }) => id);
  const before = ids(treeOf(text, []));
  expect(ids(treeOf(text, [{ titles: ['old', 'a'] }]))).toEqual(before);
  expect(ids(treeOf(text, [{ titles: ['new', 'a'] }]))).toEqual(before);
  const row = [{ titles: ['row 1'] }];
  expect(ids(treeOf(text, row))).toEqual([...before, ...ids(buildTree(undefined, resultOf(row)))]);
});

test('a renamed test does not inherit a verdict, and the old one goes once it is outdated', () => {
  const text = ['startServer();', "it('renamed', f);", "it('b', f);"];
  const tests = [
    { titles: ['a'], line: 2 },
    { titles: ['b'], line: 3 },
  ];
  expect(picture(treeOf(text, tests))).toEqual(['· renamed :2', '✓ b :3', '✓ a']);
  const outdated = tests.map((test) => ({ ...test, outdated: true }));
  expect(picture(treeOf(text, outdated))).toEqual(['· renamed :2', '✓ b :3']);
});

test("a verdict follows its test to another place, and a deleted test's does not pass to a title made by code", () => {
  const tests = ['deleted', 'a', 'b'].map((title, index) => ({
    titles: [title],
    line: index + 1,
    outdated: true,
  }));
  expect(picture(treeOf(["it('b', f);", "it('a', f);"], tests))).toEqual(['✓ b :1', '✓ a :2']);
  expect(picture(treeOf(["it('a', f);", "it('b', f);", 'it(name, f);'], tests))).toEqual([
    '✓ a :1',
    '✓ b :2',
    '· name :3',
  ]);
});

test('a test from code that seldom declares any stands on the line that Jest gives', () => {
  const text = ['startServer();', 'const suite = stackSuite();', 'new QueueSuite();'];
  const tests = [
    { titles: ['stack'], line: 2 },
    { titles: ['queue'], line: 3, outdated: true },
  ];
  expect(picture(treeOf(text, tests))).toEqual(['✓ stack :2', '✓ queue :3']);
});

test('a wrapper may or may not put a group around the tests in its callback', () => {
  const text = ["withDatabase('pg', () => {", "  it('a', f);", '});'];
  expect(picture(treeOf(text, []))).toEqual(['· a :2']);
  expect(treeOf(text, [])[0]?.selectors).toEqual([{ lines: [2, 2] }]);
  expect(picture(treeOf(text, [{ titles: ['a'] }]))).toEqual(['✓ a :2']);
  expect(picture(treeOf(text, [{ titles: ['on pg', 'a'] }]))).toEqual(['> on pg :1', '  ✓ a :2']);
});

test('a table of 5,000 rows and 5,000 wrapped tests each get their nodes, also after an edit above them', () => {
  const numbers = Array.from({ length: 5000 }, (_, n) => n);
  const [table] = treeOf(
    ['', "it.each(rows)('row', f);"],
    numbers.map(() => ({ titles: ['row'], line: 1 })),
  );
  expect(table?.children.map(({ kind, children }) => [kind, children.length])).toEqual(
    Array(50).fill(['page', 100]),
  );
  expect(table?.children.flatMap((page) => page.children).map(({ selectors }) => selectors)).toEqual(
    numbers.map((nth) => [
      { titles: ['row'], nth, places: [{ lines: [2, 2], count: 5000, first: nth, last: nth }] },
    ]),
  );
  const wrapped = treeOf(
    ['', ...numbers.map((n) => `wrapped('${n}', f);`)],
    numbers.map((n) => ({ titles: [`${n}`], line: n + 1 })),
  );
  expect(wrapped.map(({ range }) => range?.start.line)).toEqual(numbers.map((n) => n + 2));
});

test('a line picks the innermost thing that holds it', () => {
  const tree = treeOf(
    ["describe.each([1, 2])('g%s', () => {", "  it('a', () => {", '  });', '', '});', ''],
    [
      { titles: ['g1', 'a'], line: 2 },
      { titles: ['g2', 'a'], line: 2 },
    ],
  );
  const table = [{ titles: [['g', '']], group: true, lines: [1, 5] }];
  const both = ['g1', 'g2'].map((group, row) => ({
    titles: [group, 'a'],
    places: [{ lines: [2, 3], count: 2, first: row, last: row }],
  }));
  expect([1, 2, 3, 4, 6].map((line) => selectorsAtLine(tree, line))).toEqual([table, both, both, table, []]);
});

test('a log goes to the one test that holds its line, and otherwise stays with the file', () => {
  const outline = outlineOf(
    'beforeAll(f);',
    "it('a', () => {",
    '  log();',
    '});',
    "it.each([1, 2])('%s', f);",
  );
  const logs = [1, 3, 5, undefined].map((line) => ({ text: `from ${line}`, level: 'log', line }));
  const result = attributeLogs(outline, {
    ...resultOf(['a', '1', '2'].map((title) => ({ titles: [title] }))),
    logs,
  });
  expect(result.tests.map((test) => test.logs)).toEqual([[logs[1]], undefined, undefined]);
  expect(result.logs).toEqual([logs[0], logs[2], logs[3]]);
});

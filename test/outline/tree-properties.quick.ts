import fc from 'fast-check';
import { parseOutline } from '../../workspace/outline/parse';
import { buildTree, walkTree, type TreeNode } from '../../workspace/outline/tree';
import { testKey } from '../../protocol/results';
import { followPlaces, isSelected } from '../../protocol/selection';
import { resultOf, shapes, write, type Declared } from './generated-files';

const settings = { seed: 4, numRuns: Number(process.env.PROPERTY_RUNS ?? 300) };
const outlineOf = (text: string) => parseOutline(text, 'a.test.js');
const report = (tests: Declared[], withLines: boolean) =>
  resultOf(tests.map(({ titles, lines }) => ({ titles, line: withLines ? lines.at(-1) : undefined })));

const testsBelow = (nodes: TreeNode[]) =>
  [...walkTree(nodes)].flatMap(({ test }) => (test ? testKey(test) : []));
const pickedBy = ({ selectors }: TreeNode, tests: Declared[]) =>
  tests
    .filter((test) =>
      isSelected([{ file: '', include: selectors }], { ...test, declaredOn: () => test.lines }),
    )
    .map(testKey);

test('with lines, each test is one node at its declaration, and each node picks just its own tests', () => {
  const check = fc.property(shapes, (roots) => {
    const { text, tests } = write(roots);
    const tree = buildTree(outlineOf(text), report(tests, true));
    expect(testsBelow(tree).sort()).toEqual(tests.map(testKey).sort());
    for (const node of walkTree(tree)) {
      if (node.kind === 'test') expect(node.range?.start.line).toBe(node.result?.line);
      expect(pickedBy(node, tests).sort()).toEqual(testsBelow([node]).sort());
    }
  });
  fc.assert(check, settings);
});

test('a node still picks just its own tests when every title that the text does not spell out has changed', () => {
  const check = fc.property(shapes, (roots) => {
    const { text, tests } = write(roots, { seed: '#1' });
    const later = write(roots, { seed: '#2' }).tests.map((test) => ({
      ...test,
      line: test.lines.at(-1),
      declaredOn: () => test.lines,
    }));
    for (const node of walkTree(buildTree(outlineOf(text), report(tests, true)))) {
      const selections = followPlaces([{ file: '', include: node.selectors }], later);
      const picked = tests.filter((_, index) => isSelected(selections, later[index]));
      expect(picked.map(testKey).sort()).toEqual(testsBelow([node]).sort());
    }
  });
  fc.assert(check, settings);
});

test('before any run, each node picks just the tests that its code declares', () => {
  const check = fc.property(shapes, (roots) => {
    const { text, tests } = write(roots);
    for (const node of walkTree(buildTree(outlineOf(text), undefined))) {
      const own = tests.filter(({ lines }) => lines.includes(node.range!.start.line));
      expect(pickedBy(node, tests)).toEqual(own.map(testKey));
    }
  });
  fc.assert(check, settings);
});

test('lines typed anywhere change no id and move no verdict to another node', () => {
  const check = fc.property(shapes, fc.nat(), fc.integer({ min: 1, max: 10 }), (roots, where, count) => {
    const { text, tests } = write(roots);
    const summary = (source: string) =>
      [...walkTree(buildTree(outlineOf(source), report(tests, true)))].map(({ id, test }) => [id, test]);
    const lines = text.split('\n');
    const edited = lines.toSpliced(where % lines.length, 0, ...Array(count).fill('// new')).join('\n');
    expect(summary(edited)).toEqual(summary(text));
    // After many edits, a helper's call that moved cannot always be told from one that was deleted.
    if (!text.includes('declareAll'))
      expect(summary(write(roots, { gaps: true }).text)).toEqual(summary(text));
  });
  fc.assert(check, settings);
});

test('with no lines, no outline or the outline of another text, each test is still one node with an id of its own', () => {
  const check = fc.property(shapes, shapes, fc.boolean(), (roots, others, withLines) => {
    const { text, tests } = write(roots);
    for (const outline of [outlineOf(text), outlineOf(write(others).text), undefined]) {
      const tree = buildTree(outline, report(tests, withLines));
      const ids = [...walkTree(tree)].map(({ id }) => id);
      expect(new Set(ids).size).toBe(ids.length);
      expect(testsBelow(tree).sort()).toEqual(tests.map(testKey).sort());
    }
  });
  fc.assert(check, settings);
});

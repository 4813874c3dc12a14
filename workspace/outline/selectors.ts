/**
 * Chooses the selectors that make Jest run just one node of the tree.
 *
 * Titles alone are used if they are enough, because they still match after lines have moved. Lines are added to tell
 * apart tests with duplicate titles. If such tests are also declared on the same lines, Jest's numbering (`nth`) tells
 * them apart.
 */
import { appendTo } from '../../common/maps';
import type { TestPlace, TestResult, TestSelector, TitlePattern } from '../../protocol/messages';
import { isSelected, matchesTitle } from '../../protocol/selection';
import type { LayoutNode } from './layout';
import type { OutlineItem } from './outline';

/** Patterns are compared with tests only up to this many tests, because comparing each with each takes quadratic time. */
const MOST_TESTS_COMPARED = 500;
const NODES_IN_STEP = 200;

/** The facts that a node inherits from its enclosing groups. */
interface Inherited {
  /** The same code declares the same titles more than once, so no line can tell these nodes apart. */
  isRepeated: boolean;
  /** No run has listed the tests yet, and a helper or a pattern nearby may give the same title. */
  mayHaveDuplicateTitle: boolean;
  /** A title comes from a run, not from the text, so the next run may give another. */
  hasReportedTitle: boolean;
}

/** Returns a function that gives each node's selectors. The generator yields wherever its caller may pause. */
export function* selectorFinder(
  roots: LayoutNode[],
  items: OutlineItem[],
): Generator<void, (node: LayoutNode) => TestSelector[]> {
  const duplicateTitles = duplicateTitlesIn(roots);
  yield;
  const tests = roots.flatMap(testsIn);
  const placesOf = placeFinder(tests);
  const isUnique = (node: LayoutNode) => node.kind !== 'table' && !duplicateTitles.has(node);

  const selectorsByNode = new Map<LayoutNode, TestSelector[]>();
  const selectorsOf = (node: LayoutNode) => selectorsByNode.get(node) ?? [];

  function* visit(siblings: LayoutNode[], parent: LayoutNode | undefined, outer: Inherited): Generator<void> {
    const declared = parent ? (parent.item?.children ?? []) : items;
    const itemsWithUnknownTitles = declared.filter(
      (item) => item.kind === 'call' || typeof item.title !== 'string',
    );
    for (const [index, node] of siblings.entries()) {
      if (index % NODES_IN_STEP === 0) yield;
      const mayGiveTitle = (item: OutlineItem) =>
        item.kind === 'call' || matchesTitle(item.title, node.label);
      const mayHaveDuplicateTitle =
        !hasRun(node) && (outer.mayHaveDuplicateTitle || itemsWithUnknownTitles.some(mayGiveTitle));
      const titlesSuffice = isUnique(node) && !mayHaveDuplicateTitle && isLiteral(node.patterns);
      const isRepeated =
        outer.isRepeated ||
        (node.standsForItem ? !titlesSuffice && sharesLine(siblings, index, parent) : !isUnique(node));
      const hasReportedTitle = outer.hasReportedTitle || !node.standsForItem;
      if (node.children.length > 0)
        yield* visit(node.children, node, { isRepeated, mayHaveDuplicateTitle, hasReportedTitle });

      if ((isRepeated || !node.standsForItem) && hasRun(node)) selectorsByNode.set(node, byReport(node));
      else selectorsByNode.set(node, [byText(node, titlesSuffice, hasReportedTitle)]);
    }
  }

  const byReport = (node: LayoutNode): TestSelector[] => {
    const { test, kind, titles } = node;
    if (test) return [{ titles: test.titles, nth: test.nth, ...placesOf(node) }];
    if (kind === 'group' && isUnique(node)) return [{ titles, group: true, ...placesOf(node) }];
    return node.children.flatMap(selectorsOf);
  };

  const byText = (node: LayoutNode, titlesSuffice: boolean, hasReportedTitle: boolean): TestSelector => {
    // A result with no line came from a Jest without our runner, and such a Jest ignores `lines`. If the pattern would
    // then pick other tests too, the reported titles are used instead.
    const test = firstTest(node);
    const byName = test && test.line === undefined && !test.outdated && isAmbiguous(node);
    const titles = byName && node.patterns ? node.titles : node.patterns;
    const selector: TestSelector =
      hasReportedTitle || (byName && !isLiteral(node.patterns)) ? placesOf(node) : {};
    if (titles) selector.titles = titles;
    if (titles && node.item?.kind === 'group') selector.group = true;
    if (!titlesSuffice && node.range) selector.lines = [node.range.start.line, node.range.end.line];
    return selector;
  };

  const isAmbiguous = (node: LayoutNode): boolean => {
    if (!node.patterns || isLiteral(node.patterns) || tests.length > MOST_TESTS_COMPARED) return true;
    const include = [{ titles: node.patterns, group: node.item?.kind === 'group' }];
    const testsOfNode = new Set(testsIn(node));
    return tests.some(
      (other) => !testsOfNode.has(other) && other.test && isSelected([{ file: '', include }], other.test),
    );
  };

  yield* visit(roots, undefined, {
    isRepeated: false,
    mayHaveDuplicateTitle: false,
    hasReportedTitle: false,
  });
  return selectorsOf;
}

/**
 * Returns a function that gives the places of a node's tests. Jest finds the tests by place if their titles have
 * changed.
 */
function placeFinder(tests: LayoutNode[]): (node: LayoutNode) => Pick<TestSelector, 'places'> {
  const testsByLines = new Map<string, LayoutNode[]>();
  for (const test of tests) {
    if (test.range) appendTo(testsByLines, `${test.range.start.line} ${test.range.end.line}`, test);
  }
  const positions = new Map<LayoutNode, { among: LayoutNode[]; index: number }>();
  for (const among of testsByLines.values())
    among.forEach((test, index) => positions.set(test, { among, index }));

  return (node) => {
    const places = new Map<LayoutNode[], TestPlace>();
    for (const test of testsIn(node)) {
      const position = positions.get(test);
      if (!position || !test.range) continue;
      const { among, index } = position;
      const lines: TestPlace['lines'] = [test.range.start.line, test.range.end.line];
      places.set(among, {
        lines,
        count: among.length,
        first: places.get(among)?.first ?? index,
        last: index,
      });
    }
    return places.size > 0 ? { places: [...places.values()] } : {};
  };
}

const testsIn = (node: LayoutNode): LayoutNode[] => (node.test ? [node] : node.children.flatMap(testsIn));

function sharesLine(siblings: LayoutNode[], index: number, parent: LayoutNode | undefined): boolean {
  const { start, end } = siblings[index]?.range ?? {};
  if (!start || !end) return false;
  // The line of a group's own call is in the stack of every test in the group, so that line cannot tell the tests
  // apart.
  if (siblings.length > 1 && parent?.item && start.line <= parent.item.titleLine) {
    if (end.line >= parent.item.range.start.line) return true;
  }
  return (
    (siblings[index - 1]?.range?.end.line ?? 0) >= start.line ||
    (siblings[index + 1]?.range?.start.line ?? Infinity) <= end.line
  );
}

/** Returns the groups and tests that have duplicate titles. */
function duplicateTitlesIn(roots: LayoutNode[]): Set<LayoutNode> {
  const firstByName = new Map<string, LayoutNode>();
  const duplicateTitles = new Set<LayoutNode>();
  const add = (node: LayoutNode): void => {
    const name = node.kind + JSON.stringify(node.titles);
    const first = firstByName.get(name);
    if (first) duplicateTitles.add(first).add(node);
    else firstByName.set(name, node);
    node.children.forEach(add);
  };
  roots.forEach(add);
  return duplicateTitles;
}

const isLiteral = (titles: TitlePattern[] | undefined): boolean =>
  titles?.every((title) => typeof title === 'string') ?? false;

function firstTest(node: LayoutNode): TestResult | undefined {
  if (node.test) return node.test;
  for (const child of node.children) {
    const test = firstTest(child);
    if (test) return test;
  }
  return undefined;
}

const hasRun = (node: LayoutNode): boolean => firstTest(node) !== undefined;

/** Builds a plain tree of one file's tests, by combining what Jest reported with what the source text shows. */
import { groupBy } from '../../common/maps';
import type { FileResult, TestRef, TestResult, TestSelector } from '../../protocol/messages';
import { layOut, type LayoutNode } from './layout';
import { holdsLine, type Outline, type Range } from './outline';
import { placeTests } from './placement';
import { selectorFinder } from './selectors';

export interface TreeNode {
  /** An id that is unique in the file. It stays the same after an edit elsewhere, a rerun or a reload. */
  id: string;
  /** A table's children are its rows: tests, or groups for `describe.each`. A long table has pages of rows. */
  kind: 'group' | 'test' | 'table' | 'page';
  label: string;
  /** The node's place in the file, if the text or Jest tells it. */
  range?: Range;
  /**
   * Any of `snapshot`, `skipped`, `todo`, `flaky` and `slow`, and each `@word` in the titles of the node and its
   * groups.
   */
  tags: string[];
  /** The test's identity. It is set once Jest has listed the test, whether or not the test ran. */
  test?: TestRef;
  /** The test's result. It is undefined while the test has not run. */
  result?: TestResult;
  /** The selectors to put in `include` or `exclude`. Together they pick just this node. */
  selectors: TestSelector[];
  children: TreeNode[];
}

const SLOW_MS = 1000;
/** Pages let an editor draw a long table only where the user looks. */
const MOST_ROWS_WITHOUT_PAGES = 500;
const ROWS_IN_PAGE = 100;
const TITLE_TAG = /(?<![^\s([])@[\p{L}\p{N}_-]+(?![\p{L}\p{N}_/-])/gu;

export function buildTree(outline: Outline | undefined, result: FileResult | undefined): TreeNode[] {
  const steps = buildTreeInSteps(outline, result);
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
  }
}

/**
 * Does the same as `buildTree`, but yields wherever its caller may pause, so that thousands of rows do not block the
 * caller.
 */
export function* buildTreeInSteps(
  outline: Outline | undefined,
  result: FileResult | undefined,
): Generator<void, TreeNode[]> {
  const layout = layOut(outline, yield* placeTests(outline, result?.tests ?? []));
  yield;
  const selectorsOf = yield* selectorFinder(layout, outline?.items ?? []);
  yield;

  const finish = (node: LayoutNode, inherited: string[]): TreeNode => {
    const { id, kind, label, range, test } = node;
    const result = test?.status === 'not-run' ? undefined : test;
    const tagsForChildren = [...inherited, ...(label.match(TITLE_TAG) ?? [])];
    if (node.item?.modifiers.includes('skip')) tagsForChildren.push('skipped');
    const children = node.children.map((child) => finish(child, tagsForChildren));
    return {
      id,
      kind,
      label,
      range,
      tags: tagsOf(node, result, tagsForChildren),
      test: test && { titles: test.titles, nth: test.nth },
      result,
      selectors: selectorsOf(node),
      children:
        kind === 'table' && children.length > MOST_ROWS_WITHOUT_PAGES ? pagesOf(id, children) : children,
    };
  };
  return layout.map((node) => finish(node, []));
}

function pagesOf(tableId: string, rows: TreeNode[]): TreeNode[] {
  return Array.from({ length: Math.ceil(rows.length / ROWS_IN_PAGE) }, (_, index) => {
    const first = index * ROWS_IN_PAGE;
    const children = rows.slice(first, first + ROWS_IN_PAGE);
    return {
      id: `${tableId}/page${index}`,
      kind: 'page',
      label: `Rows ${first + 1} to ${first + children.length}`,
      tags: [],
      selectors: children.flatMap(({ selectors }) => selectors),
      children,
    };
  });
}

function tagsOf({ item }: LayoutNode, result: TestResult | undefined, tagsForChildren: string[]): string[] {
  const tags = new Set(tagsForChildren);
  if (item?.usesSnapshot || result?.usesSnapshot || result?.errors?.some((error) => error.snapshot)) {
    tags.add('snapshot');
  }
  if (result?.status === 'skipped') tags.add('skipped');
  if (result?.status === 'todo' || item?.modifiers.includes('todo')) tags.add('todo');
  if (result?.flaky) tags.add('flaky');
  if ((result?.durationMs ?? 0) >= SLOW_MS) tags.add('slow');
  return [...tags];
}

/** Yields every node, each one before its children. */
export function* walkTree(nodes: readonly TreeNode[]): Generator<TreeNode> {
  for (const node of nodes) {
    yield node;
    yield* walkTree(node.children);
  }
}

/** Returns the selectors of the innermost test, table or group that holds the line, or an empty list if there is none. */
export function selectorsAtLine(nodes: readonly TreeNode[], line: number, outer?: Range): TestSelector[] {
  return nodes.flatMap(({ range, children, selectors }) => {
    if (!range) return selectorsAtLine(children, line, outer);
    if (!holdsLine(range, line)) return selectorsAtLine(children, line, outer);
    const inner = range.start.line === line ? [] : selectorsAtLine(children, line, range);
    // Rows share the range of their table, whose selectors already pick them.
    return inner.length > 0 || range === outer ? inner : selectors;
  });
}

/**
 * Moves each of the file's logs to the test whose code holds the log's line, if there is exactly one such test. This is
 * needed without the runner, when Jest reports only which line logged. The outline must be of the text that ran.
 */
export function attributeLogs(outline: Outline | undefined, result: FileResult): FileResult {
  if (!result.logs?.length) return result;
  const nodes = [...walkTree(buildTree(outline, result))].filter(
    (node) => node.result?.status === 'passed' || node.result?.status === 'failed',
  );
  const testByLine = new Map<number | undefined, TestResult | undefined>();
  for (const line of new Set(result.logs.map((log) => log.line))) {
    const holders = nodes.filter(({ range }) => range && line !== undefined && holdsLine(range, line));
    if (holders.length === 1) testByLine.set(line, holders[0]?.result);
  }
  const logsByTest = groupBy(result.logs, ({ line }) => testByLine.get(line));
  const tests = result.tests.map((test) => {
    const logs = logsByTest.get(test);
    return logs ? { ...test, logs: [...(test.logs ?? []), ...logs] } : test;
  });
  return { ...result, tests, logs: logsByTest.get(undefined) };
}

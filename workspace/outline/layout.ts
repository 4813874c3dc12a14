/**
 * Arranges a file's tests into a tree and gives each node its id. A test that Jest reported is put at the outline item
 * that declared it. Items that have not run yet get nodes too.
 */
import type { TestResult, TitlePattern } from '../../protocol/messages';
import type { Outline, OutlineItem, Range } from './outline';
import type { ReportedNode } from './placement';

export interface LayoutNode {
  id: string;
  kind: 'group' | 'test' | 'table';
  label: string;
  range?: Range;
  item?: OutlineItem;
  /**
   * Whether the node is everything that its item declares. This is false for a table's row and for a test from a
   * helper.
   */
  standsForItem: boolean;
  /**
   * The titles of the node's groups and of the node itself. They come from Jest's report, or else from the source text.
   */
  titles: TitlePattern[];
  /**
   * The same titles as the source text gives them, so they still match when a value in a title changes. They are
   * undefined inside a call that may add groups of its own.
   */
  patterns: TitlePattern[] | undefined;
  test?: TestResult;
  children: LayoutNode[];
}

interface Parent extends Pick<LayoutNode, 'titles' | 'patterns'> {
  members: ReportedNode['members'] | undefined;
  idFor: (key: string) => string;
}

export function layOut(outline: Outline | undefined, root: ReportedNode): LayoutNode[] {
  const parent = { titles: [], patterns: [], members: root.members, idFor: idsBelow('') };
  return childrenOf(outline?.items ?? [], parent);
}

/** Siblings with the same title are numbered in order, so an id does not depend on line numbers or on other titles. */
function idsBelow(parentId: string): Parent['idFor'] {
  const seen = new Map<string, number>();
  return (key) => {
    const count = seen.get(key) ?? 0;
    seen.set(key, count + 1);
    return `${parentId}/${key}${count > 0 ? count : ''}`;
  };
}

function childrenOf(items: OutlineItem[], parent: Parent): LayoutNode[] {
  const unexplained = parent.members?.get(undefined) ?? [];
  return [
    ...items.flatMap((item) => nodesOfItem(item, parent)),
    ...unexplained.map((reported) => nodeOfReport(reported, undefined, parent)),
  ];
}

const isReported = (item: OutlineItem, parent: Parent): boolean =>
  parent.members?.has(item) ||
  (item.kind === 'call' && item.children.some((child) => isReported(child, parent)));

function nodesOfItem(item: OutlineItem, parent: Parent): LayoutNode[] {
  const reports = parent.members?.get(item) ?? [];
  if (item.kind === 'call') {
    const reportedNodes = reports.map((reported) => nodeOfReport(reported, item, parent));
    const addsNoGroup = item.children.some((child) => isReported(child, parent));
    if (!addsNoGroup && reports.some((reported) => !reported.test)) return reportedNodes;
    const inner = addsNoGroup ? parent : { ...parent, patterns: undefined };
    const declared = item.children.flatMap((child) => nodesOfItem(child, inner));
    // A call such as `test.prop` has a child item with the same range. That child holds the first of the call's tests,
    // so it comes first.
    return item.children[0]?.range === item.range
      ? [...declared, ...reportedNodes]
      : [...reportedNodes, ...declared];
  }
  const [reported] = item.table ? [] : reports;
  const literal = typeof item.title === 'string' && !item.table;
  const node: LayoutNode = {
    id: parent.idFor(`${literal ? '' : item.table ? 'each' : 'code'}${JSON.stringify(item.label)}`),
    kind: item.table ? 'table' : item.kind,
    label: reported?.title ?? item.label,
    range: item.range,
    item,
    standsForItem: true,
    titles: [...parent.titles, reported?.title ?? item.title],
    patterns: parent.patterns && [...parent.patterns, item.title],
    test: reported?.test,
    children: [],
  };
  node.children =
    item.table && reports.length > 0
      ? reports.map((row) => nodeOfReport(row, item, parent))
      : childrenOf(item.children, { ...node, members: reported?.members, idFor: idsBelow(node.id) });
  return [node];
}

function nodeOfReport(reported: ReportedNode, item: OutlineItem | undefined, parent: Parent): LayoutNode {
  const { title, test, line, members } = reported;
  const start = line === undefined ? undefined : { line, column: 1 };
  const node: LayoutNode = {
    id: parent.idFor(JSON.stringify(title)),
    kind: test ? 'test' : 'group',
    label: title,
    range: item?.range ?? (start && { start, end: start }),
    item,
    standsForItem: false,
    titles: [...parent.titles, title],
    patterns: parent.patterns && [...parent.patterns, title],
    test,
    children: [],
  };
  if (test) return node;
  const inner = { ...node, members, idFor: idsBelow(node.id) };
  node.children = childrenOf(item?.kind === 'call' ? [item] : (item?.children ?? []), inner);
  return node;
}

import type { TreeNode } from '../outline/tree';
import { leavesOf, type Mark, type TestFile } from './marks';
import { targetOf } from './targets';

/** Past this many, a page with a failure stays folded too. */
const MOST_UNFOLDED_UNASKED = 5;

/**
 * The file as it is drawn: a page of a long table has one mark in place of its rows, until it fails or the user unfolds
 * it. `unfolded` has the ids of such pages, and is added to.
 */
export function withFoldedPages(file: TestFile, unfolded: Set<string>): TestFile {
  const hasPages = ({ kind, children }: TreeNode): boolean => kind === 'page' || children.some(hasPages);
  if (!file.nodes.some(hasPages)) return file;
  const markOf = new Map(file.testMarks.map((mark) => [mark.node, mark]));
  const fold = (node: TreeNode): TreeNode => {
    if (node.children.length === 0) return node;
    if (node.kind === 'page' && !unfolded.has(node.id)) {
      const rows = leavesOf(node.children).flatMap((leaf) => markOf.get(leaf) ?? []);
      const failed = rows.find(({ state }) => state === 'failed');
      if (!failed || unfolded.size >= MOST_UNFOLDED_UNASKED) {
        // Its last row's verdict tells which run has judged the page.
        const page = { ...node, children: [], test: rows.at(-1)?.node?.test };
        markOf.set(page, {
          target: targetOf(file.ref, node.id),
          file: file.ref.file,
          node: page,
          state: failed?.state ?? commonState(rows),
          errors: failed?.errors ?? [],
          logs: [],
          outdated: rows.some(({ state, outdated }) => state && outdated),
          shift: failed?.shift ?? 0,
        });
        return page;
      }
      unfolded.add(node.id);
    }
    return { ...node, children: node.children.map(fold) };
  };
  const nodes = file.nodes.map(fold);
  return { ...file, nodes, testMarks: leavesOf(nodes).flatMap((leaf) => markOf.get(leaf) ?? []) };
}

/** A page is green only once each of its rows has a verdict. */
function commonState(rows: Mark[]): Mark['state'] {
  const states = new Set(rows.map(({ state }) => state));
  return states.has(undefined)
    ? undefined
    : (['errored', 'passed', 'skipped'] as const).find((each) => states.has(each));
}

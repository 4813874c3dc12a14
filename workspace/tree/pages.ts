/** A long `test.each` table is split into pages of rows. This file decides which pages are drawn with their rows. */
import type { TreeNode } from '../outline/tree';
import { leavesOf, type Mark, type TestFile } from './marks';
import { targetOf } from './targets';

/** Once this many pages are unfolded, even a page with a failure stays folded until the user unfolds it. */
const MOST_UNFOLDED_UNASKED = 5;

/**
 * Returns the file as it should be drawn. A page has one mark in place of its rows, until a row fails or the user
 * unfolds the page. `unfolded` holds the ids of the unfolded pages, and this function adds to it.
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
        // The page takes the `test` of its last row, so the run that gives that row a result also counts for the page.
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

/** Returns the state of a page without a failed row. A page has no state until every one of its rows has a result. */
function commonState(rows: Mark[]): Mark['state'] {
  const states = new Set(rows.map(({ state }) => state));
  return states.has(undefined)
    ? undefined
    : (['errored', 'passed', 'skipped'] as const).find((each) => states.has(each));
}

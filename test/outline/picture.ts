import type { TreeNode } from '../../workspace/outline/tree';

const MARKS = { passed: '✓', failed: '✕', skipped: '○', todo: '✎', 'not-run': '?' };

/** One line per node: its verdict, its label, its first line and its tags. */
export function picture(nodes: TreeNode[], indent = ''): string[] {
  return nodes.flatMap(({ kind, label, range, result, tags, children }) => {
    const mark = kind === 'test' ? (result ? MARKS[result.status] : '·') : kind === 'table' ? '#' : '>';
    const place = range ? ` :${range.start.line}` : '';
    const tagList = tags.length > 0 ? ` [${tags.join(' ')}]` : '';
    return [`${indent}${mark} ${label}${place}${tagList}`, ...picture(children, `${indent}  `)];
  });
}

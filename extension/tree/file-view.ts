import { Range, TestTag, type TestController, type TestItem } from 'vscode';
import type { Outline, Range as OutlineRange } from '../../outline/outline';
import type { TreeNode } from '../../outline/tree';
import type { FileRef } from '../../protocol/messages';
import { asLabel } from '../ui/text';
import type { WorkQueue } from '../work-queue';
import { LiveOutline } from './outlines';

export const projectTags = (project: string | null): TestTag[] =>
  project === null ? [] : [new TestTag(`project:${project}`)];

export interface Entry {
  node: TreeNode;
  item: TestItem;
}

/** One test file of one project in the tree, and the items of its tests. */
export class FileView {
  /** Until then the file is one item that carries the verdict of all its tests. */
  expanded = false;
  /** The outline that the items are made from. */
  shownOutline?: Outline;
  readonly outline: LiveOutline;
  #entries = new Map<string, Entry>();

  constructor(
    readonly ref: FileRef,
    readonly item: TestItem,
    private readonly controller: TestController,
  ) {
    this.outline = new LiveOutline(ref.file);
  }

  /** By node id, each before its children. */
  get entries(): ReadonlyMap<string, Entry> {
    return this.#entries;
  }

  /** Changes only what differs, so that marks, selection and folding stay. */
  async reconcile(nodes: TreeNode[], queue: WorkQueue): Promise<void> {
    const entries = new Map<string, Entry>();
    const visit = async (parent: TestItem, children: TreeNode[]): Promise<void> => {
      for (const [index, node] of children.entries()) {
        if (queue.due) await queue.pause();
        const known = parent.children.get(node.id);
        const item = known ?? this.controller.createTestItem(node.id, '', this.item.uri);
        this.#describe(item, node, index);
        if (!known) parent.children.add(item);
        entries.set(node.id, { node, item });
        if (node.children.length + item.children.size > 0) await visit(item, node.children);
      }
      if (parent.children.size === children.length) return;
      const wanted = new Set(children.map(({ id }) => id));
      for (const [id] of [...parent.children]) {
        if (queue.due) await queue.pause();
        if (!wanted.has(id)) parent.children.delete(id);
      }
    };
    await visit(this.item, nodes);
    this.#entries = entries;
  }

  /** VS Code passes on a property only when its value differs. */
  #describe(item: TestItem, node: TreeNode, index: number): void {
    item.label = asLabel(node.label) || '(no title)';
    item.range = node.range && toRange(node.range);
    // The rows of a table share one place, which leaves their order to this.
    item.sortText = String(index).padStart(6, '0');
    item.tags = [
      ...projectTags(this.ref.project),
      ...node.tags.map((tag) => new TestTag(tag.replace(/^@/, ''))),
    ];
  }
}

const toRange = ({ start, end }: OutlineRange): Range =>
  new Range(start.line - 1, start.column - 1, end.line - 1, end.column - 1);

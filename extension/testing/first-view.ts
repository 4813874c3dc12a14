import { commands, window, type TestController, type TestItem, type TestItemCollection } from 'vscode';
import { logError } from '../messages';
import { isAbsence } from './items';

/**
 * Unfolds the items that are only children, so that the first view of the tree shows tests. VS Code does that only by
 * revealing an item, which also opens the Testing view. So it is done once, just after the user has opened that view.
 */
export class FirstView {
  /** Set from the opening of the view until the tree has items. */
  #opened?: { document?: string };

  constructor(private readonly controller: TestController) {}

  didOpenView(): void {
    this.#opened = { document: window.activeTextEditor?.document.fileName };
    this.unfold();
  }

  /** Call when the items at hand have all been drawn. */
  unfold(): void {
    const { items } = this.controller;
    if (!this.#opened || testItemsOf(items).length === 0) return;
    const { document } = this.#opened;
    this.#opened = undefined;
    // Whoever has gone on to another file may have left the view too.
    if (document && document !== window.activeTextEditor?.document.fileName) return;
    const item = firstBelowOnlyChildren(items);
    if (item?.parent) commands.executeCommand('vscode.revealTestInExplorer', item).then(undefined, logError);
  }
}

const testItemsOf = (items: TestItemCollection): TestItem[] =>
  [...items].map(([, item]) => item).filter((item) => !isAbsence(item));

function firstBelowOnlyChildren(items: TestItemCollection): TestItem | undefined {
  const order = ({ sortText, label }: TestItem) => sortText ?? label;
  const [first, second] = testItemsOf(items).sort((a, b) => order(a).localeCompare(order(b)));
  return (!second && first && firstBelowOnlyChildren(first.children)) || first;
}

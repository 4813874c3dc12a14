import { commands, window, type TestController, type TestItem, type TestItemCollection } from 'vscode';
import { logError } from '../messages';
import { isAbsence } from './items';

/**
 * Unfolds each item that has no siblings, so that the user sees tests on first opening the tree. VS Code can unfold an
 * item only by revealing it, which also opens the Testing view. So this is done only once, just after the user has
 * opened that view.
 */
export class InitialUnfolding {
  /** The document that was active when the view opened. This is set from then until the tree has items. */
  #opened?: { document?: string };

  constructor(private readonly controller: TestController) {}

  didOpenView(): void {
    this.#opened = { document: window.activeTextEditor?.document.fileName };
    this.unfold();
  }

  /** Call this when all items that are known so far have been drawn. */
  unfold(): void {
    const { items } = this.controller;
    if (!this.#opened || testItemsOf(items).length === 0) return;
    const { document } = this.#opened;
    this.#opened = undefined;
    // A user who has moved to another file may have left the Testing view too.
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

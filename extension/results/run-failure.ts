import type { TestItem } from 'vscode';
import type { Failure } from '../../protocol/messages';
import type { Folder } from '../folder';
import { asLabel } from '../ui/text';
import { failureText, headline } from './messages';
import type { Sheet } from './sheet';
import { errorVerdict } from './verdicts';

/** The failure of a run as a whole, such as an error in `globalSetup`: an item at the top, and a Problem. */
export class RunFailure {
  #shown?: { item: TestItem; failure: Failure; file?: string; rootDir: string };

  constructor(private readonly folder: Folder) {}

  get isShown(): boolean {
    return this.#shown !== undefined;
  }

  /** Empty unless its item is among these. */
  textFor(items: TestItem[]): string[] {
    return this.#shown && items.includes(this.#shown.item) ? [failureText(this.#shown.failure)] : [];
  }

  show(sheet: Sheet, failure: Failure, rootDir: string): void {
    this.clear();
    const item = this.folder.tree.addRootItem('/run-failure', 'The run failed');
    item.description = asLabel(headline(failure));
    const verdict = errorVerdict(item, failure);
    const file = failure.stack[0]?.file;
    sheet.write(verdict);
    sheet.print(failure.message);
    // With no place in the code there is nothing to mend there, as when Jest was killed.
    if (file) this.folder.presenter.problems.set(file, this, [verdict]);
    this.#shown = { item, failure, file, rootDir };
    this.folder.changed();
  }

  /** With `rootDir`, only a failure of that Jest. */
  clear(rootDir = this.#shown?.rootDir): void {
    if (!this.#shown || this.#shown.rootDir !== rootDir) return;
    this.folder.controller.items.delete(this.#shown.item.id);
    if (this.#shown.file) this.folder.presenter.problems.set(this.#shown.file, this, []);
    this.#shown = undefined;
    this.folder.changed();
  }
}

import { Range, workspace, type TestController, type TestItem } from 'vscode';

/** VS Code sends changed items to the window every 200 ms, and redraws the gutter 100 ms after that. */
const TWIN_LIFETIME_MS = 400;

/** For each twin, the item whose line it shares. */
export const originalOfTwin = new WeakMap<TestItem, TestItem>();

/**
 * Makes VS Code draw the gutter marks of an open file anew. By itself it does so only when a test's state changes, or
 * when a line gets other items, so a mark that has only become outdated, or current again, would keep its colour.
 * Each line is therefore given a second item for a moment. These twins lie below one test, where the tree folds them away.
 */
export class Gutter {
  readonly #twins = new Map<TestItem, { items: TestItem[]; timer: NodeJS.Timeout }>();

  constructor(private readonly controller: TestController) {}

  redraw(file: TestItem, tests: Iterable<TestItem>): void {
    // The removal of the twins redraws the marks as well.
    const known = this.#twins.get(file);
    if (known) return void known.timer.refresh();
    const path = file.uri?.fsPath;
    if (!workspace.textDocuments.some(({ fileName }) => fileName === path)) return;

    const placed = [...tests].filter(({ uri, range }) => uri && range);
    const host = placed.findLast(({ children }) => children.size === 0);
    if (!host) return;
    const onePerLine = new Map(placed.toReversed().map((item) => [item.range?.start.line, item]));
    const items = [...onePerLine.values()].map((original) => this.#twinOf(original));
    for (const twin of items) host.children.add(twin);
    this.#announceChange(host);
    const timer = setTimeout(() => {
      this.#twins.delete(file);
      for (const { id } of items) host.children.delete(id);
      this.#announceChange(host);
    }, TWIN_LIFETIME_MS);
    this.#twins.set(file, { items, timer });
  }

  dispose(): void {
    for (const { timer } of this.#twins.values()) clearTimeout(timer);
  }

  /** Adds an item beside the host and removes it again, which the window never draws. That has two effects. */
  #announceChange({ parent, uri }: TestItem): void {
    // First, the tree gives the host its arrow, folded, or takes it away, only when the host's siblings change.
    const sibling = this.controller.createTestItem(
      'passing sibling',
      '',
      uri?.with({ path: `/.${uri.path}` }),
    );
    parent?.children.add(sibling);
    // Second, while the window takes a file's ranges to be of its current version, a click redraws the gutter first,
    // and is lost if that replaces its mark. A range under this other spelling of the file's path has no version.
    sibling.range = new Range(0, 0, 0, 0);
    parent?.children.delete(sibling.id);
  }

  #twinOf(original: TestItem): TestItem {
    const twin = this.controller.createTestItem(`twin of ${original.id}`, original.label, original.uri);
    twin.range = original.range;
    twin.tags = original.tags;
    originalOfTwin.set(twin, original);
    return twin;
  }
}

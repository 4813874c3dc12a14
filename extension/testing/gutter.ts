import { Range, workspace, type TestController, type TestItem } from 'vscode';

/** VS Code sends changed items to the window every 200 ms, and redraws the gutter 100 ms after that. */
const TWIN_LIFETIME_MS = 400;

/** Maps each twin (see Gutter) to the item whose line it shares. */
export const originalOfTwin = new WeakMap<TestItem, TestItem>();

/**
 * Makes VS Code redraw the gutter marks of an open file. By itself, VS Code redraws them only when a test's state
 * changes or a line gets different items. A mark that has only become outdated, or current again, would keep its
 * colour.
 *
 * Each line is therefore given a second item, its "twin", for a moment. All twins are added as children of one test,
 * the "host", where the tree keeps them folded out of sight.
 */
export class Gutter {
  readonly #twins = new Map<TestItem, { items: TestItem[]; timer: NodeJS.Timeout }>();

  constructor(private readonly controller: TestController) {}

  redraw(file: TestItem, tests: Iterable<TestItem>): void {
    // The removal of the twins redraws the marks as well.
    const existingTwins = this.#twins.get(file);
    if (existingTwins) return void existingTwins.timer.refresh();
    const path = file.uri?.fsPath;
    if (!workspace.textDocuments.some(({ fileName }) => fileName === path)) return;

    const testsWithRange = [...tests].filter(({ uri, range }) => uri && range);
    const host = testsWithRange.findLast(({ children }) => children.size === 0);
    if (!host) return;
    const onePerLine = new Map(testsWithRange.toReversed().map((item) => [item.range?.start.line, item]));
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

  /** Adds a sibling of the host and removes it again before the window can draw it. This has the two effects below. */
  #announceChange({ parent, uri }: TestItem): void {
    // First, the tree adds or removes the host's folded expand arrow only when the host's siblings change.
    const sibling = this.controller.createTestItem(
      'passing sibling',
      '',
      uri?.with({ path: `/.${uri.path}` }),
    );
    parent?.children.add(sibling);
    // Second, this keeps clicks in the gutter from being lost. While the window believes that a file's ranges belong to
    // the file's current version, a click redraws the gutter first, and the click is lost if that redraw replaces its
    // mark. A range that is set under this other spelling of the file's path has no version.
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

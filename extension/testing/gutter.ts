import { setTimeout as pause } from 'node:timers/promises';
import { commands, Range, workspace, type TestController, type TestItem } from 'vscode';
import { REDRAW_DELAY_MS } from '../../workspace/runs/delayed-run-start';

/** VS Code sends changed items to the window after this time at the latest. */
const SEND_DELAY_MS = 200;

/** Maps each twin (see Gutter) to the item whose line it shares. */
export const originalOfTwin = new WeakMap<TestItem, TestItem>();

/**
 * Makes VS Code redraw the gutter marks of an open file. By itself, VS Code redraws them only when a test's state
 * changes or a line gets different items. A mark that has only become outdated, or current again, would keep its
 * colour.
 *
 * Each line is therefore given a second item, its "twin", for a moment. All twins are added as children of one test,
 * the "host", where the tree keeps them folded out of sight. Once the window has drawn the twins, their removal makes
 * it draw each line's mark anew, as it is by then.
 */
export class Gutter {
  readonly #filesWithTwins = new Set<TestItem>();
  #isDisposed = false;

  constructor(private readonly controller: TestController) {}

  /** `testsOf` returns the items that the file has at the time of the call. */
  redraw(file: TestItem, testsOf: () => Iterable<TestItem>): void {
    if (this.#filesWithTwins.has(file)) return;
    const path = file.uri?.fsPath;
    if (!workspace.textDocuments.some(({ fileName }) => fileName === path)) return;

    const testsWithRange = () => [...testsOf()].filter(({ uri, range }) => uri && range);
    const tests = new Set(testsWithRange());
    const host = [...tests].findLast(({ children }) => children.size === 0);
    if (!host) return;
    const onePerLine = new Map([...tests].reverse().map((item) => [item.range?.start.line, item]));
    const twins = [...onePerLine.values()].map((original) => this.#twinOf(original));
    for (const twin of twins) host.children.add(twin);
    this.#announceChange(host);
    this.#filesWithTwins.add(file);
    void windowHasDrawnItems().then(() => {
      if (this.#isDisposed) return;
      this.#filesWithTwins.delete(file);
      for (const { id } of twins) host.children.delete(id);
      this.#announceChange(host);
      // A new test has had no twin, and a host that is gone has taken the twins with it.
      const testsNow = testsWithRange();
      if (!testsNow.includes(host) || testsNow.some((test) => !tests.has(test))) this.redraw(file, testsOf);
    });
  }

  dispose(): void {
    this.#isDisposed = true;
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

/**
 * Resolves when the gutter shows the items as they are now. Time alone cannot tell that: a busy window may take in the
 * twins and their removal between two redraws, and then see no change. The window handles messages in order, so its
 * answer to a command shows how far it has come.
 */
async function windowHasDrawnItems(): Promise<void> {
  for (const delayMs of [SEND_DELAY_MS, REDRAW_DELAY_MS]) {
    await pause(delayMs);
    await Promise.allSettled([commands.executeCommand('noop')]);
  }
}

import { TEST_FILE } from '../../common/jest-files';
import type { ManagedWatcher } from '../../project/launch/managed-watcher';
import { testFilesOf, type WatcherPool } from '../../project/launch/watcher-pool';
import { dispatch } from '../../project/routing/dispatch';
import { SCRIPT_FILE, watchersFor } from '../../project/routing/routing';
import { followsDisk } from '../../project/settings/setup-settings';
import type { OpenDocument } from '../documents';
import type { Services } from '../services';
import type { TestTree } from '../tree/test-tree';

const TEST_CALL = /^\s*(describe|it|test)(\.\w+)*[(`]/m;
const OTHER_RUNNER = /from ['"](vitest|@playwright\/test|node:test|bun:test)['"]/;

/** Only Jest knows what a test file is. This guess decides whether it is worth starting one to ask. */
function looksLikeTest(document: OpenDocument): boolean {
  if (!SCRIPT_FILE.test(document.fileName)) return false;
  const text = document.getText();
  return (TEST_FILE.test(document.fileName) || TEST_CALL.test(text)) && !OTHER_RUNNER.test(text);
}

type Collaborators = Services<'scope' | 'documents' | 'queue' | 'view' | 'messages'> & {
  pool: WatcherPool;
  tree: TestTree;
};

/** Starts each managed watcher when it is first needed, and until then shows where its tests will be. */
export class Starter {
  /** The packages whose Jest has not listed its files yet. */
  unlistedFolders: string[] = [];
  #areTestsShown = false;
  /** A watcher that has made room for another must not come back unasked. */
  readonly #started = new WeakSet<ManagedWatcher>();
  readonly #seenFiles = new Set<string>();

  constructor(private readonly parts: Collaborators) {
    parts.pool.on(
      'change',
      parts.queue.coalesced(() => this.#showUnlisted()),
    );
  }

  /** Call when the editor shows the tree of tests. */
  didShowTests(): void {
    this.#areTestsShown = true;
    this.startWhatIsNeeded();
  }

  startWhatIsNeeded(): void {
    const { pool, messages } = this.parts;
    this.startForVisibleTests();
    for (const watcher of this.#topLevel()) {
      const { runMode, runAllOnStart } = watcher.setup.settings;
      const isNeeded = this.#areTestsShown || followsDisk(runMode) || runAllOnStart;
      if (!isNeeded || this.#started.has(watcher) || pool.isCovered(watcher)) continue;
      if (!pool.mayStartByItself(watcher)) continue;
      this.#started.add(watcher);
      watcher.use(() => undefined).catch(messages.logError);
    }
  }

  startForVisibleTests(): void {
    for (const file of this.#visibleTests()) {
      // A file may be newer than a stopped watcher's list. That is worth one start, but not one each time it is shown.
      const isNew = !this.#seenFiles.has(file);
      const mayHaveIt = ({ projects }: ManagedWatcher) =>
        isNew || !projects || testFilesOf(projects).includes(file);
      if (!watchersFor(this.parts.pool, [file]).some(mayHaveIt)) continue;
      this.#seenFiles.add(file);
      void this.startFor(file);
    }
    this.#showUnlisted();
  }

  startFor(path: string): Promise<void> {
    const { pool, messages } = this.parts;
    return dispatch(pool, { paths: [path], automatic: true }, () => undefined).catch(messages.logError);
  }

  /** For the Start command: the watcher of the active file, else those at the top. */
  likeliest(): ManagedWatcher[] {
    const { scope, pool, documents } = this.parts;
    const file = documents.active?.fileName;
    const near = file && scope.owns(file) ? watchersFor(pool, [file]).slice(0, 1) : [];
    return [near, this.#topLevel(), pool.watchers.slice(0, 1)].find((list) => list.length > 0) ?? [];
  }

  /** The set-ups that have no folder of their own in the tree, or the only package's. */
  #topLevel(): ManagedWatcher[] {
    const watchers = this.parts.pool.watchers.filter(
      ({ setup }) => !setup.isFixture && !setup.isSecondaryConfig,
    );
    const isOnlyPackage = watchers.every(({ setup }) => setup.cwd === watchers[0]?.setup.cwd);
    return watchers.filter(({ setup }) => isOnlyPackage || !this.parts.scope.isBelowRoot(setup.cwd));
  }

  #visibleTests(): string[] {
    return this.parts.documents.visible
      .filter((document) => this.parts.scope.owns(document.fileName) && looksLikeTest(document))
      .map(({ fileName }) => fileName);
  }

  #showUnlisted(): void {
    const { scope, pool, tree, queue, view } = this.parts;
    const unlisted = pool.watchers.filter((watcher) => !watcher.projects && !pool.isCovered(watcher));
    // Gutter buttons need not wait for Jest, and are a way to start one that does not start by itself.
    tree.expectFiles(
      this.#visibleTests().filter((file) =>
        watchersFor(pool, [file]).some((each) => unlisted.includes(each)),
      ),
    );
    const packages = unlisted.filter(
      ({ setup }) => !setup.isFixture && !setup.isSecondaryConfig && scope.isBelowRoot(setup.cwd),
    );
    const paths = (this.unlistedFolders = [...new Set(packages.map(({ setup }) => setup.cwd))]);
    // Queued behind the files that take a folder's place, so that the folder stays unfolded.
    void queue.add(() => view.showUnlistedFolders(paths));
  }
}

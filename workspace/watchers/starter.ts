import { join } from 'node:path';
import { checkoutAround } from '../../common/checkout';
import { isInNodeModules } from '../../common/folders';
import { SOURCE_FILE, TEST_FILE } from '../../common/jest-files';
import { namesIn, projectFolderIn, storeFolderOf } from '../../common/store-folder';
import type { ManagedWatcher } from '../../project/launch/managed-watcher';
import { testFilesOf, type WatcherPool } from '../../project/launch/watcher-pool';
import { SCRIPT_FILE, watchersFor } from '../../project/routing/claim-order';
import { dispatch } from '../../project/routing/send-to-watchers';
import { followsDisk } from '../../project/settings/setup-settings';
import { realPath } from '../../protocol/paths';
import type { OpenDocument } from '../documents';
import type { Services } from '../services';
import type { TestTree } from '../tree/test-tree';

const TEST_CALL = /^\s*(describe|it|test)(\.\w+)*[(`]/m;
const OTHER_RUNNER = /from ['"](vitest|@playwright\/test|node:test|bun:test)['"]/;

/**
 * Guesses whether a document is a test file. Only Jest knows for sure, so the guess decides whether to start one to
 * ask.
 */
function looksLikeTest(document: OpenDocument): boolean {
  if (!SCRIPT_FILE.test(document.fileName)) return false;
  const text = document.getText();
  return (TEST_FILE.test(document.fileName) || TEST_CALL.test(text)) && !OTHER_RUNNER.test(text);
}

type Collaborators = Services<'scope' | 'documents' | 'queue' | 'view' | 'messages'> & {
  pool: WatcherPool;
  tree: TestTree;
};

/** Starts each managed watcher when it is first needed. Until then, it shows placeholders where the tests will appear. */
export class WatcherStarter {
  /** The packages whose Jest has not listed its files yet. */
  unlistedFolders: string[] = [];
  #areTestsShown = false;
  /**
   * The watchers that were started automatically. One that was stopped to make room for another must not restart by
   * itself.
   */
  readonly #started = new WeakSet<ManagedWatcher>();
  readonly #seenFiles = new Set<string>();
  readonly #guessedFiles = new Set<string>();

  constructor(private readonly parts: Collaborators) {
    parts.pool.on(
      'change',
      parts.queue.coalesced(() => this.#showUnlisted()),
    );
  }

  /** Call this when the editor shows the tree of tests. */
  didShowTests(): void {
    this.#areTestsShown = true;
    this.startWhatIsNeeded();
  }

  /**
   * Gives items to the files that are named like tests, for a tool that looks for them before Jest has started. A person
   * never sees these items, because they go as soon as the tree is shown.
   */
  didGuessTestFiles(files: string[]): void {
    const isLikely = (file: string) =>
      TEST_FILE.test(file) && SCRIPT_FILE.test(file) && !isInNodeModules(file);
    const likely = files.filter((file) => isLikely(file) && this.parts.scope.owns(file));
    for (const file of likely) this.#guessedFiles.add(file);
    if (likely.length > 0) this.#showUnlisted();
  }

  startWhatIsNeeded(): void {
    const { pool, messages } = this.parts;
    this.startForVisibleTests();
    for (const watcher of this.#topLevel()) {
      const { runMode, runAllOnStart } = watcher.setup.settings;
      if (this.#started.has(watcher) || pool.isCovered(watcher)) continue;
      if (!this.#areTestsShown && !followsDisk(runMode) && !runAllOnStart && !this.#hasStoredResults(watcher))
        continue;
      if (!pool.mayStartByItself(watcher)) continue;
      this.#started.add(watcher);
      watcher.use(() => undefined).catch(messages.logError);
    }
  }

  startForVisibleTests(): void {
    for (const file of [...this.#visibleTests(), ...this.#visibleSourcesWithResults()]) {
      // A stopped watcher's list may be older than the file. That justifies one start, but not one each time the file
      // is shown.
      const isNew = !this.#seenFiles.has(file);
      const mayHaveFile = ({ projects }: ManagedWatcher) =>
        isNew || !projects || testFilesOf(projects).includes(file);
      if (!watchersFor(this.parts.pool, [file]).some(mayHaveFile)) continue;
      this.#seenFiles.add(file);
      void this.startFor(file);
    }
    this.#showUnlisted();
  }

  startFor(path: string): Promise<void> {
    const { pool, messages } = this.parts;
    return dispatch(pool, { paths: [path], automatic: true }, () => undefined).catch(messages.logError);
  }

  /**
   * Returns the watchers for the Start command: the active file's watcher, else the top-level ones, else the first one.
   */
  likeliest(): ManagedWatcher[] {
    const { scope, pool, documents } = this.parts;
    const file = documents.active?.fileName;
    const ofActiveFile = file && scope.owns(file) ? watchersFor(pool, [file]).slice(0, 1) : [];
    return [ofActiveFile, this.#topLevel(), pool.watchers.slice(0, 1)].find((list) => list.length > 0) ?? [];
  }

  /**
   * Returns the watchers that have no folder of their own in the tree. If there is only one package, it returns its
   * watchers.
   */
  #topLevel(): ManagedWatcher[] {
    const watchers = this.parts.pool.watchers.filter(
      ({ setup }) => !setup.isFixture && !setup.isSecondaryConfig,
    );
    const isOnlyPackage = watchers.every(({ setup }) => setup.cwd === watchers[0]?.setup.cwd);
    return watchers.filter(({ setup }) => isOnlyPackage || !this.parts.scope.isBelowRoot(setup.cwd));
  }

  /** Only a Jest can tell which stored results are current, so one is started to show them. */
  #hasStoredResults({ setup }: ManagedWatcher): boolean {
    const root = checkoutAround(realPath(setup.cwd));
    const store = storeFolderOf(root, { ...this.parts.pool.host.env, ...setup.settings.env });
    if (!store || setup.settings.reach === 'off') return false;
    return namesIn(join(projectFolderIn(store, root), 'entries')).length > 0;
  }

  #visibleTests(): string[] {
    return this.parts.documents.visible
      .filter((document) => this.parts.scope.owns(document.fileName) && looksLikeTest(document))
      .map(({ fileName }) => fileName);
  }

  /** Returns the newly shown source files of packages that are not running, and whose line states may be in the store. */
  #visibleSourcesWithResults(): string[] {
    const { scope, pool, documents } = this.parts;
    const files = documents.visible.map(({ fileName }) => fileName);
    return files.filter((file) => {
      if (this.#seenFiles.has(file) || !scope.owns(file) || !SOURCE_FILE.test(file)) return false;
      const [watcher] = watchersFor(pool, [file]);
      return watcher?.state === 'stopped' && this.#hasStoredResults(watcher);
    });
  }

  #showUnlisted(): void {
    const { scope, pool, tree, queue, view } = this.parts;
    const unlisted = pool.watchers.filter((watcher) => !watcher.projects && !pool.isCovered(watcher));
    // Visible test files get their gutter buttons before Jest lists them. A click also starts a Jest that does not
    // start by itself.
    const guessed = [...(this.#areTestsShown || unlisted.length === 0 ? [] : this.#guessedFiles)].filter(
      (file) => {
        const document = this.parts.documents.open.get(file);
        return !document || looksLikeTest(document);
      },
    );
    tree.expectFiles(
      [...this.#visibleTests(), ...guessed].filter((file) =>
        watchersFor(pool, [file]).some((each) => unlisted.includes(each)),
      ),
    );
    const packages = unlisted.filter(
      ({ setup }) => !setup.isFixture && !setup.isSecondaryConfig && scope.isBelowRoot(setup.cwd),
    );
    const paths = (this.unlistedFolders = [...new Set(packages.map(({ setup }) => setup.cwd))]);
    // This job is queued after the files that replace a folder's placeholder, so that the folder stays unfolded.
    void queue.add(() => view.showUnlistedFolders(paths));
  }
}

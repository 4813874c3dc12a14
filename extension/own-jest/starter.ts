import { Disposable, window, type TextDocument } from 'vscode';
import { testFilesOf, type WatcherPool } from '../../launch/watcher-pool';
import type { ManagedWatcher } from '../../launch/managed-watcher';
import { dispatch, watchersFor } from '../../launch/routing';
import { isWithin } from '../../protocol/paths';
import type { Folder } from '../folder';
import { logError } from '../log';

const SCRIPT = /\.[cm]?[jt]sx?$/;
const TEST_NAME = /[.-](test|spec)\.\w+$|[\\/]__tests__[\\/]/;
const TEST_CALL = /^\s*(describe|it|test)(\.\w+)*[(`]/m;
const OTHER_RUNNER = /from ['"](vitest|@playwright\/test|node:test|bun:test)['"]/;

/** Only Jest knows what a test file is. This guess decides whether it is worth starting one to ask. */
function looksLikeTest(document: TextDocument): boolean {
  if (document.uri.scheme !== 'file' || !SCRIPT.test(document.fileName)) return false;
  const text = document.getText();
  return (TEST_NAME.test(document.fileName) || TEST_CALL.test(text)) && !OTHER_RUNNER.test(text);
}

/** Starts each watcher when it is first needed, and until then shows where its tests will be. */
export class Starter {
  #areTestsShown = false;
  readonly #lazyFolders = new Map<string, Disposable>();
  /** Those that have had their start. One that made room for another must not come back unasked. */
  readonly #served = new WeakSet<ManagedWatcher>();
  readonly #seenFiles = new Set<string>();
  readonly #disposable: Disposable;

  constructor(
    private readonly folder: Folder,
    private readonly own: WatcherPool,
  ) {
    own.on(
      'change',
      folder.queue.coalesced(() => this.#showPlaceholders()),
    );
    this.#disposable = Disposable.from(
      window.onDidChangeActiveTextEditor(() => this.#startForOpenTests()),
      folder.onDidAskForTests(() => {
        this.#areTestsShown = true;
        this.startWhatIsNeeded();
      }),
    );
  }

  startWhatIsNeeded(): void {
    this.#startForOpenTests();
    for (const watcher of this.#topLevel()) {
      const { runMode, runAllOnStart } = watcher.setup.settings;
      const isNeeded = this.#areTestsShown || runMode === 'watch' || runAllOnStart;
      if (!isNeeded || this.#served.has(watcher) || this.own.isCovered(watcher)) continue;
      if (!this.own.mayStartByItself(watcher)) continue;
      this.#served.add(watcher);
      watcher.use(() => undefined).catch(logError);
    }
  }

  /** For the Start command: those of the open file, else those at the top. */
  likeliest(): ManagedWatcher[] {
    const file = window.activeTextEditor?.document.fileName;
    const near = file && this.folder.owns(file) ? watchersFor(this.own, [file]).slice(0, 1) : [];
    return [near, this.#topLevel(), this.own.watchers.slice(0, 1)].find((list) => list.length > 0) ?? [];
  }

  dispose(): void {
    this.#disposable.dispose();
  }

  /** The set-ups that have no folder of their own in the tree, or the only package's. */
  #topLevel(): ManagedWatcher[] {
    const watchers = this.own.watchers.filter(({ setup }) => !setup.skippedByRunAll);
    const isOnlyPackage = watchers.every(({ setup }) => setup.cwd === watchers[0]?.setup.cwd);
    return watchers.filter(({ setup }) => isOnlyPackage || !this.#isBelowRoot(setup.cwd));
  }

  #isBelowRoot(path: string): boolean {
    return this.folder.encloses(path) && !isWithin(path, this.folder.root);
  }

  #openTests(): string[] {
    return window.visibleTextEditors
      .map(({ document }) => document)
      .filter((document) => this.folder.owns(document.fileName) && looksLikeTest(document))
      .map(({ fileName }) => fileName);
  }

  #startForOpenTests(): void {
    for (const file of this.#openTests()) {
      // A file may be newer than a stopped watcher's list. That is worth one start, but not one at each look.
      const isNew = !this.#seenFiles.has(file);
      const mayHaveIt = ({ projects }: ManagedWatcher) =>
        isNew || !projects || testFilesOf(projects).includes(file);
      if (!watchersFor(this.own, [file]).some(mayHaveIt)) continue;
      this.#seenFiles.add(file);
      void this.#start(file);
    }
    this.#showPlaceholders();
  }

  #start(path: string): Promise<void> {
    return dispatch(this.own, { paths: [path], automatic: true }, () => undefined).catch(logError);
  }

  #showPlaceholders(): void {
    const { own, folder } = this;
    const unlisted = own.watchers.filter((watcher) => !watcher.projects && !own.isCovered(watcher));
    // Gutter buttons need not wait for Jest, and are a way to start one that does not start by itself.
    folder.presenter.expectFiles(
      this.#openTests().filter((file) => watchersFor(own, [file]).some((each) => unlisted.includes(each))),
    );

    const paths = new Set(
      unlisted
        .filter(({ setup }) => !setup.skippedByRunAll)
        .map(({ setup }) => setup.cwd)
        .filter((cwd) => this.#isBelowRoot(cwd)),
    );
    for (const [path, lazy] of this.#lazyFolders) {
      if (paths.has(path)) continue;
      this.#lazyFolders.delete(path);
      // After the items of the files that replace it, so that the folder stays unfolded.
      void folder.queue.add(() => void lazy.dispose());
    }
    for (const path of paths) {
      if (!this.#lazyFolders.has(path))
        this.#lazyFolders.set(
          path,
          folder.tree.addLazyFolder(path, () => this.#start(path)),
        );
    }
  }
}

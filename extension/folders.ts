import { Disposable, EventEmitter, workspace, type TestItem, type WorkspaceFolder } from 'vscode';
import { Folder } from './folder';
import { log } from './log';

/** Keeps one Folder for each workspace folder. */
export class Folders {
  #open: Folder[] = [];
  readonly #features: ((folder: Folder) => Disposable | void)[] = [];
  readonly #changed = new EventEmitter<void>();
  /** A folder opened or closed, or its processes, files or results changed. */
  readonly onDidChange = this.#changed.event;

  readonly #listeners = Disposable.from(
    workspace.onDidChangeWorkspaceFolders(({ added, removed }) => {
      // A nested folder takes its files from the one around it.
      const touched = [...added, ...removed];
      this.#reopen((folder) => touched.some(({ uri }) => folder.encloses(uri.fsPath)));
    }),
    workspace.onDidChangeConfiguration((event) => {
      if (!event.affectsConfiguration('jestTether') && !event.affectsConfiguration('jest')) return;
      const settings = ['jestTether.socketFolder', 'jestTether.pathMap'];
      this.#reopen(({ workspaceFolder }) =>
        settings.some((name) => event.affectsConfiguration(name, workspaceFolder)),
      );
    }),
  );

  /** `isEnabled` is asked again at every change of our settings or vscode-jest's. */
  constructor(private readonly isEnabled: (folder: WorkspaceFolder) => boolean) {}

  get all(): readonly Folder[] {
    return this.#open;
  }

  /** `feature` is applied to each folder as it opens, and what it returns is disposed as that closes. */
  forEach(feature: (folder: Folder) => Disposable | void): void {
    this.#features.push(feature);
  }

  holding(path: string): Folder | undefined {
    return this.#open.find((folder) => folder.owns(path));
  }

  ofItem(item: TestItem): Folder | undefined {
    return this.#open.find((folder) => folder.tree.placeOf(item));
  }

  open(): void {
    log.info('Started.');
    this.#reopen(() => false);
  }

  dispose(): void {
    this.#listeners.dispose();
    for (const folder of this.#open.splice(0)) folder.dispose();
  }

  #reopen(isStale: (folder: Folder) => boolean): void {
    const stale = this.#open.filter((folder) => isStale(folder) || !this.isEnabled(folder.workspaceFolder));
    this.#open = this.#open.filter((folder) => !stale.includes(folder));
    for (const folder of stale) folder.dispose();
    for (const wanted of workspace.workspaceFolders ?? []) {
      const isOpen = this.#open.some(({ root }) => root === wanted.uri.fsPath);
      if (wanted.uri.scheme === 'file' && !isOpen && this.isEnabled(wanted)) this.#add(wanted);
    }
    this.#changed.fire();
  }

  #add(workspaceFolder: WorkspaceFolder): void {
    // The id is part of a tag filter, such as `@jestTether-shop:flaky`, where a space or a colon would end it.
    let id = `jestTether-${workspaceFolder.name.replace(/[^\w.-]/g, '-')}`;
    while (this.#open.some(({ controller }) => controller.id === id)) id += '-';
    const folder = new Folder(workspaceFolder, id);
    this.#open.push(folder);
    folder.own(folder.onDidChange(() => this.#changed.fire()));
    for (const feature of this.#features) {
      const disposable = feature(folder);
      if (disposable) folder.own(disposable);
    }
  }
}

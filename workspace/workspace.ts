import { EventEmitter } from 'node:events';
import type { WatchKey } from '../protocol/messages';
import { Documents, type OpenDocument } from './documents';
import { Folder, type FolderOptions, type Shared } from './folder';

/** Listeners of `change` go through every file, so a burst of changes, such as a quick run, is reported only once. */
const CHANGE_DELAY_MS = 150;

/** The state of one editor window. It emits `change` when its folders, Jests, test files or results have changed. */
export class Workspace extends EventEmitter<{ change: [] }> {
  readonly documents = new Documents();
  #folders: Folder[] = [];
  #changeTimer?: NodeJS.Timeout;

  constructor(readonly shared: Shared) {
    super();
  }

  get folders(): readonly Folder[] {
    return this.#folders;
  }

  folderOf(path: string): Folder | undefined {
    return this.#folders.find(({ scope }) => scope.owns(path));
  }

  addFolder(options: FolderOptions): Folder {
    const folder = new Folder(options, this.shared, this.documents, () => this.#changed());
    this.#folders.push(folder);
    this.#changed();
    return folder;
  }

  removeFolder(folder: Folder): Promise<void> {
    this.#folders = this.#folders.filter((other) => other !== folder);
    this.#changed();
    return folder.dispose();
  }

  /** The folders that a command on all tests goes to. If no folder has any, it goes to all, so that the user is told why. */
  get foldersWithTests(): readonly Folder[] {
    const withTests = this.#folders.filter(({ hasItems }) => hasItems);
    return withTests.length > 0 ? withTests : this.#folders;
  }

  async press(key: WatchKey): Promise<void> {
    await Promise.all(this.foldersWithTests.map(({ runs }) => runs.press(key)));
  }

  didOpen(document: OpenDocument): void {
    this.documents.open.set(document.fileName, document);
    this.folderOf(document.fileName)?.fileChanges.didOpen(document.fileName);
    this.folderOf(document.fileName)?.liveRuns.didChange(document.fileName);
  }

  didEdit(file: string): void {
    this.folderOf(file)?.didEdit(file);
  }

  didClose(file: string): void {
    this.documents.open.delete(file);
    this.didEdit(file);
  }

  willSave(file: string): void {
    this.folderOf(file)?.watchers.autoRuns.willSave(file);
  }

  didSave(file: string): void {
    this.folderOf(file)?.watchers.autoRuns.didSave(file);
    this.folderOf(file)?.liveRuns.didChange(file);
  }

  didShow(visible: OpenDocument[], active?: OpenDocument): void {
    this.documents.visible = visible;
    this.documents.active = active;
    for (const { starter, lineStates } of this.#folders) {
      starter.startForVisibleTests();
      lineStates.refresh();
    }
  }

  #changed(): void {
    if (this.#changeTimer) return;
    this.#changeTimer = setTimeout(() => {
      this.#changeTimer = undefined;
      this.emit('change');
    }, CHANGE_DELAY_MS).unref();
  }
}

import { basename, dirname } from 'node:path';
import { Uri, type TestItem } from 'vscode';
import type { FileRef } from '../../protocol/messages';
import { fileKey } from '../../protocol/results';
import type { Folder } from '../folder';
import { asLabel } from '../ui/text';
import { FileView, projectTags } from './file-view';

/** What an item stands for: a project, a folder, a file, or with `nodeId` something in that file. */
export interface Place {
  path: string;
  /** Undefined: every project. */
  project?: string | null;
  view?: FileView;
  nodeId?: string;
}

/** The items of projects, folders and files. What lies within a file is its FileView's. */
export class TestTree {
  readonly #views = new Map<string, FileView>();
  readonly #places = new WeakMap<TestItem, Place>();
  readonly #lazyFolders = new Map<TestItem, () => unknown>();

  constructor(private readonly folder: Folder) {}

  get views(): FileView[] {
    return [...this.#views.values()];
  }

  viewOf(ref: FileRef): FileView | undefined {
    return this.#views.get(fileKey(ref));
  }

  /** One for each project that has the file. */
  viewsOf(file: string): FileView[] {
    return this.views.filter(({ ref }) => ref.file === file);
  }

  placeOf(item: TestItem): Place | undefined {
    const own = this.#places.get(item);
    if (own || !item.parent) return own;
    const around = this.placeOf(item.parent);
    return around && { ...around, nodeId: item.id };
  }

  add(ref: FileRef): FileView {
    const item = this.#child(this.#folderItem(dirname(ref.file), ref.project), ref.file, ref.project);
    const view = new FileView(ref, item, this.folder.controller);
    item.canResolveChildren = true;
    this.#places.set(item, { path: ref.file, project: ref.project, view });
    this.#views.set(fileKey(ref), view);
    return view;
  }

  remove(view: FileView): void {
    this.#views.delete(fileKey(view.ref));
    this.#removeItem(view.item);
  }

  /** Shows a folder whose files are not known yet. `onExpand` is called when the user looks into it. */
  addLazyFolder(path: string, onExpand: () => unknown): { dispose(): void } {
    const item = this.#folderItem(path, null);
    if (item) {
      item.canResolveChildren = true;
      this.#lazyFolders.set(item, onExpand);
    }
    return {
      dispose: () => {
        if (item && this.#lazyFolders.delete(item) && item.children.size === 0) this.#removeItem(item);
      },
    };
  }

  /** VS Code calls this when an item is unfolded, and for each item on the way to a file that is opened. */
  async resolve(item: TestItem): Promise<void> {
    const view = this.#places.get(item)?.view;
    await (view ? this.folder.presenter.expand(view) : this.#lazyFolders.get(item)?.());
  }

  /** A top-level item that stands for the whole folder. */
  addRootItem(id: string, label: string): TestItem {
    const item = this.folder.controller.createTestItem(id, label);
    item.sortText = ' ';
    this.#places.set(item, { path: this.folder.root });
    this.folder.controller.items.add(item);
    return item;
  }

  #removeItem(item: TestItem): void {
    const { parent } = item;
    this.#childrenOf(parent).delete(item.id);
    if (parent?.children.size === 0 && !this.#lazyFolders.has(parent)) this.#removeItem(parent);
  }

  /** Undefined for the top of the tree. */
  #folderItem(path: string, project: string | null): TestItem | undefined {
    if (path === this.folder.root || !this.folder.encloses(path)) return this.#projectItem(project);
    return this.#child(this.#folderItem(dirname(path), project), path, project);
  }

  #projectItem(project: string | null): TestItem | undefined {
    if (project === null) return undefined;
    // No file has a slash in its name, so this id is free.
    const id = `/${JSON.stringify(project)}`;
    const { controller, root } = this.folder;
    const known = controller.items.get(id);
    if (known) return known;
    const item = controller.createTestItem(id, asLabel(project));
    item.tags = projectTags(project);
    item.description = 'project';
    this.#places.set(item, { path: root, project });
    controller.items.add(item);
    return item;
  }

  #child(parent: TestItem | undefined, path: string, project: string | null): TestItem {
    const name = basename(path);
    const known = this.#childrenOf(parent).get(name);
    if (known) return known;
    const item = this.folder.controller.createTestItem(name, asLabel(name), Uri.file(path));
    item.tags = projectTags(project);
    this.#places.set(item, { path, project: project ?? undefined });
    this.#childrenOf(parent).add(item);
    return item;
  }

  #childrenOf(parent: TestItem | undefined) {
    return parent?.children ?? this.folder.controller.items;
  }
}

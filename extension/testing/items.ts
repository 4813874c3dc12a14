import { basename } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import { Range, TestTag, Uri, type TestController, type TestItem } from 'vscode';
import { counted } from '../../common/text';
import type { FileRef } from '../../protocol/messages';
import { fileKey } from '../../protocol/results';
import type { TreeNode } from '../../workspace/outline/tree';
import { headline, titleOf } from '../../workspace/text';
import type { Absence } from '../../workspace/tree/absences';
import type { Mark, TestFile } from '../../workspace/tree/marks';
import { parentOf, refOf, targetOf, type Target } from '../../workspace/tree/targets';
import type { WorkQueue } from '../../workspace/work-queue';
import { asLabel, startOfLine } from '../text';
import { originalOfTwin } from './gutter';

/** VS Code collects new items for this long, and then sends them to the window in one step. */
const BATCH_MS = 200;
const MOST_IN_BATCH = 400;

/** Limits how many new items VS Code sends to the window in one step, which blocks every extension. */
export class ItemBatch {
  #count = 0;
  #begunAt = -Infinity;

  /** Call for each new item, and wait for `sent` if this is true. */
  isFullWithOneMore(): boolean {
    if (performance.now() - this.#begunAt > BATCH_MS) [this.#count, this.#begunAt] = [0, performance.now()];
    return ++this.#count > MOST_IN_BATCH;
  }

  sent(): Promise<void> {
    return pause(Math.max(0, this.#begunAt + BATCH_MS - performance.now()) + 1);
  }
}

/** No file has a slash in its name, so an id that starts with one is free. */
const RUN_FAILURE_ID = '/run-failure';
const ABSENCE_ID = '/absence';

/** Whether the item stands for no test, and only says why tests are missing. */
export const isAbsence = ({ id }: TestItem): boolean => id.startsWith(ABSENCE_ID);

export const projectTags = (project: string | null): TestTag[] =>
  project === null ? [] : [new TestTag(`project:${project}`)];

export interface FileItems {
  readonly ref: FileRef;
  readonly item: TestItem;
  byNodeId: Map<string, TestItem>;
  /** The ids of the pages whose rows have items. */
  readonly unfoldedPages: Set<string>;
}

/** VS Code's items for the tree, and the way between an item and its Target. */
export class Items {
  /** Projects, folders and files, by the `fileKey` of their target. */
  readonly #containers = new Map<string, TestItem>();
  readonly #targets = new WeakMap<TestItem, Target>();
  readonly #files = new Map<TestItem | undefined, FileItems>();
  readonly #batch = new ItemBatch();
  #unlistedFolders = new Set<TestItem>();

  constructor(
    readonly controller: TestController,
    private readonly root: string,
    private readonly queue: WorkQueue,
  ) {}

  get files(): FileItems[] {
    return [...this.#files.values()];
  }

  fileOf(ref: FileRef): FileItems | undefined {
    return this.#files.get(this.#containers.get(fileKey(ref)));
  }

  /** The file that the item is, or lies in. */
  fileAround(item: TestItem): FileItems | undefined {
    return this.#files.get(item) ?? (item.parent && this.fileAround(item.parent));
  }

  /** Undefined for an item of another controller. */
  targetOf(item: TestItem): Target | undefined {
    const original = originalOfTwin.get(item);
    if (original) return this.targetOf(original);
    const own = this.#targets.get(item);
    if (own || !item.parent) return own;
    const around = this.targetOf(item.parent);
    return around && { ...around, nodeId: item.id };
  }

  itemOf(target: Target): TestItem | undefined {
    const item = this.#containers.get(fileKey(refOf(target)));
    return target.nodeId === undefined ? item : this.#files.get(item)?.byNodeId.get(target.nodeId);
  }

  async addFile(ref: FileRef): Promise<FileItems> {
    if (this.#batch.isFullWithOneMore()) await this.#batch.sent();
    const file = {
      ref,
      item: this.#container(targetOf(ref)),
      byNodeId: new Map(),
      unfoldedPages: new Set<string>(),
    };
    this.#files.set(file.item, file);
    file.item.canResolveChildren = true;
    return file;
  }

  /** Changes only what differs, so that marks, selection and folding stay. */
  async showTests(
    file: FileItems,
    { ref, nodes, obsoleteSnapshots: { length: obsolete } }: TestFile,
  ): Promise<void> {
    const { controller, queue } = this;
    // VS Code does not pass on a change to undefined.
    if (obsolete > 0 || file.item.description)
      file.item.description = obsolete > 0 ? counted(obsolete, 'obsolete snapshot') : '';

    const byNodeId = new Map<string, TestItem>();
    const visit = async (parent: TestItem, children: TreeNode[]): Promise<void> => {
      for (const [index, node] of children.entries()) {
        if (queue.due) await queue.pause();
        const known = parent.children.get(node.id);
        if (!known && this.#batch.isFullWithOneMore()) await this.#batch.sent();
        // VS Code would unfold a page that names its file as soon as that file is opened.
        const item =
          known ?? controller.createTestItem(node.id, '', node.kind === 'page' ? undefined : file.item.uri);
        if (node.kind === 'page') item.canResolveChildren = true;
        describe(item, node, index, ref.project);
        if (!known) parent.children.add(item);
        byNodeId.set(node.id, item);
        if (node.children.length + item.children.size > 0) await visit(item, node.children);
      }
      if (parent.children.size === children.length) return;
      const wanted = new Set(children.map(({ id }) => id));
      for (const [id, child] of [...parent.children]) {
        if (queue.due) await queue.pause();
        if (!wanted.has(id) && !originalOfTwin.has(child)) parent.children.delete(id);
      }
    };
    await visit(file.item, nodes);
    file.byNodeId = byNodeId;
  }

  removeFile(ref: FileRef): void {
    const file = this.fileOf(ref);
    if (!file) return;
    // VS Code would give its marks to a file that comes back under the same name.
    this.controller.invalidateTestResults(file.item);
    this.#files.delete(file.item);
    this.#remove(file.item);
  }

  showUnlistedFolders(paths: string[]): void {
    const before = this.#unlistedFolders;
    this.#unlistedFolders = new Set(paths.map((path) => this.#container({ path, project: null })));
    for (const item of this.#unlistedFolders) item.canResolveChildren = true;
    for (const item of before) this.#removeIfEmpty(item);
  }

  showRunFailure({ target, errors }: Mark): TestItem {
    const item = this.controller.createTestItem(RUN_FAILURE_ID, 'The run failed');
    item.description = asLabel(errors.map(headline).join(' '));
    item.sortText = ' ';
    this.#targets.set(item, target);
    this.removeRunFailure();
    this.controller.items.add(item);
    return item;
  }

  removeRunFailure(): void {
    this.controller.items.delete(RUN_FAILURE_ID);
  }

  /** Replaces the last ones. With no item at all, VS Code says that the workspace has no tests. */
  showAbsences(absences: Absence[]): void {
    const { controller } = this;
    const wanted = new Map(absences.map((absence) => [ABSENCE_ID + JSON.stringify(absence), absence]));
    for (const [id, item] of [...controller.items])
      if (isAbsence(item) && !wanted.has(id)) controller.items.delete(id);
    for (const [id, { title, error, place, path }] of wanted) {
      if (controller.items.get(id)) continue;
      const item = controller.createTestItem(id, title, place && Uri.file(place.file));
      if (place?.line) item.range = startOfLine(place.line);
      item.description = place && asLabel([basename(place.file), place.line ?? []].flat().join(':'));
      item.error = error;
      item.sortText = ' ';
      this.#targets.set(item, { path, project: null });
      controller.items.add(item);
    }
  }

  #container(target: Target): TestItem {
    const { controller, root } = this;
    const { path, project } = target;
    const known = this.#containers.get(fileKey(refOf(target)));
    if (known) return known;
    const isProject = project !== null && path === root;
    const item = isProject
      ? controller.createTestItem(`/${JSON.stringify(project)}`, asLabel(project))
      : controller.createTestItem(basename(path), asLabel(basename(path)), Uri.file(path));
    if (isProject) item.description = 'project';
    item.tags = projectTags(project);
    this.#containers.set(fileKey(refOf(target)), item);
    this.#targets.set(item, target);
    const parent = parentOf(root, target);
    (parent ? this.#container(parent).children : controller.items).add(item);
    return item;
  }

  #remove(item: TestItem): void {
    const { parent } = item;
    const target = this.#targets.get(item);
    if (!target || !this.#containers.delete(fileKey(refOf(target)))) return;
    (parent?.children ?? this.controller.items).delete(item.id);
    if (parent) this.#removeIfEmpty(parent);
  }

  #removeIfEmpty(item: TestItem): void {
    if (item.children.size === 0 && !this.#unlistedFolders.has(item)) this.#remove(item);
  }
}

/** VS Code passes on a property only when its value differs. */
function describe(item: TestItem, node: TreeNode, index: number, project: string | null): void {
  const { start, end } = node.range ?? {};
  item.label = asLabel(titleOf(node));
  item.range = start && end && new Range(start.line - 1, start.column - 1, end.line - 1, end.column - 1);
  // VS Code sorts by position first. The rows of a table share one, so sortText decides their order.
  item.sortText = String(index).padStart(6, '0');
  item.tags = [...projectTags(project), ...node.tags.map((tag) => new TestTag(tag.replace(/^@/, '')))];
}

import { basename } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import { Range, TestTag, Uri, type TestController, type TestItem } from 'vscode';
import { counted } from '../../common/text';
import type { FileRef } from '../../protocol/messages';
import { fileKey } from '../../protocol/results';
import type { TreeNode } from '../../workspace/outline/tree';
import { headline, titleOf } from '../../workspace/text';
import type { MissingTestsReason } from '../../workspace/tree/absences';
import type { Mark, TestFile } from '../../workspace/tree/marks';
import { parentOf, refOf, targetOf, type Target } from '../../workspace/tree/targets';
import type { WorkQueue } from '../../workspace/work-queue';
import { asLabel, startOfLine } from '../text';
import { originalOfTwin } from './gutter';

/** No file name contains a slash, so an id that starts with one cannot collide with a file's id. */
const RUN_FAILURE_ID = '/The run failed';
const REFUSAL_ID = '/Jest could not run the tests';
const ABSENCE_ID = '/absence';

/** Whether the item stands for no test, and only says why tests are missing. */
export const isAbsence = ({ id }: TestItem): boolean => id.startsWith(ABSENCE_ID);

/** Returns what VS Code knows an item by within its file, and keeps its marks under. */
export const idPathOf = (item: TestItem, file: FileItems): string =>
  item === file.item || !item.parent ? '' : `${idPathOf(item.parent, file)}\0${item.id}`;

export const projectTags = (project: string | null): TestTag[] =>
  project === null ? [] : [new TestTag(`project:${project}`)];

export interface FileItems {
  readonly ref: FileRef;
  readonly item: TestItem;
  byNodeId: Map<string, TestItem>;
  /** The ids of the pages whose rows have items. */
  readonly unfoldedPages: Set<string>;
}

/** Keeps VS Code's test items for the tree, and maps between each item and its Target. */
export class Items {
  /** Projects, folders and files, by the `fileKey` of their target. */
  readonly #containers = new Map<string, TestItem>();
  readonly #targets = new WeakMap<TestItem, Target>();
  readonly #nodeIds = new WeakMap<TestItem, string>();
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

  /** Returns the file that the item stands for or belongs to. */
  fileAround(item: TestItem): FileItems | undefined {
    return this.#files.get(item) ?? (item.parent && this.fileAround(item.parent));
  }

  /** Returns undefined for an item of another test controller. */
  targetOf(item: TestItem): Target | undefined {
    const original = originalOfTwin.get(item);
    if (original) return this.targetOf(original);
    const ownTarget = this.#targets.get(item);
    if (ownTarget || !item.parent) return ownTarget;
    const parentTarget = this.targetOf(item.parent);
    return parentTarget && { ...parentTarget, nodeId: this.#nodeIds.get(item) };
  }

  itemOf(target: Target): TestItem | undefined {
    const item = this.#containers.get(fileKey(refOf(target)));
    return target.nodeId === undefined ? item : this.#files.get(item)?.byNodeId.get(target.nodeId);
  }

  async addFile(ref: FileRef): Promise<FileItems> {
    if (this.#batch.isFullWithOneMore()) await this.#batch.sent();
    const file = {
      ref,
      item: this.#getOrCreateContainer(targetOf(ref)),
      byNodeId: new Map(),
      unfoldedPages: new Set<string>(),
    };
    this.#files.set(file.item, file);
    file.item.canResolveChildren = true;
    return file;
  }

  /** Updates the items of a file. Only what differs is changed, so that marks, selection and folding are kept. */
  async showTests(
    file: FileItems,
    { ref, nodes, obsoleteSnapshots: { length: obsolete } }: TestFile,
  ): Promise<void> {
    const { controller, queue } = this;
    // VS Code does not send a change to undefined to the window, so an empty string clears the description.
    if (obsolete > 0 || file.item.description)
      file.item.description = obsolete > 0 ? counted(obsolete, 'obsolete snapshot') : '';

    const byNodeId = new Map<string, TestItem>();
    const visit = async (parent: TestItem, children: TreeNode[]): Promise<void> => {
      const existingFor = ({ id }: TreeNode) => {
        const item = file.byNodeId.get(id);
        return item && item === parent.children.get(item.id) ? item : undefined;
      };
      // The items that go are removed first, so that new ones can have their ids.
      const kept = new Set(children.map(existingFor));
      kept.delete(undefined);
      for (const [id, child] of parent.children.size === kept.size ? [] : [...parent.children]) {
        if (queue.due) await queue.pause();
        if (!kept.has(child) && !originalOfTwin.has(child)) parent.children.delete(id);
      }
      const numbers = new Map<string, number>();
      for (const [index, node] of children.entries()) {
        if (queue.due) await queue.pause();
        const existing = existingFor(node);
        if (!existing && this.#batch.isFullWithOneMore()) await this.#batch.sent();
        // A page of a long table gets no URI, because VS Code would unfold it as soon as its file is opened.
        const uri = node.kind === 'page' ? undefined : file.item.uri;
        const item = existing ?? controller.createTestItem(unusedIdIn(parent, node, numbers), '', uri);
        this.#nodeIds.set(item, node.id);
        if (node.kind === 'page') item.canResolveChildren = true;
        updateItem(item, node, index, ref.project);
        if (!existing) parent.children.add(item);
        byNodeId.set(node.id, item);
        if (node.children.length + item.children.size > 0) await visit(item, node.children);
      }
    };
    await visit(file.item, nodes);
    file.byNodeId = byNodeId;
  }

  removeFile(ref: FileRef): void {
    const file = this.fileOf(ref);
    if (!file) return;
    // VS Code would give the old marks to a file that comes back under the same name.
    this.controller.invalidateTestResults(file.item);
    this.#files.delete(file.item);
    this.#remove(file.item);
  }

  showUnlistedFolders(paths: string[]): void {
    const previousFolders = this.#unlistedFolders;
    this.#unlistedFolders = new Set(paths.map((path) => this.#getOrCreateContainer({ path, project: null })));
    for (const item of this.#unlistedFolders) item.canResolveChildren = true;
    for (const item of previousFolders) this.#removeIfEmpty(item);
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

  /** Lends `use` an item that stands for all that a run was to test. The run keeps its own copy of the item. */
  withRefusalItem(use: (item: TestItem) => void): void {
    const item = this.controller.createTestItem(REFUSAL_ID, REFUSAL_ID.slice(1));
    this.controller.items.add(item);
    use(item);
    this.controller.items.delete(REFUSAL_ID);
  }

  removeRunFailure(): void {
    this.controller.items.delete(RUN_FAILURE_ID);
  }

  /**
   * Shows the reasons why tests are missing, in place of the previous reasons. Each reason is an item, because with no
   * items at all VS Code says that the workspace has no tests.
   */
  showAbsences(absences: MissingTestsReason[]): void {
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

  #getOrCreateContainer(target: Target): TestItem {
    const { controller, root } = this;
    const { path, project } = target;
    const existing = this.#containers.get(fileKey(refOf(target)));
    if (existing) return existing;
    const isProject = project !== null && path === root;
    const item = isProject
      ? controller.createTestItem(`/${JSON.stringify(project)}`, asLabel(project))
      : controller.createTestItem(basename(path), asLabel(basename(path)), Uri.file(path));
    if (isProject) item.description = 'project';
    item.tags = projectTags(project);
    this.#containers.set(fileKey(refOf(target)), item);
    this.#targets.set(item, target);
    const parent = parentOf(root, target);
    (parent ? this.#getOrCreateContainer(parent).children : controller.items).add(item);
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

/** VS Code collects new items for this long, and then sends them to the window in one step. */
const BATCH_MS = 200;
const MOST_IN_BATCH = 400;

/** Limits how many new items VS Code sends to the window in one step, because that step blocks every extension. */
class ItemBatch {
  #count = 0;
  #begunAt = -Infinity;

  /** Counts one new item. If this returns true, wait for `sent` before adding the item. */
  isFullWithOneMore(): boolean {
    if (performance.now() - this.#begunAt > BATCH_MS) [this.#count, this.#begunAt] = [0, performance.now()];
    return ++this.#count > MOST_IN_BATCH;
  }

  sent(): Promise<void> {
    return pause(Math.max(0, this.#begunAt + BATCH_MS - performance.now()) + 1);
  }
}

/**
 * VS Code's chat tools name a test by its id, so the id is the title, with a number if a sibling has that already.
 * `numbers` holds the last number that each title was given.
 */
function unusedIdIn({ children }: TestItem, node: TreeNode, numbers: Map<string, number>): string {
  const title = titleOf(node).replaceAll('\0', ' ');
  for (let number = (numbers.get(title) ?? 0) + 1; ; number++) {
    const id = number === 1 ? title : `${title} (${number})`;
    numbers.set(title, number);
    if (!children.get(id)) return id;
  }
}

/** Copies the node's properties to its item. VS Code sends a property to the window only if its value has changed. */
function updateItem(item: TestItem, node: TreeNode, index: number, project: string | null): void {
  const { start, end } = node.range ?? {};
  item.label = asLabel(titleOf(node));
  item.range = start && end && new Range(start.line - 1, start.column - 1, end.line - 1, end.column - 1);
  // VS Code sorts by position first. The rows of a table have the same position, so sortText decides their order.
  item.sortText = String(index).padStart(6, '0');
  item.tags = [...projectTags(project), ...node.tags.map((tag) => new TestTag(tag.replace(/^@/, '')))];
}

import type { TestItem, TestRunRequest } from 'vscode';
import { ancestorsOf } from '../../common/folders';
import { appendTo } from '../../common/lists';
import { buildTree, walkTree } from '../../outline/tree';
import type { FileRef, FileSelection, TestSelector } from '../../protocol/messages';
import type { Folder } from '../folder';
import type { FileView } from '../tree/file-view';
import type { Place } from '../tree/test-tree';

interface Target extends Place {
  /** Absent: all that lies at the path. */
  selectors?: TestSelector[];
}

/** By path. */
type Targets = Map<string, Target[]>;

/** Looking up the folders above a file is quicker than comparing it with each of many targets. */
const covering = (targets: Targets, ref: FileRef): Target[] =>
  ancestorsOf(ref.file)
    .flatMap((path) => targets.get(path) ?? [])
    .filter(({ project }) => (project ?? ref.project) === ref.project);

/** The tests that a request from VS Code asks for, in the protocol's terms. */
export class Selection {
  private constructor(
    private readonly include: Targets | undefined,
    private readonly exclude: Targets,
    private readonly project: string | undefined,
  ) {}

  static async of(folder: Folder, { include, exclude = [], profile }: TestRunRequest): Promise<Selection> {
    const project = profile && folder.profiles.projectOf(profile);
    return new Selection(
      include && (await targetsOf(folder, include)),
      await targetsOf(folder, exclude),
      project,
    );
  }

  get isEverything(): boolean {
    return !this.include && this.exclude.size === 0 && this.project === undefined;
  }

  get paths(): string[] | undefined {
    return this.include && [...this.include.keys()];
  }

  /** Undefined when nothing of the file is asked for. */
  pick(ref: FileRef): FileSelection | undefined {
    if (this.project !== undefined && this.project !== ref.project) return undefined;
    const included = this.include && covering(this.include, ref);
    const excluded = covering(this.exclude, ref);
    if (included?.length === 0 || excluded.some(({ selectors }) => !selectors)) return undefined;
    const selectorsOf = (targets: Target[]) => targets.flatMap(({ selectors }) => selectors ?? []);
    return {
      file: ref.file,
      project: ref.project,
      include: included?.every(({ selectors }) => selectors) ? selectorsOf(included) : undefined,
      exclude: excluded.length > 0 ? selectorsOf(excluded) : undefined,
    };
  }
}

async function targetsOf(folder: Folder, items: readonly TestItem[]): Promise<Targets> {
  const current = new Map<FileView, Map<string, TestSelector[]>>();
  const targets: Targets = new Map();
  const add = (target: Target) => appendTo(targets, target.path, target);
  const given = new Set(items);
  for (const item of items) {
    const place = folder.tree.placeOf(item);
    // The gutter asks for a table together with each of its rows.
    if (!place || (item.parent && given.has(item.parent))) continue;
    const { view, nodeId } = place;
    if (!view || nodeId === undefined) {
      add(place);
      continue;
    }
    if (!current.has(view)) current.set(view, await currentSelectors(folder, view));
    const selectors = current.get(view)?.get(nodeId) ?? view.entries.get(nodeId)?.node.selectors;
    add({ ...place, selectors: selectors ?? [] });
  }
  return targets;
}

/** Selectors may hold lines, and the items may be a moment behind an edit. Empty when they are not. */
async function currentSelectors(folder: Folder, view: FileView): Promise<Map<string, TestSelector[]>> {
  const outline = await view.outline.get();
  const nodes = outline === view.shownOutline ? [] : buildTree(outline, folder.client.model.get(view.ref));
  return new Map([...walkTree(nodes)].map(({ id, selectors }) => [id, selectors]));
}

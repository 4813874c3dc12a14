import { dirname } from 'node:path';
import { ancestorsOf } from '../../common/folders';
import { groupBy } from '../../common/maps';
import type { FileRef } from '../../protocol/messages';
import { isWithin } from '../../protocol/paths';
import type { TreeNode } from '../outline/tree';

/** Names one item of the tree: a project, a folder, a file, or with `nodeId` a test or group in that file. */
export interface Target {
  path: string;
  /** The project's name. Null stands for any project that has the path. */
  project: string | null;
  nodeId?: string;
}

export const targetOf = ({ file, project }: FileRef, nodeId?: string): Target => ({
  path: file,
  project,
  nodeId,
});

export const refOf = ({ path, project }: Target): FileRef => ({ file: path, project });

/** Returns the folder or project that holds a file or folder in the tree, or undefined for a top-level item. */
export function parentOf(root: string, { path, project }: Target): Target | undefined {
  if (isWithin(path, root)) return undefined;
  const folder = dirname(path);
  if (!isWithin(folder, root)) return { path: folder, project };
  return project === null ? undefined : { path: root, project };
}

/**
 * Tells which part of a file a list of targets covers. It is indexed, because there may be thousands of targets and
 * files.
 */
export class TargetSet {
  readonly #byPath: Map<string, Target[]>;

  constructor(targets: Target[]) {
    this.#byPath = groupBy(targets, ({ path }) => path);
  }

  get paths(): string[] {
    return [...this.#byPath.keys()];
  }

  /**
   * Returns 'all' if the whole file is chosen, else the ids of its chosen nodes, or undefined if nothing in it is
   * chosen.
   */
  partOf(ref: FileRef): 'all' | Set<string> | undefined {
    const targets = ancestorsOf(ref.file)
      .flatMap((path) => this.#byPath.get(path) ?? [])
      .filter(({ project }) => (project ?? ref.project) === ref.project);
    if (targets.length === 0) return undefined;
    const ids = targets.flatMap(({ nodeId }) => nodeId ?? []);
    return ids.length < targets.length ? 'all' : new Set(ids);
  }
}

/** Returns the nodes with these ids, leaving out any that is nested in another of them. */
export const outermost = (nodes: TreeNode[], ids: Set<string>): TreeNode[] =>
  nodes.flatMap((node) => (ids.has(node.id) ? node : outermost(node.children, ids)));

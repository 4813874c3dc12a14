import { existsSync, rmSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import type { JestProcess } from '../../client/jest-process';
import { readIfPresent } from '../../common/folders';
import type { FileRef, JestEvent } from '../../protocol/messages';
import { fileKey } from '../../protocol/results';
import { TetherError } from '../../protocol/tether-error';
import type { Runs } from '../runs/runs';
import type { Services } from '../services';
import { targetOf } from '../tree/targets';
import type { TestTree } from '../tree/test-tree';
import type { Snapshots } from './snapshots';

/** Some keys of a `.snap` file that no test uses, or a whole `.snap` file whose test file is gone. */
export type Obsolete =
  | { kind: 'keys'; file: string; testFile: FileRef; keys: string[] }
  | { kind: 'orphan'; file: string; text: string };

type Collaborators = Services<'scope' | 'model' | 'documents'> & {
  tree: TestTree;
  runs: Runs;
  snapshots: Snapshots;
};

/** Lists obsolete snapshots and removes them. A listed snapshot is removed only if it is still obsolete by then. */
export class ObsoleteSnapshots {
  /**
   * For each Jest's `rootDir`, the orphaned `.snap` files that its last run found, and the test files known at that
   * time.
   */
  readonly #orphansByRoot = new Map<string, { orphans: string[]; testFiles: Set<string> }>();

  constructor(private readonly parts: Collaborators) {}

  onEvent(event: JestEvent, { info }: JestProcess): void {
    if (event.type !== 'run-end' || event.outcome !== 'completed') return;
    const orphans = event.obsoleteSnapshotFiles?.filter((file) => this.parts.scope.owns(file)) ?? [];
    if (orphans.length === 0) return void this.#orphansByRoot.delete(info.rootDir);
    const testFiles = new Set(this.parts.model.files().map(({ file }) => file));
    this.#orphansByRoot.set(info.rootDir, { orphans, testFiles });
  }

  list(): Obsolete[] {
    const { tree, snapshots } = this.parts;
    return [
      ...tree.files.flatMap(({ ref, obsoleteSnapshots }): Obsolete[] => {
        const file = snapshots.fileOf(ref);
        // Projects that share a test file share its `.snap` file, and each may use keys that the others do not.
        const filesOfAllProjects = obsoleteSnapshots.length > 0 ? tree.filesAt(ref.file) : [];
        const keys = obsoleteSnapshots.filter((key) =>
          filesOfAllProjects.every(
            (other) => snapshots.fileOf(other.ref) !== file || other.obsoleteSnapshots.includes(key),
          ),
        );
        return keys.length > 0 ? [{ kind: 'keys', file, testFile: ref, keys }] : [];
      }),
      ...this.#orphans().flatMap((file): Obsolete[] => {
        const text = readIfPresent(file);
        return text === undefined ? [] : [{ kind: 'orphan', file, text }];
      }),
    ];
  }

  /** Removes the chosen entries, which come from an earlier call of `list`. Nothing else is removed. */
  async remove(chosen: Obsolete[]): Promise<void> {
    const { runs, snapshots, documents } = this.parts;
    const keyEntries = chosen.filter((entry) => entry.kind === 'keys');
    const include = keyEntries.map(({ testFile }) => targetOf(testFile));
    if (include.length > 0) {
      if (!(await snapshots.saveEdits(include))) return;
      const keysOf = new Map(keyEntries.map(({ testFile, keys }) => [fileKey(testFile), keys]));
      const pruneKeys = (ref: FileRef) => keysOf.get(fileKey(ref)) ?? [];
      await runs.run({ include }, { name: 'Remove Obsolete Snapshots', snapshots: 'prune', pruneKeys });
    }

    // There must be no `await` between these checks and the removal.
    const orphans = new Set(this.#orphans());
    const kept: string[] = [];
    for (const entry of chosen) {
      const { file } = entry;
      if (entry.kind !== 'orphan' || !existsSync(file)) continue;
      if (orphans.has(file) && !documents.isUnsaved(file) && readIfPresent(file) === entry.text) rmSync(file);
      else kept.push(basename(file));
    }
    if (kept.length === 0) return;
    throw new TetherError(
      `Kept ${kept.join(', ')}: a test file has appeared, or the snapshots were edited, since the list was made. Run the tests, then try again.`,
    );
  }

  /** Returns the `.snap` files that are still orphans. A checkout may have restored a test file since the last run. */
  #orphans(): string[] {
    const { model, snapshots } = this.parts;
    if (this.#orphansByRoot.size === 0) return [];
    const refs = model.files();
    const inUse = new Set(refs.map((ref) => snapshots.fileOf(ref)));
    // Until a new test file has run, a `snapshotResolver` may give it any `.snap` file.
    const unresolved = refs.filter((ref) => !model.get(ref)?.snapshotFile);
    const orphans = [...this.#orphansByRoot.values()]
      .filter(({ testFiles }) => unresolved.every(({ file }) => testFiles.has(file)))
      .flatMap(({ orphans }) => orphans);
    return [...new Set(orphans)].filter((file) => !inUse.has(file) && !hasTestFileOnDisk(file));
  }
}

/**
 * Looks for the test file in the `.snap` file's folder and in the folder above. A new file is on disk before any
 * watcher knows of it.
 */
function hasTestFileOnDisk(snapshotFile: string): boolean {
  const folder = dirname(snapshotFile);
  const name = basename(snapshotFile, '.snap');
  return [folder, dirname(folder)].some((each) => existsSync(join(each, name)));
}

import { existsSync } from 'node:fs';
import { relative } from 'node:path';
import type { TetherClient } from '../../client/tether-client';
import type { WorkQueue } from '../work-queue';
import type { TestTree } from './test-tree';

const CODE = /\.([cm]?[jt]sx?|json|vue|svelte)$/;
/**
 * Matches installed, hidden and generated files, and test files that are not listed yet. It is tested against a path
 * relative to the folder.
 */
const NOT_SOURCE = /(^|[\\/])(node_modules|coverage|\.[^\\/]+)[\\/]|\.(test|spec)\.\w+$/;
const TYPING_PAUSE_MS = 150;

/** Updates the tree after unsaved edits, and after changes on disk that no watcher reports. */
export class FileChanges {
  readonly #edited = new Set<string>();
  readonly #outdateUnwatched: () => void;
  #typingPause?: NodeJS.Timeout;

  constructor(
    private readonly root: string,
    private readonly client: TetherClient,
    private readonly tree: TestTree,
    queue: WorkQueue,
  ) {
    this.#outdateUnwatched = queue.coalesced(() =>
      client.model.markOutdated(client.model.files().filter(({ file }) => !client.watcherFor(file))),
    );
  }

  didOpen(path: string): void {
    for (const { ref } of this.tree.filesAt(path)) void this.tree.expand(ref);
  }

  didEdit(path: string): void {
    this.#edited.add(path);
    clearTimeout(this.#typingPause);
    this.#typingPause = setTimeout(() => {
      for (const { ref } of this.tree.files) if (this.#edited.has(ref.file)) this.tree.redraw(ref);
      this.#edited.clear();
    }, TYPING_PAUSE_MS);
  }

  didChangeOnDisk(path: string, isDeleted: boolean): void {
    const { client, tree } = this;
    const refs = tree.filesAt(path).map(({ ref }) => ref);
    // Only a watcher can say which tests import a source file, so every test file without a watcher is outdated.
    if (refs.length === 0 && CODE.test(path) && !NOT_SOURCE.test(relative(this.root, path))) {
      this.#outdateUnwatched();
    }
    // Some tools save by deleting a file and putting another in its place.
    if (isDeleted && !existsSync(path)) client.model.forget(path);
    // A watcher reports the change itself. The editor may notice the change only after the watcher's rerun, and must
    // not outdate that new result.
    if (refs.length > 0 && !client.watcherFor(path)) client.model.markOutdated(refs);
    for (const ref of refs) tree.redraw(ref);
  }

  dispose(): void {
    clearTimeout(this.#typingPause);
  }
}

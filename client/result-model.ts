import { EventEmitter } from 'node:events';
import { existsSync } from 'node:fs';
import { getOrCreate } from '../common/maps';
import type { FileRef, FileResult, FilesEvent, JestEvent, JestHello } from '../protocol/messages';
import { isWithin } from '../protocol/paths';
import { fileKey, refsOf, ResultStore } from '../protocol/results';

/** The test files and latest results of all of a project's Jest processes together. */
export class ResultModel extends EventEmitter<{ change: [FileRef[]] }> {
  readonly #store = new ResultStore();
  /** Each file, with the ids of the connected watchers that list it. */
  readonly #files = new Map<string, { ref: FileRef; listedBy: Set<string> }>();

  /** The files that a watcher has listed or that have a result. */
  files(): FileRef[] {
    return [...this.#files.values()].map(({ ref }) => ref);
  }

  /** @internal */
  get fileCount(): number {
    return this.#files.size;
  }

  has(ref: FileRef): boolean {
    return this.#files.has(fileKey(ref));
  }

  get(ref: FileRef): FileResult | undefined {
    return this.#store.get(ref);
  }

  /** Drops a file that is gone, or all the files in a folder. */
  forget(path: string): void {
    this.#announce(
      this.files()
        .filter(({ file }) => isWithin(path, file))
        .map((ref) => this.#drop(ref)),
    );
  }

  markOutdated(refs: Iterable<FileRef>): void {
    this.#announce(this.#store.markOutdated(refs));
  }

  /** @internal `source` is the id of the Jest process that sent the event. */
  apply(event: JestEvent, source: string): void {
    if (event.type === 'files') return this.#announce(this.#relist(event, source));
    const changed = this.#store.apply(event);
    for (const ref of changed) this.#entry(ref);
    this.#announce(changed);
  }

  /** @internal Marks the watcher's results as outdated, since nothing will report changes to their code any more. */
  watcherLeft({ id, rootDir }: JestHello): void {
    const unwatched = [...this.#files.values()].filter(
      // A watcher without the plugin has listed no files, so its results are found by its root folder.
      ({ ref, listedBy }) => (listedBy.delete(id) || isWithin(rootDir, ref.file)) && listedBy.size === 0,
    );
    this.markOutdated(unwatched.map(({ ref }) => ref));
  }

  #relist({ projects }: FilesEvent, source: string): FileRef[] {
    const listed = refsOf(projects);
    const keys = new Set<string>();
    const added: FileRef[] = [];
    for (const ref of listed) {
      const key = fileKey(ref);
      keys.add(key);
      if (!this.#files.has(key)) added.push(ref);
      this.#entry(ref, key).listedBy.add(source);
    }
    const paths = new Set(listed.map(({ file }) => file));
    const removed = [...this.#files]
      .filter(([key]) => !keys.has(key))
      .filter(([, { ref, listedBy }]) => {
        const wasListedBySource = listedBy.delete(source);
        // An earlier Jest may have listed a file that has since been deleted, or whose project has since been renamed.
        return listedBy.size === 0 && (wasListedBySource || paths.has(ref.file) || !existsSync(ref.file));
      })
      .map(([, { ref }]) => this.#drop(ref));
    return [...added, ...removed];
  }

  #entry(ref: FileRef, key = fileKey(ref)): { ref: FileRef; listedBy: Set<string> } {
    return getOrCreate(this.#files, key, () => ({ ref, listedBy: new Set() }));
  }

  #drop(ref: FileRef): FileRef {
    this.#files.delete(fileKey(ref));
    this.#store.delete(ref);
    return ref;
  }

  #announce(refs: FileRef[]): void {
    if (refs.length > 0) this.emit('change', refs);
  }
}

import { EventEmitter } from 'node:events';
import type { ResultModel } from '../../../client/result-model';
import type { FileRef, FileResult, JestEvent } from '../../../protocol/messages';
import { fileKey, isCurrent, ResultStore } from '../../../protocol/results';

/**
 * The results that the editor shows. A test file's result on unsaved text is an "overlay": while it exists, it hides
 * the result for the files on disk.
 */
export class UnsavedResults extends EventEmitter<{ change: [FileRef[]] }> {
  readonly #store = new ResultStore();
  /** The keys of the outdated overlays that stay only until there is a newer result for the files on disk. */
  readonly #superseded = new Set<string>();

  constructor(private readonly model: ResultModel) {
    super();
    // This listener must run before the test tree's listener, which reads the result as soon as it hears of the change.
    model.prependListener('change', (refs) => {
      for (const ref of this.#superseded.size > 0 ? refs : []) {
        if (this.#superseded.has(fileKey(ref)) && this.#hasNewVerdictOnDisk(ref)) this.#delete(ref);
      }
    });
  }

  get refs(): FileRef[] {
    return this.#store.refs();
  }

  get(ref: FileRef): FileResult | undefined {
    return this.#store.get(ref) ?? this.model.get(ref);
  }

  apply(event: JestEvent): void {
    if (event.type !== 'test-result' && event.type !== 'file-result') return;
    this.#addOverlay(event);
    this.emit('change', this.#store.apply(event));
  }

  /** Marks these test files as outdated for the text that the user sees, whatever the runs on the saved files say. */
  outdate(refs: FileRef[]): void {
    for (const ref of refs) this.#addOverlay(ref);
    this.emit('change', this.#store.markOutdated(refs));
  }

  /**
   * Shows the results for the files on disk again. After a save, those results are older than the overlays, so the
   * overlays stay, dimmed, until Jest has run.
   */
  removeOverlays(refs: FileRef[], { wasSaved = false } = {}): void {
    for (const ref of refs) {
      const stays = (wasSaved || this.#superseded.has(fileKey(ref))) && !this.#hasNewVerdictOnDisk(ref);
      if (stays) this.#superseded.add(fileKey(ref));
      else this.#delete(ref);
    }
    this.#store.markOutdated(refs);
    this.emit('change', refs);
  }

  /**
   * Dims these test files until there is a newer result on disk. This is for cases such as typing that no run follows.
   */
  supersede(refs: FileRef[]): void {
    this.outdate(refs);
    for (const ref of refs) this.#superseded.add(fileKey(ref));
  }

  /** Starts an overlay as a dimmed copy of the result on disk, because a run may leave out some of the file's tests. */
  #addOverlay(ref: FileRef): void {
    this.#superseded.delete(fileKey(ref));
    if (this.#store.has(ref)) return;
    const { file, project } = ref;
    this.#store.apply({ type: 'file-result', file, project, tests: [], ...this.model.get(ref) });
    this.#store.markOutdated([ref]);
  }

  #delete(ref: FileRef): void {
    this.#store.delete(ref);
    this.#superseded.delete(fileKey(ref));
  }

  /**
   * Returns whether a run on the saved files has given a new result. The result of one test is enough, because that run
   * would otherwise be drawn with the overlay's older marks, and would keep them.
   */
  #hasNewVerdictOnDisk(ref: FileRef): boolean {
    const result = this.model.get(ref);
    if (!result) return false;
    return (
      isCurrent(result) || result.tests.some(({ status, outdated }) => status !== 'not-run' && !outdated)
    );
  }
}

import { EventEmitter } from 'node:events';
import type { ResultModel } from '../../../client/result-model';
import type { FileRef, FileResult, JestEvent } from '../../../protocol/messages';
import { fileKey, isCurrent, ResultStore } from '../../../protocol/results';

/** The results that the editor shows: those on unsaved text where there are any, and else the disk's. */
export class UnsavedResults extends EventEmitter<{ change: [FileRef[]] }> {
  readonly #store = new ResultStore();
  /** By key: the outdated results that stay only until the disk has a newer one. */
  readonly #superseded = new Set<string>();

  constructor(private readonly model: ResultModel) {
    super();
    // This listener must run before the tree's, which reads the result as soon as it hears of the change.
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

  /** The verdicts of these files are in doubt on the text that the user sees, whatever the disk's runs say. */
  outdate(refs: FileRef[]): void {
    for (const ref of refs) this.#addOverlay(ref);
    this.emit('change', this.#store.markOutdated(refs));
  }

  /** Brings back the disk's results. After a save those are older than ours, so ours stay, faded, until Jest has run. */
  removeOverlays(refs: FileRef[], { wasSaved = false } = {}): void {
    for (const ref of refs) {
      const stays = (wasSaved || this.#superseded.has(fileKey(ref))) && !this.#hasNewVerdictOnDisk(ref);
      if (stays) this.#superseded.add(fileKey(ref));
      else this.#delete(ref);
    }
    this.#store.markOutdated(refs);
    this.emit('change', refs);
  }

  /** Fades these files until the disk has a newer result, as where no run follows typing. */
  supersede(refs: FileRef[]): void {
    this.outdate(refs);
    for (const ref of refs) this.#superseded.add(fileKey(ref));
  }

  /** Starts from the disk's verdicts, faded: a run may leave out some of the file's tests. */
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

  /** The first verdict of a run is enough. That run would otherwise be drawn with our older marks, and keep them. */
  #hasNewVerdictOnDisk(ref: FileRef): boolean {
    const result = this.model.get(ref);
    if (!result) return false;
    return (
      isCurrent(result) || result.tests.some(({ status, outdated }) => status !== 'not-run' && !outdated)
    );
  }
}

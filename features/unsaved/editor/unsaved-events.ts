import type { JestProcess } from '../../../client/jest-process';
import type {
  FileRef,
  JestEvent,
  UnsavedCommand,
  UnsavedDocument,
  UnsavedEvent,
} from '../../../protocol/messages';
import { fileKey } from '../../../protocol/results';
import type { Services } from '../../../workspace/services';
import { isOnDisk, type UnsavedDocuments } from './unsaved-documents';
import type { UnsavedResults } from './unsaved-results';

/** Marks are dimmed only after this delay. A quick result then causes no flicker, and waits for no extra redraw. */
const FADE_DELAY_MS = 150;

type Collaborators = Services<'client'> & { results: UnsavedResults; unsaved: UnsavedDocuments };

/** Handles the events of runs on unsaved text, and drops the results of a text that has been edited since. */
export class UnsavedEvents {
  /** The documents that each Jest's latest results and line states belong to. */
  readonly #documentsByJest = new Map<JestProcess, UnsavedDocument[]>();
  /** The keys of the test files whose earlier results are still valid, according to the command that is starting. */
  readonly #confirmed = new Set<string>();
  readonly #toFade = new Map<string, FileRef>();
  /** The documents of the commands in progress, keyed by the document versions that come back with each event. */
  readonly #sent = new Map<string, UnsavedDocument[]>();

  constructor(private readonly parts: Collaborators) {}

  /**
   * Calls `send`, and remembers the command's documents until it has finished. Send every command through this method.
   */
  async expecting<T>({ documents = [] }: UnsavedCommand, send: () => Promise<T>): Promise<T> {
    const key = versionsKey(documents);
    this.#sent.set(key, documents);
    try {
      return await send();
    } finally {
      if (this.#sent.get(key) === documents) this.#sent.delete(key);
    }
  }

  documentsIn(jest: JestProcess): UnsavedDocument[] | undefined {
    return this.#documentsByJest.get(jest);
  }

  /**
   * Applies an event of a run on unsaved text. Returns the event if the test tree and the run log should get it too.
   */
  take({ documents, event }: UnsavedEvent, jest: JestProcess): JestEvent | undefined {
    const { results, unsaved, client } = this.parts;
    const isCurrent = unsaved.areCurrent(documents);
    const isOurs = ({ file }: FileRef) => client.watcherFor(file) === jest;
    if (event.type === 'changed') {
      const kept = new Set([...this.#confirmed, ...event.affected.map(fileKey)]);
      this.#confirmed.clear();
      if (isCurrent) {
        this.#removeOverlays(jest, (ref) => !kept.has(fileKey(ref)));
        this.#fadeSoon(event.affected.filter(isOurs));
      }
      const sent = this.#sent.get(versionsKey(documents));
      if (sent) this.#documentsByJest.set(jest, sent);
      return undefined;
    }
    if (event.type === 'run-end') this.#fade();
    if (event.type !== 'test-result' && event.type !== 'file-result') return event;
    if (!isCurrent || !isOurs(event)) return undefined;
    if (event.run === undefined) this.#confirmed.add(fileKey(event));
    if (this.#toFade.delete(fileKey(event))) results.outdate([{ file: event.file, project: event.project }]);
    results.apply(event);
    return event;
  }

  /** Call when no unsaved text matters to the given Jest any more. Without an argument, this applies to every Jest. */
  forget(jest?: JestProcess): void {
    this.#removeOverlays(jest, () => true);
    if (jest) this.#documentsByJest.delete(jest);
    else this.#documentsByJest.clear();
  }

  #fadeSoon(refs: FileRef[]): void {
    for (const ref of refs) this.#toFade.set(fileKey(ref), ref);
    setTimeout(() => this.#fade(), FADE_DELAY_MS).unref();
  }

  #fade(): void {
    const refs = [...this.#toFade.values()];
    this.#toFade.clear();
    if (refs.length > 0) this.parts.results.outdate(refs);
  }

  #removeOverlays(jest: JestProcess | undefined, shouldRemove: (ref: FileRef) => boolean): void {
    this.#fade();
    const { results, client } = this.parts;
    const lastDocuments = jest
      ? (this.#documentsByJest.get(jest) ?? [])
      : [...this.#documentsByJest.values()].flat();
    const refs = results.refs.filter(
      (ref) => (!jest || client.watcherFor(ref.file) === jest) && shouldRemove(ref),
    );
    if (refs.length > 0) results.removeOverlays(refs, { wasSaved: lastDocuments.some(isOnDisk) });
  }
}

const versionsKey = (documents: UnsavedEvent['documents']): string =>
  JSON.stringify(documents.map(({ file, version }) => [file, version]));

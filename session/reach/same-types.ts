/**
 * ts-jest checks a file again whenever the change time of one that it imports has moved. Where the edits since have all
 * left the types alone, it is shown the earlier time, and so finds the importer in Jest's cache.
 */
import { statsOf, textOf } from '../../common/folders';

export interface SameTypes {
  project: string;
  path: string;
  /** The file with this `mtimeMs` has the types that it had at `asAt`. */
  mtimeMs: number;
  asAt: number;
}

export class SameTypesLedger {
  readonly #entries = new Map<string, SameTypes>();

  get all(): SameTypes[] {
    return [...this.#entries.values()].filter(({ mtimeMs, asAt }) => mtimeMs !== asAt);
  }

  /** Call with each text that a later edit will be compared to. */
  note(project: string, path: string, source: string, keepsTypes: boolean): void {
    const key = `${project}\0${path}`;
    const mtimeMs = statsOf(path)?.mtimeMs;
    const asAt = keepsTypes ? this.#entries.get(key)?.asAt : undefined;
    if (mtimeMs === undefined || textOf(path) !== source) this.#entries.delete(key);
    else this.#entries.set(key, { project, path, mtimeMs, asAt: asAt ?? mtimeMs });
  }

  /** Call when a file's types may have changed. Other files may re-export them, so all importers are checked again. */
  changed(project: string, path: string, isImported: boolean): void {
    this.#entries.delete(`${project}\0${path}`);
    for (const entry of isImported ? this.#entries.values() : []) entry.asAt = entry.mtimeMs;
  }
}

/**
 * One Jest's access to the store: its index of entries, and the handling of every failure. A store that cannot be read
 * or written costs a run and one line of explanation, and never fails a run.
 */
import type { Config } from '@jest/types';
import { statsOf } from '../../../common/folders';
import { getOrCreate, groupBy } from '../../../common/maps';
import { projectFolderIn, shortHash, STORE_VARIABLE } from '../../../common/store-folder';
import { messageOf } from '../../../protocol/tether-error';
import { warn } from '../../../session/guard';
import { unobserved } from '../../records/observer/file-system';
import { stateOf } from '../../records/observer/fingerprints';
import { type Entry, liveEntries } from './entry-names';
import { MOST_BYTES, prune, removeAbandonedStores, WRITE_MS } from './pruning';
import { StoreFiles, UnusableFile } from './store-files';
import { Writer } from './writer';

/** The store is pruned at a process's first write, and again whenever the process has written this much. */
const BYTES_BETWEEN_PRUNES = MOST_BYTES / 16;

export class Store {
  readonly files: StoreFiles;
  readonly #subjects = new Map<string, string>();
  #bySubject = new Map<string, Entry[]>();
  #listed?: { stamp: string; isSettled: boolean; names: string };
  #nextPruneAt = 0;
  readonly #problems = new Set<string>();

  constructor(
    private readonly folder: string,
    root: string,
  ) {
    this.files = new StoreFiles(projectFolderIn(folder, root), root);
  }

  /** Returns the subject of a test file's entries, or without a file, of the project's compilations. */
  subjectOf({ rootDir, displayName }: Config.ProjectConfig, file?: string): string {
    const names = [rootDir, displayName?.name, file];
    return getOrCreate(this.#subjects, names.join('\0'), () => shortHash(this.files.portableJson(names)));
  }

  /** Returns the live entries of a subject as of the last `refresh`, latest first. */
  entriesOf(subject: string): Entry[] {
    return this.#bySubject.get(subject) ?? [];
  }

  /** Lists the entries again if the folder may have changed. Returns whether they have. */
  refresh(): boolean {
    const now = Date.now();
    const { stamp, settledAt } = stateOf(this.files.pathOf('entries'));
    if (this.#listed?.stamp === stamp && this.#listed.isSettled) return false;
    const live = liveEntries(
      unobserved(() => this.files.entries()),
      now,
    );
    const names = shortHash(live.map(({ name }) => name).join());
    const hasChanged = names !== this.#listed?.names;
    this.#listed = { stamp, isSettled: settledAt < now, names };
    this.#bySubject = groupBy(live, ({ subject }) => subject);
    return hasChanged;
  }

  /** Returns what `read` makes of the entry, or undefined if the entry is unusable. */
  read<T>(entry: Entry, read: () => T): T | undefined {
    return unobserved(() => {
      try {
        return read();
      } catch (error) {
        if (!(error instanceof UnusableFile)) throw error;
        this.#setAside(entry, error.reason);
        return undefined;
      }
    });
  }

  write(batch: (writer: Writer) => void): void {
    unobserved(() => {
      try {
        batch(new Writer(this.files));
      } catch (error) {
        const cause = (error as NodeJS.ErrnoException).code ?? messageOf(error);
        this.#report(
          `Results cannot be stored in ${this.folder} (${cause}), so their tests will run again. Make that folder writable and give it room, or set ${STORE_VARIABLE} to another.`,
        );
      }
      if (this.files.bytesWritten < this.#nextPruneAt) return;
      this.#nextPruneAt = this.files.bytesWritten + BYTES_BETWEEN_PRUNES;
      prune(this.files, Date.now());
      removeAbandonedStores(this.files, Date.now());
    });
  }

  /** Returns what has gone wrong since the last call. */
  takeProblems(): string[] {
    const problems = [...this.#problems];
    this.#problems.clear();
    return problems;
  }

  /**
   * Removes an unusable entry, with two exceptions. A recent entry with missing parts stays, because a store may be being
   * copied into this one. An entry that does not fit our schema stays, because a later release may have written it.
   */
  #setAside(entry: Entry, reason: UnusableFile['reason']): void {
    const path = this.files.pathOf('entries', entry.name);
    const stats = statsOf(path);
    // Another process may have pruned the entry since it was listed.
    if (!stats || reason === 'foreign') return;
    this.#report(`The store in ${this.folder} has damaged or unreadable files, so some tests run again.`);
    if (reason === 'damaged' || Date.now() - stats.ctimeMs > WRITE_MS) this.files.remove(path);
  }

  #report(problem: string): void {
    this.#problems.add(problem);
    warn(problem);
  }
}

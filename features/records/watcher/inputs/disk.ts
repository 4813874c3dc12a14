/**
 * Holds what Jest's main process knows of the disk. That is a fingerprint for each path that anything has asked about,
 * as of the last look at the disk, and a short history of earlier fingerprints.
 *
 * As in git's index, a path is not hashed again while its stamp (inode, size and times) stays the same. The exception
 * is a path that was written within a clock tick of the last look, because a second write in that tick may leave the
 * stamp as it was.
 */
import type { FileChange } from '../../../../session/haste-changes';
import {
  ABSENT,
  type Aspect,
  digestOf,
  fingerprintOf,
  type PathState,
  stateOf,
  UNKNOWN,
} from '../../observer/fingerprints';

/** How many earlier fingerprints of a path are kept, for the runs that are under way. */
const MAX_HISTORY_LENGTH = 8;
const EMPTY = digestOf('');

interface TimedFingerprint {
  fingerprint: string;
  /** The path is known to have had this fingerprint from this time on. */
  since: number;
}

interface Entry {
  state: PathState;
  checkedAt: number;
  /** The history of each aspect's fingerprint, with the latest last. */
  values: Partial<Record<Aspect, TimedFingerprint[]>>;
  /** The stamp that the path had when it was last reported as changed. */
  reportedStamp?: string;
}

export interface DiskChange extends FileChange {
  isFolder: boolean;
  /** The aspects that have changed, among those that were asked about. */
  aspects: Set<Aspect>;
  /** The change happened no later than this time. */
  settledAt: number;
}

export class Disk {
  /** Rises whenever a fingerprint changes. */
  version = 0;
  readonly #entries = new Map<string, Entry>();
  readonly #changes = new Map<string, DiskChange>();

  get size(): number {
    return this.#entries.size;
  }

  /** Whether a change has been found that no look at the disk has taken yet. */
  get hasChanges(): boolean {
    return this.#changes.size > 0;
  }

  has(path: string): boolean {
    return this.#entries.has(path);
  }

  fingerprint(aspect: Aspect, path: string): string {
    return (this.#valuesOf(aspect, path).at(-1) as TimedFingerprint).fingerprint;
  }

  /** Whether the fingerprint is known to have stayed the same from `time` until the last look at the disk. */
  hasHeldSince(time: number, aspect: Aspect, path: string): boolean {
    return (this.#valuesOf(aspect, path).at(-1) as TimedFingerprint).since <= time;
  }

  /**
   * Returns the fingerprint for a run that began at `time`, and may have read the path at any moment since. That is the
   * fingerprint at `time`, or UNKNOWN if the file has had other content since. Two kinds of later change are ignored,
   * because tests and builds make them themselves: names that came and went, and a file that was removed or emptied and
   * then written again with the same content.
   */
  asOf(time: number, aspect: Aspect, path: string): string {
    const values = this.#valuesOf(aspect, path);
    const index = values.findLastIndex(({ since }) => since <= time);
    const fingerprint = values[index]?.fingerprint ?? UNKNOWN;
    const hasOtherContent = (later: TimedFingerprint) =>
      ![fingerprint, ABSENT, EMPTY].includes(later.fingerprint);
    return aspect === 'content' && values.slice(index + 1).some(hasOtherContent) ? UNKNOWN : fingerprint;
  }

  /** Checks these paths on the disk again. Without an argument, it checks all known paths. */
  refresh(paths?: Iterable<string>): void {
    const now = Date.now();
    if (!paths) return this.#entries.forEach((entry, path) => this.#refresh(path, entry, now));
    for (const path of paths) {
      const entry = this.#entries.get(path);
      if (entry) this.#refresh(path, entry, now);
    }
  }

  /**
   * Takes in an event from Jest's watcher. The event may come after a look at the disk has already found the same
   * change.
   */
  notice({ filePath, type }: FileChange): void {
    const entry = this.#entryOf(filePath);
    if (type !== 'change' || entry.reportedStamp !== entry.state.stamp) this.#changeOf(filePath, entry, type);
  }

  /** Returns what has changed since the last call. */
  takeChanges(): DiskChange[] {
    const changes = [...this.#changes.values()];
    this.#changes.clear();
    return changes;
  }

  /** Forgets the paths that no longer exist, unless their return would matter. */
  forgetAbsent(matters: (path: string) => boolean): void {
    for (const [path, { state }] of this.#entries)
      if (state.kind === ABSENT && !matters(path)) this.#entries.delete(path);
  }

  #entryOf(path: string): Entry {
    const [known, now] = [this.#entries.get(path), Date.now()];
    if (known) this.#refresh(path, known, now);
    const entry = known ?? { state: stateOf(path), checkedAt: now, values: {} };
    this.#entries.set(path, entry);
    return entry;
  }

  #valuesOf(aspect: Aspect, path: string): TimedFingerprint[] {
    const known = this.#entries.get(path)?.values[aspect];
    if (known) return known;
    const { state, values } = this.#entryOf(path);
    const fingerprint = fingerprintOf(aspect, path, state);
    // A folder's change time moves whenever its entries change, so that time matters only for its listing.
    const ignoresChangeTime = state.kind === 'folder' && aspect !== 'listing';
    return (values[aspect] = [
      { fingerprint, since: ignoresChangeTime ? 0 : Math.min(state.settledAt, Date.now()) },
    ]);
  }

  #refresh(path: string, entry: Entry, now: number): void {
    const { state: previousState, checkedAt } = entry;
    const state = stateOf(path);
    entry.checkedAt = now;
    if (state.stamp === previousState.stamp && previousState.settledAt < checkedAt) return;
    entry.state = state;
    // If the path is gone, or its folder was swapped for another, its change time does not show when that happened.
    const since = state.settledAt < checkedAt ? now : Math.min(state.settledAt, now);
    const aspects = (Object.entries(entry.values) as [Aspect, TimedFingerprint[]][]).flatMap(
      ([aspect, values]) => {
        const fingerprint = fingerprintOf(aspect, path, state);
        if (fingerprint === values.at(-1)?.fingerprint) return [];
        if (values.push({ fingerprint, since }) > MAX_HISTORY_LENGTH) values.splice(1, 1);
        return aspect;
      },
    );
    if (aspects.length > 0) this.version++;
    else if (
      state.stamp === previousState.stamp ||
      (state.kind === 'folder' && previousState.kind === 'folder')
    )
      return;
    const change = this.#changeOf(
      path,
      entry,
      !state.kind ? 'delete' : previousState.kind ? 'change' : 'add',
    );
    change.isFolder ||= previousState.kind === 'folder';
    change.settledAt = since;
    for (const aspect of aspects) change.aspects.add(aspect);
  }

  #changeOf(filePath: string, entry: Entry, type: FileChange['type']): DiskChange {
    const { kind, stamp, settledAt } = entry.state;
    entry.reportedStamp = stamp;
    const change = this.#changes.get(filePath) ?? {
      filePath,
      type,
      isFolder: kind === 'folder',
      aspects: new Set<Aspect>(),
      settledAt: Math.min(settledAt || Infinity, Date.now()),
    };
    if (type !== 'change') change.type = type;
    this.#changes.set(filePath, change);
    return change;
  }
}

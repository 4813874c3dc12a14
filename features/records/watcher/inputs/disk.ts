/**
 * What Jest's main process knows of the disk: a fingerprint for each path that anything has asked about, as of the last
 * look. As in git's index, an unchanged stamp spares the hash, unless the path was written within a tick of that look.
 */
import type { FileChange } from '../../../../session/watched-files';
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
const MOST_KEPT = 8;
const EMPTY = digestOf('');

interface Value {
  fingerprint: string;
  /** The path is known to have had it from this time on. */
  since: number;
}

interface Entry {
  state: PathState;
  checkedAt: number;
  /** The latest last. */
  values: Partial<Record<Aspect, Value[]>>;
  /** The stamp with which the path was last among the changes. */
  reportedStamp?: string;
}

export interface DiskChange extends FileChange {
  isFolder: boolean;
  /** Those that were asked about, and differ. */
  aspects: Set<Aspect>;
  /** The change came no later than this. */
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

  has(path: string): boolean {
    return this.#entries.has(path);
  }

  fingerprint(aspect: Aspect, path: string): string {
    return (this.#valuesOf(aspect, path).at(-1) as Value).fingerprint;
  }

  /** Whether the fingerprint is known to have been the same from that time to the last look. */
  hasHeldSince(time: number, aspect: Aspect, path: string): boolean {
    return (this.#valuesOf(aspect, path).at(-1) as Value).since <= time;
  }

  /**
   * The fingerprint for a run that began at `time`, and may have read the path at any moment since. Names that came and
   * went meanwhile, and a file that was written anew with the same content, are what tests and builds do themselves.
   */
  asOf(time: number, aspect: Aspect, path: string): string {
    const values = this.#valuesOf(aspect, path);
    const at = values.findLastIndex(({ since }) => since <= time);
    const fingerprint = values[at]?.fingerprint ?? UNKNOWN;
    const isOther = (later: Value) => ![fingerprint, ABSENT, EMPTY].includes(later.fingerprint);
    return aspect === 'content' && values.slice(at + 1).some(isOther) ? UNKNOWN : fingerprint;
  }

  /** Looks at these paths again, or at all that are known. */
  refresh(paths?: Iterable<string>): void {
    const now = Date.now();
    if (!paths) return this.#entries.forEach((entry, path) => this.#refresh(path, entry, now));
    for (const path of paths) {
      const entry = this.#entries.get(path);
      if (entry) this.#refresh(path, entry, now);
    }
  }

  /** Takes in an event of Jest's watcher, which may come after a look has found the same change. */
  notice({ filePath, type }: FileChange): void {
    const entry = this.#entryOf(filePath);
    if (type !== 'change' || entry.reportedStamp !== entry.state.stamp) this.#changeOf(filePath, entry, type);
  }

  /** What has changed since the last call. */
  takeChanges(): DiskChange[] {
    const changes = [...this.#changes.values()];
    this.#changes.clear();
    return changes;
  }

  /** Forgets the paths that are gone, unless their return would matter. */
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

  #valuesOf(aspect: Aspect, path: string): Value[] {
    const known = this.#entries.get(path)?.values[aspect];
    if (known) return known;
    const { state, values } = this.#entryOf(path);
    const fingerprint = fingerprintOf(aspect, path, state);
    // A folder's change time moves with its names, which says nothing of its being a folder.
    const isTimeless = state.kind === 'folder' && aspect !== 'listing';
    return (values[aspect] = [
      { fingerprint, since: isTimeless ? 0 : Math.min(state.settledAt, Date.now()) },
    ]);
  }

  #refresh(path: string, entry: Entry, now: number): void {
    const { state: before, checkedAt } = entry;
    const state = stateOf(path);
    entry.checkedAt = now;
    if (state.stamp === before.stamp && before.settledAt < checkedAt) return;
    entry.state = state;
    // A path that is gone, or whose folder was swapped for another, has no change time that tells of this.
    const since = state.settledAt < checkedAt ? now : Math.min(state.settledAt, now);
    const aspects = (Object.entries(entry.values) as [Aspect, Value[]][]).flatMap(([aspect, values]) => {
      const fingerprint = fingerprintOf(aspect, path, state);
      if (fingerprint === values.at(-1)?.fingerprint) return [];
      if (values.push({ fingerprint, since }) > MOST_KEPT) values.splice(1, 1);
      return aspect;
    });
    if (aspects.length > 0) this.version++;
    else if (state.stamp === before.stamp || (state.kind === 'folder' && before.kind === 'folder')) return;
    const change = this.#changeOf(path, entry, !state.kind ? 'delete' : before.kind ? 'change' : 'add');
    change.isFolder ||= before.kind === 'folder';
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

/** Describes Jest's SnapshotState, and provides the hooks with which the snapshot guard takes one over. */
import type { InlineSnapshot } from './inline-edits';

export type UpdateMode = 'all' | 'new' | 'none';

export interface Comparison {
  isInline: boolean;
  /** The inline snapshot in the test's source, without its indentation. */
  inlineSnapshot?: string;
}

export interface MatchResult {
  pass: boolean;
  key: string;
  actual: string;
  expected?: string;
}

/** The parts of Jest's SnapshotState that we use. They are the same from Jest 27 to 30. */
export interface SnapshotState {
  /** How many new snapshots have been taken. */
  added: number;
  _snapshotPath: string;
  _snapshotData: Record<string, string>;
  _inlineSnapshots: InlineSnapshot[];
  _uncheckedKeys: Set<string>;
  _counters: Map<string, number>;
  _updateSnapshot: UpdateMode;
  match: (comparison: Comparison) => MatchResult;
  markSnapshotsAsCheckedForTest: (name: string) => void;
  removeUncheckedKeys: () => void;
  save: () => { deleted: boolean; saved: boolean };
}

export interface RequiringRuntime {
  requireInternalModule(path: string): unknown;
  requireModuleOrMock(from: string, name: string): unknown;
}

/** Passes every read of a field through `read`. */
export function interceptReads<Field extends keyof SnapshotState>(
  state: SnapshotState,
  field: Field,
  read: (stored: SnapshotState[Field]) => SnapshotState[Field],
): void {
  let stored = state[field];
  Object.defineProperty(state, field, {
    get: () => read(stored),
    set: (value: SnapshotState[Field]) => void (stored = value),
  });
}

type Method = (this: SnapshotState, ...args: unknown[]) => unknown;
type WritingMethods = Record<(typeof WRITING_METHODS)[number], Method>;

const WRITING_METHODS = ['match', 'removeUncheckedKeys', 'save'] as const;

/**
 * A library such as jest-specific-snapshot creates its own SnapshotStates, often from another copy of jest-snapshot.
 * This function passes each such state to `adopt` before the state changes anything. `adopt` returns true if it has
 * just taken the state over.
 */
export function adoptLibraryStates(
  runtime: RequiringRuntime,
  adopt: (state: SnapshotState) => boolean,
): void {
  const requireModule = runtime.requireModuleOrMock.bind(runtime);
  const patched = new Set<object>();
  runtime.requireModuleOrMock = (from, name) => {
    const loaded = requireModule(from, name);
    if (!name.includes('jest-snapshot')) return loaded;
    const prototype = (loaded as { SnapshotState?: { prototype: WritingMethods } })?.SnapshotState?.prototype;
    if (!prototype || patched.has(prototype)) return loaded;
    patched.add(prototype);
    for (const method of WRITING_METHODS) {
      const original = prototype[method];
      prototype[method] = function (...args) {
        return (adopt(this) ? (this[method] as Method) : original).apply(this, args);
      };
    }
    return loaded;
  };
}

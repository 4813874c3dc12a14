/**
 * Decides whether an edit of a module can affect a run that loaded the earlier version. The edit can affect the run in
 * three cases:
 * - The module's top-level code has changed.
 * - The run called a function whose code has changed, or a function that is nested in a changed one.
 * - The source differs within the lines that the run saw through a stack trace or through a function's text.
 *
 * In the first two cases, the syntax trees of the compiled code are compared, so comments and formatting do not count.
 */
import { Lines } from '../../../common/lines';
import { getOrCreate } from '../../../common/maps';
import { sameScopes, type InstrumentedModule, unpack } from './instrumented-module';
import { decodeBits, hasBit, type ModuleHits } from './recording';

export interface LoadedModule extends Omit<ModuleHits, 'id'> {
  instrumented: InstrumentedModule;
}

const comparisons = new WeakMap<InstrumentedModule, WeakMap<InstrumentedModule, number[] | 'all'>>();

/** Whether the run could have a different result with the module's new version. */
export function isAffectedByEdit(
  { instrumented, all, linesSeen = 0 }: LoadedModule,
  newVersion: InstrumentedModule,
): boolean {
  if (newVersion.id === instrumented.id) return false;
  if (firstLines(instrumented, linesSeen) !== firstLines(newVersion, linesSeen)) return true;
  const entries = changedEntries(instrumented, newVersion);
  const hit = decodeBits(all);
  return entries === 'all' || entries.some((probe) => hasBit(hit, probe));
}

const firstLines = ({ source }: InstrumentedModule, count: number): string =>
  count === 0 ? '' : source.slice(0, new Lines(source, 'javascript').startOf(count + 1));

/** Returns the entry probes of the functions that have changed, or `all` if the module's top-level code has changed. */
function changedEntries(oldVersion: InstrumentedModule, newVersion: InstrumentedModule): number[] | 'all' {
  return getOrCreate(
    getOrCreate(comparisons, newVersion, () => new WeakMap()),
    oldVersion,
    () => {
      const oldTable = unpack(oldVersion.probeTable);
      const same = sameScopes(oldTable, unpack(newVersion.probeTable));
      if (!same.has(0)) return 'all';
      return oldTable.scopes.flatMap(({ entry }, scope) => (same.has(scope) ? [] : (entry ?? [])));
    },
  );
}

/**
 * Whether the run called a function whose own code differs in the new version, whatever else has changed. Such a run is
 * the most likely to fail.
 */
export function hasEnteredChange(
  { instrumented, all }: LoadedModule,
  newVersion: InstrumentedModule,
): boolean {
  if (newVersion.id === instrumented.id) return false;
  const remaining = new Set(unpack(newVersion.probeTable).scopes.map(({ hash }) => hash));
  const hit = decodeBits(all);
  return unpack(instrumented.probeTable).scopes.some(
    ({ entry, hash }) => entry !== undefined && !remaining.has(hash) && hasBit(hit, entry),
  );
}

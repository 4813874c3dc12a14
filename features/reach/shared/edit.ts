/** Compares two versions of a module's compiled code, for one run that has loaded the earlier. */
import { Lines } from '../../../common/lines';
import { getOrCreate } from '../../../common/maps';
import { sameScopes, type InstrumentedModule, unpack } from './instrumented-module';
import { decodeBits, hasBit, type ModuleHits } from './recording';

export interface LoadedModule extends Omit<ModuleHits, 'id'> {
  instrumented: InstrumentedModule;
}

const comparisons = new WeakMap<InstrumentedModule, WeakMap<InstrumentedModule, number[] | 'all'>>();

/** Whether the run could come to another result on `now`. */
export function isAltered(
  { instrumented, all, linesSeen = 0 }: LoadedModule,
  now: InstrumentedModule,
): boolean {
  if (now.id === instrumented.id) return false;
  if (firstLines(instrumented, linesSeen) !== firstLines(now, linesSeen)) return true;
  const entries = changedEntries(instrumented, now);
  const hit = decodeBits(all);
  return entries === 'all' || entries.some((probe) => hasBit(hit, probe));
}

const firstLines = ({ source }: InstrumentedModule, count: number): string =>
  count === 0 ? '' : source.slice(0, new Lines(source, 'javascript').startOf(count + 1));

/** The probes at the start of the functions whose bodies differ, or `all` where the module's own code does. */
function changedEntries(was: InstrumentedModule, is: InstrumentedModule): number[] | 'all' {
  return getOrCreate(
    getOrCreate(comparisons, is, () => new WeakMap()),
    was,
    () => {
      const before = unpack(was.probeTable);
      const same = sameScopes(before, unpack(is.probeTable));
      if (!same.has(0)) return 'all';
      return before.scopes.flatMap(({ entry }, scope) => (same.has(scope) ? [] : (entry ?? [])));
    },
  );
}

/** Whether the run entered a function that differs in `now`, whatever else does. Such a run is the likeliest to fail. */
export function hasEnteredChange({ instrumented, all }: LoadedModule, now: InstrumentedModule): boolean {
  if (now.id === instrumented.id) return false;
  const remaining = new Set(unpack(now.probeTable).scopes.map(({ hash }) => hash));
  const hit = decodeBits(all);
  return unpack(instrumented.probeTable).scopes.some(
    ({ entry, hash }) => entry !== undefined && !remaining.has(hash) && hasBit(hit, entry),
  );
}

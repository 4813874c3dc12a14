/** Compares two versions of a module's compiled code, for one run that has loaded the earlier. */
import { Lines } from '../../common/lines';
import { getOrCreate } from '../../common/maps';
import { decodeBits, hasBit, type ModuleHits } from './recording';
import { sameScopes, type Shape, unpack } from './shape';

export interface LoadedModule extends Omit<ModuleHits, 'id'> {
  shape: Shape;
}

const comparisons = new WeakMap<Shape, WeakMap<Shape, number[] | 'all'>>();

/** Whether the run could come to another result on `now`. */
export function isAltered({ shape, all, linesSeen = 0 }: LoadedModule, now: Shape): boolean {
  if (now.id === shape.id) return false;
  if (firstLines(shape, linesSeen) !== firstLines(now, linesSeen)) return true;
  const entries = changedEntries(shape, now);
  const hit = decodeBits(all);
  return entries === 'all' || entries.some((probe) => hasBit(hit, probe));
}

const firstLines = ({ source }: Shape, count: number): string =>
  count === 0 ? '' : source.slice(0, new Lines(source, 'javascript').startOf(count + 1));

/** The probes at the start of the functions whose bodies differ, or `all` where the module's own code does. */
function changedEntries(was: Shape, is: Shape): number[] | 'all' {
  return getOrCreate(
    getOrCreate(comparisons, is, () => new WeakMap()),
    was,
    () => {
      const before = unpack(was.layout);
      const same = sameScopes(before, unpack(is.layout));
      if (!same.has(0)) return 'all';
      return before.scopes.flatMap(({ entry }, scope) => (same.has(scope) ? [] : (entry ?? [])));
    },
  );
}

/** Whether the run entered a function that differs in `now`, whatever else does. Such a run is the likeliest to fail. */
export function hasEnteredChange({ shape, all }: LoadedModule, now: Shape): boolean {
  if (now.id === shape.id) return false;
  const remaining = new Set(unpack(now.layout).scopes.map(({ hash }) => hash));
  const hit = decodeBits(all);
  return unpack(shape.layout).scopes.some(
    ({ entry, hash }) => entry !== undefined && !remaining.has(hash) && hasBit(hit, entry),
  );
}

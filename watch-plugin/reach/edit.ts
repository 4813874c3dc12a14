import { Lines } from '../../common/lines';
import { getOrCreate } from '../../common/maps';
import { decodeBits, hasBit } from '../../session/reach/recording';
import { sameScopes, type Shape, unpack } from '../../session/reach/shape';
import type { LoadedModule, RecordedRun } from './recordings';

/** A module's new code, whose types are as they were. It says which recorded runs could now have another result. */
export class ModuleEdit {
  readonly #changedEntries = new Map<Shape, number[] | 'all'>();

  constructor(
    readonly path: string,
    private readonly shapes: Shape[],
  ) {}

  reaches({ modules }: RecordedRun): boolean {
    return modules.some((module) => module.shape.path === this.path && this.#alters(module));
  }

  #alters({ shape, all, linesSeen = 0 }: LoadedModule): boolean {
    const now = this.shapes.find(({ options }) => options === shape.options);
    if (now?.id === shape.id) return false;
    if (!now || firstLines(shape, linesSeen) !== firstLines(now, linesSeen)) return true;
    const entries = getOrCreate(this.#changedEntries, shape, () => changedEntries(shape, now));
    const hit = decodeBits(all);
    return entries === 'all' || entries.some((probe) => hasBit(hit, probe));
  }
}

const firstLines = ({ source }: Shape, count: number): string =>
  count === 0 ? '' : source.slice(0, new Lines(source, 'javascript').startOf(count + 1));

/** The probes at the start of the functions whose bodies differ, or `all` where the module's own code does. */
function changedEntries(was: Shape, is: Shape): number[] | 'all' {
  const before = unpack(was.layout);
  const same = sameScopes(before, unpack(is.layout));
  if (!same.has(0)) return 'all';
  return before.scopes.flatMap(({ entry }, scope) => (same.has(scope) ? [] : (entry ?? [])));
}

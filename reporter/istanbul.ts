/** Reads Istanbul's coverage data, using the Istanbul libraries that come with the user's Jest. */
import { createRequire } from 'node:module';
import type { Spot } from '../protocol/messages';
import { resolveFromJest } from '../session/user-jest';

interface Location {
  start: { line?: number; column?: number | null };
  end: { line?: number; column?: number | null };
}

export interface FileData<Count = number> {
  path: string;
  statementMap: Record<string, Location>;
  fnMap: Record<string, { name: string; decl: Location }>;
  branchMap: Record<string, { loc: Location; locations: Location[] }>;
  s: Record<string, Count>;
  f: Record<string, Count>;
  b: Record<string, Count[]>;
}

export interface CoverageMap<Count = number> {
  files(): string[];
  fileCoverageFor(file: string): { data: FileData<Count> };
}

type Counted<Count> = Omit<Spot, 'count'> & { count: Count };

export function spotsOf<Count>({
  statementMap,
  fnMap,
  branchMap,
  s,
  f,
  b,
}: FileData<Count>): Counted<Count>[] {
  return [
    ...Object.entries(statementMap).map(([id, location]) => ({
      kind: 'statement' as const,
      ...placeOf(location),
      count: s[id] as Count,
    })),
    ...Object.entries(fnMap).map(([id, { name, decl }]) => ({
      kind: 'function' as const,
      ...placeOf(decl),
      name,
      count: f[id] as Count,
    })),
    ...Object.entries(branchMap).flatMap(([id, { loc, locations }]) => {
      const whole = placeOf(loc);
      return (b[id] ?? []).map((count, arm) => {
        // An implicit `else` has no location of its own, so it gets the location of the whole branch.
        const location = locations[arm]?.start.line ? placeOf(locations[arm]) : whole;
        return {
          kind: 'branch' as const,
          ...location,
          branchAt: [whole.line, whole.column] as [number, number],
          count,
        };
      });
    }),
  ];
}

/**
 * Returns a key for each spot. A spot gets the same key in any coverage data for its file. Spots with the same location
 * are told apart by their order.
 */
export function keysOf(spots: Omit<Spot, 'count'>[]): string[] {
  const seen = new Map<string, number>();
  return spots.map(({ kind, line, column, endLine, endColumn, branchAt }) => {
    const place = [kind, line, column, endLine, endColumn, branchAt].join();
    seen.set(place, (seen.get(place) ?? 0) + 1);
    return `${place}#${seen.get(place)}`;
  });
}

/**
 * Finds where each of a file's counters lies in the user's source. Istanbul maps counters back to the source by adding
 * up those that land on the same location. We give it the counters' names in place of their values, so each "sum" is a
 * string that lists the counters of that location.
 */
export async function locateCounters(data: FileData): Promise<Map<string, { file: string; key: string }>> {
  const load = createRequire(resolveFromJest('@jest/reporters'));
  const { createCoverageMap } = load('istanbul-lib-coverage') as {
    createCoverageMap: (data: object) => unknown;
  };
  const { createSourceMapStore } = load('istanbul-lib-source-maps') as {
    createSourceMapStore: () => { transformCoverage(map: unknown): Promise<CoverageMap<string>> };
  };
  const named = <T, U>(counts: Record<string, T>, name: (id: string, count: T) => U) =>
    Object.fromEntries(Object.entries(counts).map(([id, count]) => [id, name(id, count)]));
  const labelled = {
    ...data,
    s: named(data.s, (id) => ` s${id}`),
    f: named(data.f, (id) => ` f${id}`),
    b: named(data.b, (id, arms) => arms.map((_, arm) => ` b${id}.${arm}`)),
  };
  const mapped = await createSourceMapStore().transformCoverage(createCoverageMap({ [data.path]: labelled }));
  const places = new Map<string, { file: string; key: string }>();
  for (const file of mapped.files()) {
    const spots = spotsOf(mapped.fileCoverageFor(file).data);
    for (const [index, key] of keysOf(spots).entries()) {
      for (const name of String(spots[index]?.count).split(' ').slice(1)) places.set(name, { file, key });
    }
  }
  return places;
}

function placeOf({ start, end }: Location): Pick<Spot, 'line' | 'column' | 'endLine' | 'endColumn'> {
  const line = start.line ?? 1;
  const hasEnd = typeof end.column === 'number' && Number.isFinite(end.column) && end.column >= 0;
  return {
    line,
    column: Math.max(0, start.column ?? 0) + 1,
    endLine: end.line ?? line,
    endColumn: hasEnd ? Number(end.column) + 1 : undefined,
  };
}

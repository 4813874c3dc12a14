import type { CoverageEvent, Spot } from '../protocol/messages';

export interface Share {
  covered: number;
  total: number;
}

export type CoverageTotals = Record<'statements' | 'branches' | 'functions' | 'lines', Share>;

/** Counts coverage as Jest does: a line is covered if any statement that starts on that line is covered. */
export function totalsOf(files: Pick<CoverageEvent, 'spots'>[]): CoverageTotals {
  const shareOf = (hits: boolean[]): Share => ({ covered: hits.filter(Boolean).length, total: hits.length });
  const ofKind = (wanted: Spot['kind']) =>
    shareOf(
      files.flatMap(({ spots }) => spots.filter(({ kind }) => kind === wanted).map(({ count }) => count > 0)),
    );
  const lines = files.flatMap(({ spots }) => {
    const hit = new Map<number, boolean>();
    for (const { kind, line, count } of spots)
      if (kind === 'statement') hit.set(line, hit.get(line) || count > 0);
    return [...hit.values()];
  });
  return {
    statements: ofKind('statement'),
    branches: ofKind('branch'),
    functions: ofKind('function'),
    lines: shareOf(lines),
  };
}

/** Returns the tests that reach a line, as indexes into the run's `coverage-tests` event. */
export function testsAtLine({ spots, reaches = [] }: CoverageEvent, line: number): number[] {
  let atLine = spots.filter((spot) => spot.line === line);
  if (atLine.length === 0) {
    const enclosing = spots.filter(
      (spot) => spot.kind === 'statement' && spot.line < line && line <= spot.endLine,
    );
    atLine = enclosing.sort((a, b) => b.line - a.line || b.column - a.column).slice(0, 1);
  }
  const wanted = new Set<Spot | undefined>(atLine);
  return reaches
    .flatMap((reach) => (reach.spots.some((index) => wanted.has(spots[index])) ? reach.tests : []))
    .sort((a, b) => a - b);
}

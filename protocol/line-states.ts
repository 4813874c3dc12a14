import type { LineState } from './messages';

const WEIGHTS: LineState['state'][] = ['unreached', 'partial', 'passed', 'failed'];

/** One list from those of several projects or Jests that each load the file. */
export function mergeLineStates(lists: LineState[][]): LineState[] {
  const merged = new Map<number, LineState>();
  for (const each of lists.flat()) {
    const known = merged.get(each.line);
    const { state } = known && WEIGHTS.indexOf(known.state) > WEIGHTS.indexOf(each.state) ? known : each;
    merged.set(each.line, {
      line: each.line,
      state,
      ...((known?.outdated ?? each.outdated) && { outdated: true }),
    });
  }
  // What one of them knows too little about may be reached there.
  const lines = lists.map((list) => new Set(list.map(({ line }) => line)));
  return [...merged.values()]
    .filter(({ line, state }) => state !== 'unreached' || lines.every((known) => known.has(line)))
    .sort((a, b) => a.line - b.line);
}

import type { LineState } from './messages';

const WEIGHTS: LineState['state'][] = ['unreached', 'partial', 'passed', 'failed'];

/**
 * Merges the line states from several projects or Jests that each load the file. The state that is later in `WEIGHTS`
 * wins.
 */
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
  // A line is `unreached` only if every list has it. A project that leaves the line out knows too little, and may reach
  // it.
  const lines = lists.map((list) => new Set(list.map(({ line }) => line)));
  return [...merged.values()]
    .filter(({ line, state }) => state !== 'unreached' || lines.every((known) => known.has(line)))
    .sort((a, b) => a.line - b.line);
}

import { diffArrays } from 'diff';
import { splitLines, withoutBom } from './text';

/** If more lines than this have changed, the diff would take too long, so no line is matched. */
const MOST_CHANGED_LINES = 1000;

export interface LineMove {
  line: number;
  /** True if the old line was replaced, in which case `line` is the line that replaced it. */
  isEdited: boolean;
}

/**
 * Maps each line number of `before` to its line in `after`. Lines count from 1. If removed lines are directly followed
 * by added lines, they are paired in order and count as edited. Other removed lines are left out of the map.
 */
export function lineMoves(
  before: string,
  after: string,
  mostChanged = MOST_CHANGED_LINES,
): Map<number, LineMove> {
  const linesOf = (text: string) => splitLines(withoutBom(text));
  const changes = diffArrays(linesOf(before), linesOf(after), { maxEditLength: mostChanged }) ?? [];
  const moves = new Map<number, LineMove>();
  let [oldLine, newLine, justRemoved] = [1, 1, 0];
  for (const { count, added, removed } of changes) {
    const [firstOldLine, matchedCount] = added
      ? [oldLine - justRemoved, Math.min(count, justRemoved)]
      : [oldLine, removed ? 0 : count];
    for (let nth = 0; nth < matchedCount; nth++)
      moves.set(firstOldLine + nth, { line: newLine + nth, isEdited: added });
    if (!added) oldLine += count;
    if (!removed) newLine += count;
    justRemoved = removed ? count : 0;
  }
  return moves;
}

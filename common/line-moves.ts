import { diffArrays } from 'diff';
import { splitLines, withoutBom } from './text';

/** With more changed lines than this, the diff would take long, so no line is matched. */
const MOST_CHANGED_LINES = 1000;

export interface LineMove {
  line: number;
  /** The line was replaced, and this is the one that stands in its place. */
  isEdited: boolean;
}

/** Where each line of one text is in another. Lines count from 1, and a removed one is left out. */
export function lineMoves(before: string, after: string): Map<number, LineMove> {
  const linesOf = (text: string) => splitLines(withoutBom(text));
  const changes = diffArrays(linesOf(before), linesOf(after), { maxEditLength: MOST_CHANGED_LINES }) ?? [];
  const moves = new Map<number, LineMove>();
  let [from, to, replaced] = [1, 1, 0];
  for (const { count, added, removed } of changes) {
    const [first, kept] = added ? [from - replaced, Math.min(count, replaced)] : [from, removed ? 0 : count];
    for (let nth = 0; nth < kept; nth++) moves.set(first + nth, { line: to + nth, isEdited: added });
    if (!added) from += count;
    if (!removed) to += count;
    replaced = removed ? count : 0;
  }
  return moves;
}

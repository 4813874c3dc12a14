/**
 * Finds the changed lines of a file that no test reaches. Only the first line of a statement has a state. So a change to
 * a later line is judged by that first line, and is reported only if the first line is not reported itself.
 */
import { lineMoves } from '../../../common/line-moves';
import { splitLines, withoutBom } from '../../../common/text';
import { mergeLineStates } from '../../../protocol/line-states';
import type { CheckedSource } from '../../../protocol/messages';

/** In a file with more changed lines than this, every line counts as changed. */
const MOST_CHANGED_LINES = 5000;
/** Matches a line that holds only a comment or closing punctuation. */
export const WITHOUT_CODE = /^[\s)\]};,]*($|\/\/|\/\*(?!.*\*\/\s*\S)|\*(\s|\/|$))/;

export interface UntestedLine {
  file: string;
  line: number;
  state: 'unreached' | 'partial';
}

export const describeUntested = ({ state }: Pick<UntestedLine, 'state'>): string =>
  state === 'unreached'
    ? 'No test reaches this changed line.'
    : 'The tests reach only a part of this changed line.';

/** `answers` are those of the Jests that have the file. `isKnown` is false if some changed line could not be judged. */
export function untestedLinesOf(
  { file, before, after }: Record<'file' | 'before' | 'after', string>,
  answers: CheckedSource[],
): { untested: UntestedLine[]; isKnown: boolean } {
  const states = new Map(mergeLineStates(answers.map(({ lines }) => lines)).map((each) => [each.line, each]));
  const spans = answers.find((answer) => answer.spans)?.spans;
  const changed = changedLinesOf(before, after);
  const untested: UntestedLine[] = [];
  let isKnown = true;
  for (const [index, text] of splitLines(withoutBom(after)).entries()) {
    const line = index + 1;
    if (!changed.has(line) || (!states.has(line) && WITHOUT_CODE.test(text))) continue;
    const [first] =
      states.has(line) || !spans
        ? [line]
        : (spans.findLast(([from, to]) => from <= line && line <= to) ?? []);
    if (first === undefined) continue;
    const { state, outdated } = states.get(first) ?? {};
    if (!state || (outdated && state !== 'passed')) isKnown = false;
    else if (
      first === line
        ? state === 'unreached' || state === 'partial'
        : state === 'unreached' && !changed.has(first)
    )
      untested.push({ file, line, state: state as UntestedLine['state'] });
  }
  return { untested, isKnown };
}

export function changedLinesOf(before: string, after: string): Set<number> {
  const changed = new Set(splitLines(after).map((_, index) => index + 1));
  const moves = before ? lineMoves(before, after, MOST_CHANGED_LINES).values() : [];
  for (const { line, isEdited } of moves) if (!isEdited) changed.delete(line);
  return changed;
}

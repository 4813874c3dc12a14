import { lineMoves } from '../../common/line-moves';
import { splitLines } from '../../common/text';

/** The lines of `after` that are new or changed, counted from 1. The line that follows a removal stands for it. */
function changedLines(before: string, after: string): number[] {
  const origins = lineMoves(after, before);
  const origin = (line: number) => (line === 0 ? { line: 0, isEdited: false } : origins.get(line));
  return splitLines(after).flatMap((_text, index) => {
    const [previous, own] = [origin(index), origin(index + 1)];
    const followsRemoval = own && previous?.isEdited === false && own.line > previous.line + 1;
    return !own || own.isEdited || followsRemoval ? index + 1 : [];
  });
}

/**
 * The lines of `current` that hold the edit from `before` to `failedOn`, without those that have been changed back.
 * Blank lines and comments come last, since they are the least likely to break a test.
 */
export function editedLines(before: string, failedOn: string, current: string): number[] {
  const moves = lineMoves(failedOn, current);
  const stillChanged = new Set(changedLines(before, current));
  const lines = changedLines(before, failedOn)
    .flatMap((line) => moves.get(line)?.line ?? [])
    .filter((line) => stillChanged.has(line));
  const texts = splitLines(current);
  const isCode = (line: number) => !/^\s*($|\/[/*]|\*)/.test(texts[line - 1] ?? '');
  return [...lines.filter(isCode), ...lines.filter((line) => !isCode(line))];
}

/** Reads the comments `// Stryker disable` and `// Stryker restore`, which may end in `next-line` and a list of mutators. */
import type { Comment } from '@babel/types';
import type { Lines } from '../../../../common/lines';
import { spanOf } from '../../../../common/syntax';

const INSTRUCTION = /^\s*Stryker (disable|restore)\b( next-line)?([^:]*)/;
const UP_TO_CODE = /(\s|\/\*[^]*?\*\/|\/\/.*|\})*/y;

/** Returns a function that tells whether a mutant is disabled. The last comment before it that concerns it decides. */
export function disabledBy(
  comments: Comment[],
  source: string,
  lines: Lines,
): (mutator: string, offset: number) => boolean {
  const rules = comments.flatMap((comment) => {
    const [, verb, isForOneLine, list = ''] = INSTRUCTION.exec(comment.value) ?? [];
    if (!verb) return [];
    const from = (UP_TO_CODE.lastIndex = spanOf(comment).end);
    const line = isForOneLine && lines.positionAt(from + (UP_TO_CODE.exec(source)?.[0].length ?? 0)).line;
    return {
      disables: verb === 'disable',
      from,
      line,
      names: list.toLowerCase().match(/[a-z]+/g) ?? ['all'],
    };
  });
  return (mutator, offset) =>
    rules.findLast(
      ({ from, line, names }) =>
        from <= offset &&
        (!line || line === lines.positionAt(offset).line) &&
        names.some((name) => name === 'all' || name === mutator.toLowerCase()),
    )?.disables ?? false;
}

import fc from 'fast-check';
import { lineMoves } from '../../common/line-moves';

test('lines keep their order, and one that counts as unedited has its old text', () => {
  const text = fc.array(fc.constantFrom('a', 'b', 'c', ''), { minLength: 1, maxLength: 12 });
  const check = (before: string[], after: string[], ending: string) => {
    const moves = [...lineMoves(before.join('\n'), after.join(ending))];
    const targets = moves.map(([, { line }]) => line);
    expect(targets).toEqual([...new Set(targets)].sort((a, b) => a - b));
    expect(Math.max(0, ...targets)).toBeLessThanOrEqual(after.length);
    for (const [from, { line, isEdited }] of moves)
      if (!isEdited) expect(after[line - 1]).toBe(before[from - 1]);
    expect(lineMoves(before.join('\n'), ['new', ...before].join(ending)).size).toBe(before.length);
  };
  fc.assert(fc.property(text, text, fc.constantFrom('\n', '\r\n'), check), { seed: 1, numRuns: 500 });
});

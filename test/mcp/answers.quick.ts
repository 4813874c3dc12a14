import fc from 'fast-check';
import { answerOf, errorAnswer, failureItems, MOST_CHARACTERS } from '../../cli/mcp/answers';
import { buildReport } from '../../cli/report/report';

test('no answer is too long, and following its offsets shows every item once', () => {
  const text = fc
    .tuple(fc.constantFrom('a', '"', '\n'), fc.oneof(fc.nat(300), fc.nat(20_000)))
    .map(([unit, count]) => unit.repeat(count));
  fc.assert(
    fc.property(fc.array(text, { maxLength: 20 }), fc.array(text, { maxLength: 6 }), (texts, notes) => {
      const items = texts.map((each, nth) => ({ list: 'all', text: `<${nth}>${each}`, data: { each } }));
      const seen: string[] = [];
      for (let offset: number | undefined = 0; offset !== undefined;) {
        const answer = answerOf({ items, summary: 'The end.', fields: {} }, notes, offset);
        expect(JSON.stringify(answer).length).toBeLessThanOrEqual(MOST_CHARACTERS);
        expect(answer.content[0].text).toMatch(/The end\.$/);
        seen.push(...(answer.content[0].text.match(/<\d+>/g) ?? []));
        offset = answer.structuredContent.nextOffset as number | undefined;
      }
      expect(seen).toEqual(texts.map((_, nth) => `<${nth}>`));
      expect(JSON.stringify(errorAnswer('bug', notes.join())).length).toBeLessThanOrEqual(MOST_CHARACTERS);
    }),
    { seed: 1, numRuns: 25 },
  );
});

test('failures are joined only if they have one cause', async () => {
  const failing = (title: string, message: string, file: string, line: number) => ({
    titles: [title],
    nth: 0,
    line,
    status: 'failed' as const,
    errors: [{ message, stack: [{ file, line, column: 1 }] }],
  });
  const tests = [
    failing('a', 'TypeError: broken', '/lib.js', 7),
    failing('b', 'TypeError: broken', '/lib.js', 7),
    failing('c', 'TypeError: broken', '/lib.js', 9),
    failing('d', 'TypeError: sum is not a function', '/a.test.js', 4),
    failing('e', 'TypeError: sum is not a function', '/a.test.js', 5),
    failing('f', 'Error: expect(received).toBe(expected)', '/a.test.js', 6),
    failing('g', 'Error: expect(received).toBe(expected)', '/a.test.js', 7),
  ];
  const items = failureItems(await buildReport([{ file: '/a.test.js', project: null, tests }]));
  expect(items.map(({ data }: any) => data.tests.map(({ name }) => name).join(''))).toEqual([
    'ab',
    'c',
    'de',
    'f',
    'g',
  ]);
});

/** Random test files, each with the list of tests that it declares. Few titles, so that many collide. */
import fc from 'fast-check';
import type { FileResult, TestResult } from '../../protocol/messages';
import { duplicateTitleCounter } from '../../protocol/selection';

export interface Shape {
  form: 'literal' | 'variable' | 'each' | 'each-variable' | 'loop' | 'helper';
  title: string;
  rows: string[];
  /** Present for a group. */
  children?: Shape[];
  /** Blank lines that an edit puts above it. */
  gap: number;
}

export interface Declared {
  titles: string[];
  nth: number;
  /** The line of each group's call, then that of the test's own. */
  lines: number[];
}

const word = fc.constantFrom('a', 'b', 'a b', 'A');
const { shape } = fc.letrec<{ shape: Shape }>((tie) => {
  const leaf = {
    form: fc.constantFrom('literal', 'literal', 'variable', 'each', 'each-variable', 'loop', 'helper'),
    title: word,
    rows: fc.array(word, { minLength: 1, maxLength: 3 }),
    gap: fc.constantFrom(0, 0, 0, 1, 10),
  };
  const group = fc.record({ ...leaf, children: fc.array(tie('shape'), { minLength: 1, maxLength: 3 }) });
  return { shape: fc.oneof({ maxDepth: 2 }, fc.record(leaf), group) };
});
export const shapes = fc.array(shape, { minLength: 1, maxLength: 5 });

/** `seed` is added to every title that is made at run time. */
export function write(roots: Shape[], { gaps = false, seed = '' } = {}): { text: string; tests: Declared[] } {
  const lines: string[] = [];
  const emit = ({ form, title, rows, children, gap }: Shape): Omit<Declared, 'nth'>[] => {
    if (gaps) lines.push(...Array(gap).fill(''));
    const name = children ? 'describe' : 'test';
    const [text, list] = [JSON.stringify(title), JSON.stringify(rows)];
    if (form === 'helper') {
      const line = lines.push(`declareAll(${list});`);
      return rows.map((row) => ({ titles: children ? [title, row + seed] : [row + seed], lines: [line] }));
    }
    const line = lines.push(
      {
        literal: `${name}(${text}, () => {`,
        variable: `${name}(String(${text}), () => {`,
        each: `${name}.each(${list})('%s', () => {`,
        'each-variable': `${name}.each([...${list}])('a %s', () => {`,
        loop: `for (const row of ${list}) ${name}(row, () => {`,
      }[form],
    );
    const inner = children?.flatMap(emit) ?? [{ titles: [], lines: [] }];
    lines.push('});');
    const titles = { each: rows, loop: rows, 'each-variable': rows.map((row) => `a ${row}`) }[form as string];
    return (titles ?? [title]).flatMap((own: string) =>
      inner.map((test) => ({
        titles: [form === 'literal' ? own : own + seed, ...test.titles],
        lines: [line, ...test.lines],
      })),
    );
  };
  const nthOf = duplicateTitleCounter();
  const tests = roots.flatMap(emit).map((test) => ({ ...test, nth: nthOf(test.titles) }));
  return { text: lines.join('\n'), tests };
}

export const resultOf = (tests: Partial<TestResult>[]): FileResult => {
  const nthOf = duplicateTitleCounter();
  const complete = tests.map(({ titles = [], ...rest }): TestResult => ({
    titles,
    nth: nthOf(titles),
    status: 'passed',
    ...rest,
  }));
  return { file: '/a.test.js', project: null, tests: complete };
};

/**
 * A file's ending gives its tier: `.quick.ts`, `.test.ts` or `.slow.ts`. The helpers here move some cases of a `.test.ts`
 * file to the last tier. For those cases, jest.config.js runs the file a second time, without the cases that have run.
 */
import { addEventHandler } from 'jest-circus';

/** jest.config.js sets it. It is `all` for a `.slow.ts` file. */
declare const CASES: 'early' | 'late' | 'all';

let isDeclaringLate = false;

if (CASES === 'late') {
  addEventHandler(({ name }, { currentDescribeBlock }) => {
    if (name === 'add_test' && !isDeclaringLate) currentDescribeBlock.children.pop();
  });
}

/** The tests that `declare` declares are left out of `npm test`, and run in the last tier. */
export function inLastTier(declare: () => void): void {
  if (CASES === 'early') return;
  const was = isDeclaringLate;
  isDeclaringLate = true;
  declare();
  isDeclaringLate = was;
}

/** As `test.each` and `describe.each`, with the `late` rows in the last tier. */
export function tiered(early: readonly unknown[], late: readonly unknown[]) {
  const declaring =
    (kind: typeof test | typeof describe) =>
    (title: string, body: (...row: any[]) => any, timeout?: number) => {
      if (early.length > 0) kind.each(early)(title, body, timeout);
      if (late.length > 0) inLastTier(() => kind.each(late)(title, body, timeout));
    };
  return { test: declaring(test), describe: declaring(describe) };
}

/** For a subject that is the same on Jest 29 and 30: this version in `npm test`, and the other in the last tier. */
export const mainlyOn = (major: 29 | 30) => tiered([major], [major === 29 ? 30 : 29]);

/** For a test that goes through a long list, and is split into one case for each half. */
export const isInShare = (share: 'even' | 'odd' | 'all', index: number): boolean =>
  share === 'all' || index % 2 === (share === 'odd' ? 1 : 0);

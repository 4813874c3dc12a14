/**
 * Speeds up running a few rows of a long `test.each` table. jest-circus captures two stack traces for each test that is
 * declared. For thousands of rows, that takes far longer than running one of them. So a row that cannot be among the
 * chosen tests is not declared. Instead, it is added to the tree as a skipped copy of the first row.
 */
import type { Circus } from '@jest/types';
import type { FileSelection } from '../../protocol/messages';
import { isSelected } from '../../protocol/selection';
import { titlesOf } from './circus-tree';
import type { Declarations } from './declarations';

export const MOST_TESTS_LEFT_IN = 300;

type Row = [name: string, fn: Circus.TestFn, timeout?: number];
type Each = (table: unknown, ...template: unknown[]) => (...args: unknown[]) => void;
type TestFunction = ((...row: Row) => void) & { each: Each };

export interface JestEach {
  bind(declare: (...row: Row) => void): Each;
}

interface Options {
  state: Circus.State;
  selections: FileSelection[];
  declarations: Declarations;
  /** Returns the sandbox's own copy of jest-each, which formats the titles. */
  jestEach: () => JestEach;
}

/** The rows that were added as copies instead of being declared. They cannot run. */
export const copiedRows = new WeakSet<Circus.TestEntry>();

export function shortenLongTables(globalTest: unknown, options: Options): void {
  const test = globalTest as TestFunction;
  const stockEach = test.each;
  if (options.selections.some(({ include }) => !include)) return;
  test.each = (table, ...template) => {
    const isLong = Array.isArray(table) && table.length > MOST_TESTS_LEFT_IN;
    if (!isLong || template.length > 0 || options.state.hasStarted) return stockEach(table, ...template);
    return (...args) => {
      const rows: Row[] = [];
      options.jestEach().bind((...row) => void rows.push(row))(table)(...args);
      declareRows(rows, test, options);
    };
  };
}

function declareRows(rows: Row[], test: TestFunction, { state, selections, declarations }: Options): void {
  const block = state.currentDescribeBlock;
  const groups = titlesOf(block);
  const selectors = selections.flatMap(({ include = [] }) => include);
  const byTitles = [{ file: '', include: selectors.map((selector) => ({ ...selector, nth: undefined })) }];
  const places = selectors.flatMap((selector) => selector.places ?? []);
  // If a selector's place has more tests than this table has rows, the table may start at any index of that place.
  const mayBeChosen = (name: string, index: number) =>
    places.some(
      ({ count, first, last }) =>
        count > rows.length || (count === rows.length && index >= first && index <= last),
    ) || isSelected(byTitles, { titles: [...groups, name], nth: 0 });

  let first: Circus.TestEntry | undefined;
  for (const [index, row] of rows.entries()) {
    if (first && !mayBeChosen(row[0], index)) {
      const copy = { ...first, name: row[0], mode: 'skip' as const };
      block.children.push(copy);
      copiedRows.add(copy);
      declarations.recordWithStackOf(copy, first);
      continue;
    }
    test(...row);
    const added = block.children.at(-1);
    // An environment may rename the tests as they are added.
    if (index === 0 && added?.type === 'test' && added.name === row[0]) first = added;
  }
}

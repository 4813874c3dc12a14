import {
  BranchCoverage,
  DeclarationCoverage,
  FileCoverage,
  type FileCoverageDetail,
  Range,
  StatementCoverage,
  type TestItem,
  Uri,
} from 'vscode';
import { totalsOf } from '../../client/coverage';
import { groupBy } from '../../common/maps';
import type { CoverageEvent, Spot } from '../../protocol/messages';
import { END_OF_LINE } from '../text';

/**
 * The coverage of one source file. VS Code gets the totals at once, and asks for the details when the file is opened.
 */
export class SourceCoverage extends FileCoverage {
  /** `items` has the item of each test, by the test's index in its run. */
  constructor(
    private readonly event: CoverageEvent,
    private readonly items: (TestItem | undefined)[],
  ) {
    const { statements, branches, functions } = totalsOf([event]);
    const tests = new Set(
      event.reaches?.flatMap((reach) => reach.tests.flatMap((test) => items[test] ?? [])),
    );
    super(Uri.file(event.file), statements, branches, functions, [...tests]);
  }

  /** Returns the details of the file's coverage. With an item, they cover only what that test reached. */
  details(item?: TestItem): FileCoverageDetail[] {
    if (!item) return detailsOf(this.event);
    const reaches = this.event.reaches?.filter(({ tests }) =>
      tests.some((test) => this.items[test] === item),
    );
    return detailsOf(this.event, new Set(reaches?.flatMap(({ spots }) => spots)));
  }
}

const rangeOf = ({ line, column, endLine, endColumn = END_OF_LINE }: Spot): Range =>
  new Range(line - 1, column - 1, endLine - 1, endColumn - 1);

/**
 * Returns the range of a branch. Istanbul gives both arms of an `if` the range of the whole statement, which would
 * paint the arm that was taken as missed too. Such a range is narrowed to the keyword.
 */
function armRange(arm: Spot): Range {
  const [line, column] = arm.branchAt ?? [];
  const isWhole = arm.line === line && arm.column === column && arm.endLine > line;
  return rangeOf(isWhole ? { ...arm, endLine: line, endColumn: column + 'if'.length } : arm);
}

/**
 * `reached` holds the indexes of the spots that one test executed. If it is given, the details are for that test alone.
 */
function detailsOf(
  { spots, reaches = [] }: CoverageEvent,
  reached?: ReadonlySet<number>,
): FileCoverageDetail[] {
  // Code that ran only while its module loaded counts neither as covered nor as missed for a single test.
  const reachedByAnyTest = new Set(reached && reaches.flatMap((reach) => reach.spots));
  const counted = spots.flatMap((spot, index) => {
    if (reached && spot.count > 0 && !reachedByAnyTest.has(index)) return [];
    return { spot, executed: reached?.has(index) ?? Math.max(0, spot.count) };
  });
  const ofKind = (kind: Spot['kind']) => counted.filter(({ spot }) => spot.kind === kind);
  const statements = ofKind('statement').map(
    ({ spot, executed }) => new StatementCoverage(executed, rangeOf(spot)),
  );

  // VS Code knows branches only as part of a statement.
  const byLine = groupBy(statements, ({ location }) => (location as Range).start.line);
  for (const { spot, executed } of ofKind('branch')) {
    const [line = spot.line, column = spot.column] = spot.branchAt ?? [];
    const branchStart = rangeOf({ ...spot, line, column }).start;
    const containsBranch = ({ location }: StatementCoverage) => (location as Range).contains(branchStart);
    const sameLine = byLine.get(branchStart.line);
    const owner = sameLine?.findLast(containsBranch) ?? statements.findLast(containsBranch) ?? sameLine?.[0];
    const branch = new BranchCoverage(executed, armRange(spot));
    if (owner) owner.branches.push(branch);
    else statements.push(new StatementCoverage(executed, rangeOf(spot), [branch]));
  }

  const functions = ofKind('function').map(
    ({ spot, executed }) => new DeclarationCoverage(spot.name ?? '', executed, rangeOf(spot)),
  );
  return [...statements, ...functions];
}

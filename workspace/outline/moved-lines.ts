/**
 * Works out where the lines that Jest reported are now, in a text that may have been edited since.
 *
 * If every reported line can still declare its tests, no line has moved. Otherwise the reported lines are aligned, in
 * order, with the lines of the text that could declare their tests. An alignment has a cost for each change in how far
 * the lines have moved, for each reported line that it treats as deleted, and for each match with a line that does not
 * show the titles when another line does. Only the cheapest few alignments are kept at each step, and the cheapest one
 * at the end wins.
 */
import { appendTo, getOrCreate } from '../../common/maps';
import type { TestResult } from '../../protocol/messages';
import { declaresAt, literalTitleScore, type Chain } from './candidates';

/** A reported test, with the chains of items that could have declared it. */
export interface TestCandidates {
  test: TestResult;
  chains: Chain[];
}

/** A line of the text that could have declared the tests of one reported line. */
interface Site {
  line: number;
  /** Whether the text shows the titles of those tests on this line. */
  named: boolean;
}

/** One way to match the reported lines so far with lines of the text, keeping their order. */
interface Alignment {
  cost: number;
  /** The last line of the text that is matched, and how far its tests have moved. */
  line: number;
  shift: number;
  /** The reported line that is matched with `line`. */
  reported?: number;
  previous?: Alignment;
}

/** The cheapest alignment is the one that assumes the fewest edits. */
const COST = { edit: 1, unnamedSite: 1.2, deletion: 1.6, deletionOfNamed: 10 };
const ALIGNMENTS_KEPT = 16;

/** Maps each reported line to its line in the text. A line whose tests are gone from the text is left out. */
export function currentLines(entries: TestCandidates[], otherLines: Set<number>): Map<number, number> {
  const byLine = new Map<number, TestCandidates[]>();
  for (const entry of entries) {
    const { line } = entry.test;
    if (line !== undefined) appendTo(byLine, line, entry);
  }
  const lines = [...byLine].sort(([a], [b]) => a - b);
  const canDeclare = (line: number, { chains }: TestCandidates) =>
    chains.some((chain) => declaresAt(chain, line));
  if (
    lines.every(
      ([line, entriesOfLine]) =>
        otherLines.has(line) || entriesOfLine.every((entry) => canDeclare(line, entry)),
    )
  ) {
    return new Map(lines.map(([line]) => [line, line]));
  }

  let alignments: Alignment[] = [{ cost: 0, line: 0, shift: 0 }];
  for (const [line, entriesOfLine] of lines) alignments = extend(alignments, line, entriesOfLine);
  const moved = new Map<number, number>();
  for (let step = alignments[0]; step; step = step.previous) {
    if (step.reported !== undefined) moved.set(step.reported, step.line);
  }
  return moved;
}

function extend(alignments: Alignment[], reported: number, entries: TestCandidates[]): Alignment[] {
  const sites = sitesFor(entries);
  const anyNamed = sites.some((site) => site.named);
  const deletion = anyNamed ? COST.deletionOfNamed : COST.deletion;
  const next = alignments.map((alignment) => ({ ...alignment, cost: alignment.cost + deletion }));
  for (const { line, named } of sites) {
    const shift = line - reported;
    const ways = alignments
      .filter((previous) => previous.line < line)
      .map((previous) => {
        const cost =
          previous.cost +
          (shift === previous.shift ? 0 : COST.edit) +
          (anyNamed && !named ? COST.unnamedSite : 0);
        return { cost, line, shift, reported, previous };
      });
    next.push(...ways.sort(byCost).slice(0, 1));
  }
  return next.sort(byCost).slice(0, ALIGNMENTS_KEPT);
}

const byCost = (a: Alignment, b: Alignment): number => a.cost - b.cost || a.line - b.line;

/** The sites that could have declared the greatest number of these tests. */
function sitesFor(entries: TestCandidates[]): Site[] {
  const sites = new Map<number, Site & { tests: Set<TestResult> }>();
  for (const { test, chains } of entries) {
    for (const chain of chains) {
      const item = chain.at(-1);
      if (!item) continue;
      const line = item.table ? item.titleLine : item.range.start.line;
      const site = getOrCreate(sites, line, () => ({ line, named: false, tests: new Set<TestResult>() }));
      site.named ||= literalTitleScore(chain, test.titles) > 0;
      site.tests.add(test);
    }
  }
  const most = [...sites.values()].reduce((count, site) => Math.max(count, site.tests.size), 0);
  return [...sites.values()].filter((site) => site.tests.size === most);
}

/**
 * Decides which item of an outline declared each test that Jest reported.
 *
 * The tests are placed in the order in which Jest reported them. A test's titles give the candidate items, and the line
 * that Jest reported chooses among them. If there is no line, or several candidates remain, these preferences apply in
 * turn:
 * - an item whose text shows the title;
 * - an item that has room for another test, since a `test` declares one and a table declares one for each row;
 * - a literal title, and then the pattern with the most fixed text;
 * - an item that does not come before the previous test's item.
 */
import { getOrCreate } from '../../common/maps';
import type { TestResult } from '../../protocol/messages';
import { CandidateIndex, declaresAt, literalTitleScore, type Chain } from './candidates';
import { currentLines, type TestCandidates } from './moved-lines';
import type { Outline, OutlineItem } from './outline';

/** A group or test as Jest reported it. */
export interface ReportedNode {
  title: string;
  test?: TestResult;
  /**
   * The line that Jest reported for a test that no item explains. It is set only if that line may still declare tests.
   */
  line?: number;
  /** The groups and tests in this group, keyed by the item that declared them. */
  members: Map<OutlineItem | undefined, ReportedNode[]>;
}

/** Returns the file's root group. The generator yields wherever its caller may pause. */
export function* placeTests(
  outline: Outline | undefined,
  tests: TestResult[],
): Generator<void, ReportedNode> {
  const index = new CandidateIndex(outline?.items ?? []);
  const entries: TestCandidates[] = [];
  for (const test of tests) {
    yield;
    entries.push({ test, chains: index.chainsFor(test.titles) });
  }
  const otherLines = new Set(outline?.otherLines);
  const lines = currentLines(entries, otherLines);
  const placement = new Placement(index, entries, lines);
  for (const entry of entries) {
    yield;
    const { test } = entry;
    const chain = placement.choose(entry);
    const line = !outline || otherLines.has(lines.get(test.line ?? 0) ?? 0) ? test.line : undefined;
    // An outdated test that nothing in the text could declare has been deleted or renamed.
    if (outline && !chain && !line && test.outdated) continue;
    placement.insert(test, chain ?? index.groupsFor(test.titles), line);
  }
  return placement.root;
}

class Placement {
  readonly root: ReportedNode = { title: '', members: new Map() };
  readonly #duplicateTitles: Map<string, number>;
  #previous: Chain = [];

  constructor(
    private readonly index: CandidateIndex,
    entries: TestCandidates[],
    private readonly lines: Map<number, number>,
  ) {
    const repeats = entries.filter(({ test }) => test.nth > 0);
    this.#duplicateTitles = new Map(repeats.map(({ test }) => [JSON.stringify(test.titles), test.nth + 1]));
  }

  choose({ test, chains: candidates }: TestCandidates): Chain | undefined {
    const { titles } = test;
    let chains = candidates.filter(
      (chain) => this.#openLevels(chain, titles, capacityBeforeEdits).length > 0,
    );
    const prefer = (wanted: (chain: Chain) => boolean) => {
      const kept = chains.length > 1 ? chains.filter(wanted) : [];
      if (kept.length > 0) chains = kept;
    };

    if (test.line !== undefined) {
      const line = this.lines.get(test.line);
      const chainsAtLine = chains.filter((chain) => line !== undefined && declaresAt(chain, line));
      // If a test is no longer on its line, as after a cut and paste, only an item with fixed text in its title can
      // match it.
      const isSpelled = (chain: Chain) => literalTitleScore(chain.slice(-1), titles.slice(-1)) > 1;
      chains = chainsAtLine.length > 0 ? chainsAtLine : chains.filter(isSpelled);
    }
    prefer((chain) => literalTitleScore(chain, titles) > 0);
    prefer((chain) => this.#openLevels(chain, titles, capacityOf).length > 0);
    if (chains.length <= 1) return chains[0];

    // If more tests with duplicate titles remain than there are items with that literal title, some of those tests are
    // rows of a table. Only their order tells which ones.
    const isLiteral = (chain: Chain) => chain.at(-1)?.title === titles.at(-1);
    const remainingDuplicates = (this.#duplicateTitles.get(JSON.stringify(titles)) ?? 1) - test.nth;
    if (chains.filter(isLiteral).length >= remainingDuplicates) prefer(isLiteral);
    const patterned = chains.filter((chain) => !isLiteral(chain));
    const best = patterned.reduce((most, chain) => Math.max(most, literalTitleScore(chain, titles)), 0);
    prefer((chain) => literalTitleScore(chain, titles) >= best);
    prefer((chain) => !this.#precedesPrevious(chain));
    return chains[0];
  }

  insert(test: TestResult, chain: Chain, line: number | undefined): void {
    let levels = this.#openLevels(chain, test.titles, capacityOf);
    if (levels.length === 0) levels = this.#openLevels(chain, test.titles, capacityBeforeEdits);
    // Where the rows of a `describe.each` share a title, a test from earlier in the text marks the start of the next row.
    const startsOver = test.nth > 0 && this.#precedesPrevious(chain);
    const isRow = (level: number) => chain[level]?.table && chain[level] === this.#previous[level];
    const branch = (startsOver ? levels.findLast(isRow) : undefined) ?? levels.at(-1) ?? 0;

    let group = this.root;
    for (const [level, title] of test.titles.entries()) {
      const placed = getOrCreate(group.members, chain[level], () => []);
      if (level >= branch) placed.push({ title, members: new Map() });
      group = placed.at(-1) ?? group;
    }
    group.test = test;
    group.line = line;
    this.#previous = chain;
  }

  #precedesPrevious(chain: Chain): boolean {
    return this.index.orderOf(chain) < this.index.orderOf(this.#previous);
  }

  /** Returns the nesting levels at which the test can branch off from the groups that have been placed so far. */
  #openLevels(chain: Chain, titles: string[], capacity: typeof capacityOf): number[] {
    const levels: number[] = [];
    let group = this.root;
    for (const [level, item] of chain.entries()) {
      const placed = group.members.get(item) ?? [];
      if (placed.length < capacity(item)) levels.push(level);
      const last = placed.at(-1);
      if (!last || last.test || last.title !== titles[level]) break;
      group = last;
    }
    return levels;
  }
}

/** Returns how many groups or tests an item can declare. */
function capacityOf(item: OutlineItem | undefined): number {
  if (!item || item.kind === 'call') return Infinity;
  return item.table ? (item.table.rows ?? Infinity) : 1;
}

/** Like `capacityOf`, but a table has no limit, because it may have had more rows when it ran. */
const capacityBeforeEdits = (item: OutlineItem | undefined): number =>
  item?.table ? Infinity : capacityOf(item);

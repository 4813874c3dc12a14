/**
 * Decides which item of an outline declared each test that Jest reported. Titles narrow it down and lines settle it.
 * Where there are no lines, the order of declaration and the number of rows stand in for them.
 */
import { getOrCreate } from '../../common/maps';
import type { TestResult } from '../../protocol/messages';
import { CandidateIndex, declaresAt, spelledLength, type Chain } from './candidates';
import { currentLines, type TestCandidates } from './moved-lines';
import type { Outline, OutlineItem } from './outline';

/** A group or test as Jest reported it. */
export interface ReportedNode {
  title: string;
  test?: TestResult;
  /** For a test that no item explains: the line that Jest reported, if code that may declare tests is still there. */
  line?: number;
  /** What lies in this group, by the item that declared it. */
  members: Map<OutlineItem | undefined, ReportedNode[]>;
}

/** Returns the file's root group. It yields wherever its caller may pause. */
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
      const there = chains.filter((chain) => line !== undefined && declaresAt(chain, line));
      // A test that is no longer on its line, as after a cut and paste, is matched only by a title with fixed text.
      const isSpelled = (chain: Chain) => spelledLength(chain.slice(-1), titles.slice(-1)) > 1;
      chains = there.length > 0 ? there : chains.filter(isSpelled);
    }
    prefer((chain) => spelledLength(chain, titles) > 0);
    prefer((chain) => this.#openLevels(chain, titles, capacityOf).length > 0);
    if (chains.length <= 1) return chains[0];

    // With more namesakes to come than literal titles, some are rows of a table, and only the order tells which.
    const isLiteral = (chain: Chain) => chain.at(-1)?.title === titles.at(-1);
    const toCome = (this.#duplicateTitles.get(JSON.stringify(titles)) ?? 1) - test.nth;
    if (chains.filter(isLiteral).length >= toCome) prefer(isLiteral);
    const patterned = chains.filter((chain) => !isLiteral(chain));
    const best = patterned.reduce((most, chain) => Math.max(most, spelledLength(chain, titles)), 0);
    prefer((chain) => spelledLength(chain, titles) >= best);
    prefer((chain) => !this.#goesBack(chain));
    return chains[0];
  }

  insert(test: TestResult, chain: Chain, line: number | undefined): void {
    let levels = this.#openLevels(chain, test.titles, capacityOf);
    if (levels.length === 0) levels = this.#openLevels(chain, test.titles, capacityBeforeEdits);
    // Where the rows of a `describe.each` share a title, a test from earlier in the text marks the start of the next row.
    const startsOver = test.nth > 0 && this.#goesBack(chain);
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

  #goesBack(chain: Chain): boolean {
    return this.index.orderOf(chain) < this.index.orderOf(this.#previous);
  }

  /** The levels at which the test can branch off from the groups placed so far. */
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

/** How many groups or tests an item can declare. */
function capacityOf(item: OutlineItem | undefined): number {
  if (!item || item.kind === 'call') return Infinity;
  return item.table ? (item.table.rows ?? Infinity) : 1;
}

/** A table may have had more rows when it ran. */
const capacityBeforeEdits = (item: OutlineItem | undefined): number =>
  item?.table ? Infinity : capacityOf(item);

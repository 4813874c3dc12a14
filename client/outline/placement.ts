/**
 * Decides which item of an outline declared each test that Jest reported. Titles narrow it down and lines settle it.
 * Where lines are missing, or the text has moved since the run, the order of declaration stands in for them.
 */
import type { TestResult } from '../../protocol/messages';
import { matchesTitle } from '../../protocol/selection';
import { CandidateIndex, type Chain } from './candidates';
import { holdsLine, type Outline, type OutlineItem } from './outline';

/** A group or test as Jest reported it. */
export interface Reported {
  title: string;
  test?: TestResult;
  /** What lies in this group, by the item that declared it. */
  members: Map<OutlineItem | undefined, Reported[]>;
}

/** Returns the file's root group. */
export function placeTests(outline: Outline | undefined, tests: TestResult[]): Reported {
  return new Placement(outline, tests).root;
}

class Placement {
  readonly root: Reported = { title: '', members: new Map() };
  readonly #index: CandidateIndex;
  /** Whether the tests' lines are those of the outline's text. */
  readonly #linesHold: boolean;
  /** Tests of one line come from one item, however far that has moved since. */
  readonly #lineOfItem = new Map<OutlineItem | undefined, number>();
  #previous = { order: -1, shift: 0 };

  constructor(outline: Outline | undefined, tests: TestResult[]) {
    this.#index = new CandidateIndex(outline?.items ?? []);
    const entries = tests.map((test) => ({ test, chains: this.#index.chainsFor(test.titles) }));
    this.#linesHold = entries.every(
      ({ test: { line }, chains }) =>
        line === undefined || chains.length === 0 || chains.some((chain) => declaresAt(chain, line)),
    );
    const namesakes = new Map(tests.map(({ titles, nth }) => [JSON.stringify(titles), nth + 1]));
    for (const { test, chains } of entries) {
      const toCome = (namesakes.get(JSON.stringify(test.titles)) ?? 1) - test.nth;
      const chain = this.#choose(test, chains, toCome);
      if (chain) this.#remember(test, chain);
      // An outdated test that nothing in the text could declare has been deleted or renamed.
      else if (outline && test.outdated) continue;
      this.#insert(test, chain ?? this.#index.groupsFor(test.titles));
    }
  }

  /** `toCome` counts this test and the later ones with its titles. */
  #choose(test: TestResult, candidates: Chain[], toCome: number): Chain | undefined {
    const { line, titles } = test;
    const hasRoom = (chain: Chain) => this.#branchDepth(chain, titles, capacityOf) !== undefined;
    let chains = candidates.filter((chain) => hasRoom(chain) || chain.some((item) => item?.table));
    const prefer = (wanted: (chain: Chain) => boolean) => {
      const kept = chains.length > 1 ? chains.filter(wanted) : [];
      if (kept.length > 0) chains = kept;
    };
    const isLiteral = (chain: Chain) => chain.at(-1)?.title === titles.at(-1);

    if (line !== undefined) {
      if (this.#linesHold) prefer((chain) => declaresAt(chain, line));
      prefer((chain) => (this.#lineOfItem.get(chain.at(-1)) ?? line) === line);
      if (!this.#linesHold && !chains.some(isLiteral)) {
        prefer((chain) => this.#lineOfItem.get(chain.at(-1)) === line);
        if (this.#previous.order >= 0) prefer((chain) => declaresAt(chain, line + this.#previous.shift));
      }
    }
    prefer((chain) => likeness(chain, titles) > 0);
    prefer(hasRoom);
    // With more namesakes than literal titles, some are rows of a table, and only the order tells which.
    const literals = chains.filter(isLiteral);
    const rivals = literals.length >= toCome ? literals : chains.filter((chain) => !isLiteral(chain));
    const best = rivals.reduce((most, chain) => Math.max(most, likeness(chain, titles)), 0);
    prefer((chain) => (isLiteral(chain) || literals.length < toCome) && likeness(chain, titles) >= best);
    prefer((chain) => this.#index.orderOf(chain) >= this.#previous.order);
    const [chosen] = chains;
    return chosen && this.#isFarFetched(chosen, test) ? undefined : chosen;
  }

  /** A test that was deleted from the text must not land on some unrelated call above its neighbours. */
  #isFarFetched(chain: Chain, { line, titles }: TestResult): boolean {
    if (chain.at(-1)?.kind !== 'call' || likeness(chain.slice(-1), titles.slice(-1)) > 0) return false;
    if (line === undefined || this.#linesHold || this.#lineOfItem.get(chain.at(-1)) === line) return false;
    return this.#index.orderOf(chain) < this.#previous.order || this.#lineOfItem.has(chain.at(-1));
  }

  #remember({ line }: TestResult, chain: Chain): void {
    const item = chain.at(-1);
    let { shift } = this.#previous;
    if (item && line !== undefined) {
      this.#lineOfItem.set(item, line);
      if (!declaresAt(chain, line + shift))
        shift = (item.table ? item.titleLine : item.range.start.line) - line;
    }
    this.#previous = { order: this.#index.orderOf(chain), shift };
  }

  /** The deepest level at which the test can leave the groups placed so far. Undefined when all are full. */
  #branchDepth(chain: Chain, titles: string[], capacity: typeof capacityOf): number | undefined {
    let group = this.root;
    let found: number | undefined;
    for (const [depth, item] of chain.entries()) {
      const placed = group.members.get(item) ?? [];
      if (placed.length < capacity(item)) found = depth;
      const last = placed.at(-1);
      if (!last || last.test || last.title !== titles[depth]) break;
      group = last;
    }
    return found;
  }

  #insert(test: TestResult, chain: Chain): void {
    const branch =
      this.#branchDepth(chain, test.titles, capacityOf) ??
      this.#branchDepth(chain, test.titles, (item) => (item?.table ? Infinity : capacityOf(item))) ??
      0;
    let group = this.root;
    for (const [depth, title] of test.titles.entries()) {
      const placed = group.members.get(chain[depth]) ?? [];
      group.members.set(chain[depth], placed);
      if (depth >= branch) placed.push({ title, members: new Map() });
      group = placed.at(-1) ?? group;
    }
    group.test = test;
  }
}

function capacityOf(item: OutlineItem | undefined): number {
  if (!item || item.kind === 'call') return Infinity;
  return item.table ? (item.table.rows ?? Infinity) : 1;
}

function declaresAt(chain: Chain, line: number): boolean {
  const item = chain.at(-1);
  if (!item) return false;
  if (item.kind === 'call' || item.table) return holdsLine(item.range, line);
  return item.range.start.line <= line && line <= item.titleLine;
}

/** How much of the titles the text spells out. Zero for a call that shows no sign of declaring them. */
function likeness(chain: Chain, titles: string[]): number {
  let total = 0;
  for (const [depth, item] of chain.entries()) {
    if (!item || !matchesTitle(item.title, titles[depth] ?? '')) continue;
    total += [item.title].flat().join('').length;
  }
  const last = chain.at(-1);
  if (last?.kind !== 'call') return total + 1;
  const named =
    [last.title].flat().join('') !== '' && titles.some((title) => matchesTitle(last.title, title));
  return named ? total : 0;
}

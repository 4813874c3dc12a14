/** Finds the places in an outline that could have declared a test with given titles. */
import { appendTo } from '../../common/maps';
import { matchesTitle } from '../../protocol/selection';
import { holdsLine, type OutlineItem } from './outline';

/**
 * For each of a test's titles, the outline item that declared it. An entry is undefined if no item explains that title.
 */
export type Chain = (OutlineItem | undefined)[];

interface Siblings {
  byTitle: Map<string, OutlineItem[]>;
  /** The items that may produce any title: calls, and items whose title is a pattern. */
  anyTitle: OutlineItem[];
  /** The calls, keyed by their first argument. */
  wrappers: Map<string, OutlineItem[]>;
}

/**
 * A file with more calls than this is taken to wrap every `it` in a helper. Calls are then looked up by title, because
 * trying each call for each test would take quadratic time.
 */
const MANY_CALLS = 50;

export class CandidateIndex {
  readonly #siblings = new Map<OutlineItem[], Siblings>();
  readonly #order = new Map<OutlineItem, number>();

  constructor(private readonly items: OutlineItem[]) {
    this.#add(items);
  }

  /** Returns the position of the chain's innermost item among all items, in the order of the text. */
  orderOf(chain: Chain): number {
    const item = chain.findLast(Boolean);
    return (item && this.#order.get(item)) ?? -1;
  }

  chainsFor(titles: string[]): Chain[] {
    return this.#chains(this.items, titles).sort((a, b) => this.orderOf(a) - this.orderOf(b));
  }

  /** For a test that no item explains, returns a chain of its enclosing groups, as far as the outline has them. */
  groupsFor(titles: string[]): Chain {
    let items: OutlineItem[] | undefined = this.items;
    return titles.map((title, depth) => {
      const named: OutlineItem[] | undefined = items && this.#siblings.get(items)?.byTitle.get(title);
      const group = depth < titles.length - 1 ? named?.find((item) => item.kind === 'group') : undefined;
      items = group?.children;
      return group;
    });
  }

  #add(items: OutlineItem[]): void {
    const siblings: Siblings = { byTitle: new Map(), anyTitle: [], wrappers: new Map() };
    this.#siblings.set(items, siblings);
    for (const item of items) {
      this.#order.set(item, this.#order.size);
      const { kind, title } = item;
      if (kind === 'call' || typeof title !== 'string') siblings.anyTitle.push(item);
      const named = kind === 'call' ? siblings.wrappers : siblings.byTitle;
      if (typeof title === 'string') appendTo(named, title, item);
      if (item.children.length > 0) this.#add(item.children);
    }
  }

  #chains(items: OutlineItem[], titles: string[]): Chain[] {
    const siblings = this.#siblings.get(items);
    const [title, ...rest] = titles;
    if (!siblings || title === undefined) return [];
    const anyTitle =
      (siblings.wrappers.size > MANY_CALLS && siblings.wrappers.get(title)) || siblings.anyTitle;
    return [...(siblings.byTitle.get(title) ?? []), ...anyTitle].flatMap((item) => {
      if (item.kind === 'call') return this.#chainsThrough(item, titles);
      if ((item.kind === 'test') !== (rest.length === 0) || !matchesTitle(item.title, title)) return [];
      return rest.length === 0
        ? [[item]]
        : this.#chains(item.children, rest).map((chain) => [item, ...chain]);
    });
  }

  /** A call may declare the whole test itself, or wrap the tests in its callback in any number of groups. */
  #chainsThrough(call: OutlineItem, titles: string[]): Chain[] {
    const whole = titles.map(() => call);
    if (call.children.length === 0) return [whole];
    const throughCallback = titles.flatMap((_, groupCount) =>
      this.#chains(call.children, titles.slice(groupCount)).map((chain) => [
        ...whole.slice(0, groupCount),
        ...chain,
      ]),
    );
    return [...throughCallback, whole];
  }
}

/** Whether Jest could report this line as the declaration of the chain's test. */
export function declaresAt(chain: Chain, line: number): boolean {
  const item = chain.at(-1);
  if (!item) return false;
  if (item.wrapperLine === line) return true;
  if (item.kind === 'call') return holdsLine(item.range, line);
  return item.range.start.line <= line && line <= item.titleLine;
}

/**
 * Scores a chain by how many characters of the titles are written out in the source, plus one. The score is zero if the
 * chain ends in a call that shows no sign of declaring these titles.
 */
export function literalTitleScore(chain: Chain, titles: string[]): number {
  const last = chain.at(-1);
  let showsNoTitle = last?.kind === 'call';
  let total = 1;
  for (const [level, item] of chain.entries()) {
    if (!item || (item.kind === 'call' && !matchesTitle(item.title, titles[level] ?? ''))) continue;
    const { length } = typeof item.title === 'string' ? item.title : item.title.join('');
    if (item === last && length > 0) showsNoTitle = false;
    total += length;
  }
  return showsNoTitle ? 0 : total;
}

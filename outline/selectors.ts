/**
 * Chooses the selectors that run just one node. Titles alone are used where they suffice, since they outlast
 * moved lines. Lines tell apart what titles cannot, and Jest's own numbering what lines cannot.
 */
import type { TestSelector, TitlePattern } from '../protocol/messages';
import { matchesTitle } from '../protocol/selection';
import type { Draft } from './drafts';
import type { OutlineItem } from './outline';

export function selectorFinder(roots: Draft[], items: OutlineItem[]): (draft: Draft) => TestSelector[] {
  const namesakes = namesakesIn(roots);
  const isUnique = (draft: Draft) => draft.kind !== 'table' && !namesakes.has(draft);

  const found = new Map<Draft, TestSelector[]>();
  const selectorsOf = (draft: Draft) => found.get(draft) ?? [];

  /** `blurred`: the same code declares the same titles more than once, so no line can tell these nodes apart. */
  const visit = (siblings: Draft[], parent: Draft | undefined, blurred: boolean, rivalled: boolean): void => {
    const declared = parent ? (parent.item?.children ?? []) : items;
    const open = declared.filter((item) => item.kind === 'call' || typeof item.title !== 'string');
    for (const [index, draft] of siblings.entries()) {
      // Until a run has listed the tests, a helper or a pattern beside this node may give the same title.
      const mayRival = (item: OutlineItem) => item.kind === 'call' || matchesTitle(item.title, draft.label);
      const hasRival = !hasRun(draft) && (rivalled || open.some(mayRival));
      const distinct = isUnique(draft) && !hasRival && isLiteral(draft.patterns);
      const isBlurred =
        blurred ||
        (draft.standsForItem ? !distinct && sharesLine(siblings, index, parent) : !isUnique(draft));
      if (draft.children.length > 0) visit(draft.children, draft, isBlurred, hasRival);

      if ((isBlurred || !draft.standsForItem) && hasRun(draft)) found.set(draft, byReport(draft));
      else found.set(draft, [byText(draft, distinct)]);
    }
  };

  const byReport = (draft: Draft): TestSelector[] => {
    if (draft.test) return [{ titles: draft.test.titles, nth: draft.test.nth }];
    if (draft.kind === 'group' && isUnique(draft)) return [{ titles: draft.titles, group: true }];
    return draft.children.flatMap(selectorsOf);
  };

  visit(roots, undefined, false, false);
  return selectorsOf;
}

function byText(draft: Draft, distinct: boolean): TestSelector {
  const selector: TestSelector = {};
  // A result with no line came without the runner, which would ignore `lines`: its title is the best there is.
  const test = firstTest(draft);
  const byName = test && test.line === undefined && !test.outdated;
  const titles = byName && draft.patterns ? draft.titles : draft.patterns;
  if (titles) selector.titles = titles;
  if (titles && draft.item?.kind === 'group') selector.group = true;
  if (!distinct && draft.range) selector.lines = [draft.range.start.line, draft.range.end.line];
  return selector;
}

function sharesLine(siblings: Draft[], index: number, parent: Draft | undefined): boolean {
  const { start, end } = siblings[index]?.range ?? {};
  if (!start || !end) return false;
  // The line of a group's own call is on the way to every test in it.
  if (siblings.length > 1 && parent?.item && start.line <= parent.item.titleLine) {
    if (end.line >= parent.item.range.start.line) return true;
  }
  return (
    (siblings[index - 1]?.range?.end.line ?? 0) >= start.line ||
    (siblings[index + 1]?.range?.start.line ?? Infinity) <= end.line
  );
}

/** The groups and the tests whose titles another has too. */
function namesakesIn(roots: Draft[]): Set<Draft> {
  const firstByName = new Map<string, Draft>();
  const namesakes = new Set<Draft>();
  const add = (draft: Draft): void => {
    const name = draft.kind + JSON.stringify(draft.titles);
    const first = firstByName.get(name);
    if (first) namesakes.add(first).add(draft);
    else firstByName.set(name, draft);
    draft.children.forEach(add);
  };
  roots.forEach(add);
  return namesakes;
}

const isLiteral = (titles: TitlePattern[] | undefined): boolean =>
  titles?.every((title) => typeof title === 'string') ?? false;

function firstTest(draft: Draft): Draft['test'] {
  if (draft.test) return draft.test;
  for (const child of draft.children) {
    const test = firstTest(child);
    if (test) return test;
  }
  return undefined;
}

const hasRun = (draft: Draft): boolean => firstTest(draft) !== undefined;

/** Defines which tests a selection picks, so that Jest and its clients agree on which tests were asked for. */
import { stripVTControlCharacters } from 'node:util';
import type { FileRef, FileSelection, TestPlace, TestRef, TestSelector, TitlePattern } from './messages';

export interface Candidate extends TestRef {
  /**
   * Returns the test file's lines in the call stack of the test's declaration. It is absent if those lines are unknown.
   */
  declaredOn?: () => number[];
}

/**
 * Returns a title without its escape codes, which is how clients know it. Jest keeps the codes, also in a snapshot's
 * name.
 */
export const plainTitle = (title: string): string =>
  ESCAPE.test(title) ? stripVTControlCharacters(title).split(ESCAPE).join('') : title;

// eslint-disable-next-line no-control-regex -- these two characters begin an escape code
const ESCAPE = /[\u001B\u009B]/;

export const fullName = (titles: readonly string[]): string => titles.join(' ');

export function isRegExp(source: string): boolean {
  try {
    return Boolean(new RegExp(source));
  } catch {
    return false;
  }
}

export const selectionsFor = (selections: readonly FileSelection[], ref: FileRef): FileSelection[] =>
  selections.filter(
    ({ file, project }) => file === ref.file && (project === undefined || project === ref.project),
  );

/** Whether any of one file's selections picks the test. */
export function isSelected(selections: readonly FileSelection[], test: Candidate): boolean {
  const picks = (selector: TestSelector) => matchesSelector(selector, test);
  return selections.some(
    ({ include, exclude }) => (!include || include.some(picks)) && !exclude?.some(picks),
  );
}

/**
 * Replaces each selector that picks none of a file's `tests` by selectors for the tests that are now at its `places`. A
 * test's `line` is read only in that case, because the circus wrapper takes a while to find it.
 */
export function followPlaces(
  selections: readonly FileSelection[],
  tests: readonly (Candidate & { line?: number })[],
): FileSelection[] {
  const testsAt = ({ lines, count, first, last }: TestPlace) => {
    const testsOnLines = tests.filter(
      ({ line }) => line !== undefined && line >= lines[0] && line <= lines[1],
    );
    return testsOnLines.length === count ? testsOnLines.slice(first, last + 1) : [];
  };
  const follow = (selector: TestSelector): TestSelector[] => {
    if (!selector.places || tests.some((test) => matchesSelector(selector, test))) return [selector];
    return selector.places.flatMap(testsAt).map(({ titles, nth }) => ({
      titles,
      nth,
      fullName: selector.fullName,
      namePattern: selector.namePattern,
    }));
  };
  return selections.map((selection) => ({
    ...selection,
    include: selection.include?.flatMap(follow),
    exclude: selection.exclude?.flatMap(follow),
  }));
}

function matchesSelector(selector: TestSelector, test: Candidate): boolean {
  const { titles, group, nth, lines } = selector;
  if (nth !== undefined && nth !== test.nth) return false;
  if (titles) {
    const depthFits = group ? test.titles.length > titles.length : test.titles.length === titles.length;
    if (!depthFits || !titles.every((title, i) => matchesTitle(title, test.titles[i] ?? ''))) return false;
  }
  if (
    selector.fullName !== undefined &&
    plainTitle(selector.fullName) !== fullName(test.titles.map(plainTitle))
  )
    return false;
  const { namePattern } = selector;
  if (namePattern !== undefined && !new RegExp(namePattern, 'i').test(fullName(test.titles.map(plainTitle))))
    return false;
  if (!lines || !test.declaredOn) return true;
  return test.declaredOn().some((line) => line >= lines[0] && line <= lines[1]);
}

export function matchesTitle(pattern: TitlePattern, jestTitle: string): boolean {
  const title = plainTitle(jestTitle);
  if (typeof pattern === 'string') return plainTitle(pattern) === title;
  const [first = '', ...rest] = pattern.map(plainTitle);
  const last = rest.pop();
  if (last === undefined) return first === title;
  if (!title.startsWith(first)) return false;
  let position = first.length;
  for (const part of rest) {
    const found = title.indexOf(part, position);
    if (found < 0) return false;
    position = found + part.length;
  }
  return title.length - last.length >= position && title.endsWith(last);
}

/** Returns a function that gives each test its `nth`. Call it for a file's tests in the order of their declaration. */
export function duplicateTitleCounter(): (titles: readonly string[]) => number {
  const seen = new Map<string, number>();
  return (titles) => {
    const key = JSON.stringify(titles.map(plainTitle));
    const nth = seen.get(key) ?? 0;
    seen.set(key, nth + 1);
    return nth;
  };
}

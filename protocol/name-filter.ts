/**
 * Turns a selection into a `testNamePattern`, for a project without our runner. The pattern may run more tests than
 * were asked for, but never fewer.
 */
import type { FileSelection, TestRef, TestSelector, TitlePattern } from './messages';
import { fullName, isSelected } from './selection';

const ANYTHING = '[^]*';

export const escapeRegExp = (text: string): string =>
  text
    .replace(/[\\^$.*+?()[\]{}|]/g, '\\$&')
    .replaceAll('\n', '\\n')
    .replaceAll('\r', '\\r');

const titlePattern = (title: TitlePattern): string => [title].flat().map(escapeRegExp).join(ANYTHING);

function selectorPattern({ titles, group, fullName: name, namePattern }: TestSelector): string {
  if (name !== undefined) return escapeRegExp(name);
  if (!titles) return namePattern === undefined ? ANYTHING : `${ANYTHING}(?:${namePattern})${ANYTHING}`;
  return [...titles.map(titlePattern), ...(group ? [ANYTHING] : [])].join(' ');
}

/**
 * Returns the pattern, or undefined if every test must run. `knownTests` gives the tests that a file had when it last
 * ran. `styledTests` gives the known tests whose titles hold escape codes, with those codes still in place.
 */
export function nameFilter(
  selections: FileSelection[],
  knownTests: (selection: FileSelection) => TestRef[],
  styledTests: (selection: FileSelection) => TestRef[] = () => [],
): string | undefined {
  const alternatives = selections.map((selection) => {
    // Jest matches a title with its escape codes, which no selector has.
    const styled = () => styledTests(selection).filter((test) => isSelected([selection], test));
    const patterns = selection.include && [...selection.include, ...styled()].map(selectorPattern);
    const included = patterns?.join('|') ?? ANYTHING;
    const excluded = selection.exclude ? safeExclusions(selection, knownTests(selection)).join('|') : '';
    return excluded ? `(?!(?:${excluded})$)(?:${included})` : included;
  });
  return alternatives.includes(ANYTHING) ? undefined : `^(?:${[...new Set(alternatives)].join('|')})$`;
}

/**
 * Returns only the exclusions that match no wanted test. Jest's filter ignores case and cannot tell tests with
 * duplicate titles apart, so an exclusion could match more than it should.
 */
function safeExclusions(selection: FileSelection, known: TestRef[]): string[] {
  const isLiteral = ({ titles, fullName: name, namePattern }: TestSelector) =>
    namePattern === undefined && (name !== undefined || titles?.every((title) => typeof title === 'string'));
  const exclude = selection.exclude?.filter(isLiteral) ?? [];
  const wanted = known
    .filter((test) => isSelected([{ ...selection, exclude }], test))
    .map(({ titles }) => fullName(titles));
  return exclude.map(selectorPattern).filter((pattern) => {
    const hits = new RegExp(`^(?:${pattern})$`, 'i');
    return !wanted.some((name) => hits.test(name));
  });
}

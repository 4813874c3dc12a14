/** A selection as a `testNamePattern`, for a project without our runner. It may run more than was asked, never less. */
import type { FileSelection, TestRef, TestSelector, TitlePattern } from './messages';
import { fullName, isSelected } from './selection';

const ANYTHING = '[^]*';

export const escapeRegExp = (text: string): string =>
  text
    .replace(/[\\^$.*+?()[\]{}|]/g, '\\$&')
    .replaceAll('\n', '\\n')
    .replaceAll('\r', '\\r');

const titlePattern = (title: TitlePattern): string => [title].flat().map(escapeRegExp).join(ANYTHING);

function selectorPattern({ titles, group, fullName: name }: TestSelector): string {
  if (name !== undefined) return escapeRegExp(name);
  if (!titles) return ANYTHING;
  return [...titles.map(titlePattern), ...(group ? [ANYTHING] : [])].join(' ');
}

/**
 * Returns undefined where every test must run. `knownTests` are the tests that a file had when it last ran, and
 * `styledTests` those of them whose titles hold escape codes, as Jest has them.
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

/** Jest's filter ignores case and cannot tell namesakes apart, so an exclusion could hit a test that is wanted. */
function safeExclusions(selection: FileSelection, known: TestRef[]): string[] {
  const isLiteral = ({ titles, fullName: name }: TestSelector) =>
    name !== undefined || titles?.every((title) => typeof title === 'string');
  const exclude = selection.exclude?.filter(isLiteral) ?? [];
  const wanted = known
    .filter((test) => isSelected([{ ...selection, exclude }], test))
    .map(({ titles }) => fullName(titles));
  return exclude.map(selectorPattern).filter((pattern) => {
    const hits = new RegExp(`^(?:${pattern})$`, 'i');
    return !wanted.some((name) => hits.test(name));
  });
}

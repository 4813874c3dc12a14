/**
 * Writes all mutants of a source into one text, so that it is compiled once. Each mutant stands behind a call of the
 * switch, as in `(SWITCH(3) ? a >= b : a > b)`. With no mutant turned on, the text acts as the source does.
 */
import { groupBy } from '../../../../common/maps';
import { nestedInsertions, withInsertions, type Wrapper } from '../../../../common/text';
import { SWITCH } from '../../shared/mutant-run';
import { editedPart, type PlannedMutant } from './mutants';

/** Without a semicolon before it, a statement that begins with a parenthesis would continue the line above. */
const STATEMENT_START = ' void 0,';

/** Returns the source with one mutant and no switch, as if somebody had made that change by hand. */
export function mutatedSource(source: string, { edit, site }: PlannedMutant): string {
  const text = site.leading?.start === edit.start ? STATEMENT_START + edit.text : edit.text;
  return editedPart(source, { start: 0, end: source.length }, { ...edit, text });
}

export function switchedSource(source: string, mutants: (PlannedMutant & { id: number })[]): string {
  const sites = [...groupBy(mutants, ({ site }) => `${site.kind} ${site.start} ${site.end}`).values()];
  const wrappersOf = (
    kind: PlannedMutant['site']['kind'],
    texts: (all: typeof mutants) => [string, string],
  ) =>
    sites.flatMap((all): Wrapper | [] =>
      all[0]?.site.kind === kind ? { ...all[0].site, texts: () => texts(all) } : [],
    );
  const choice = ({ id, site, edit }: (typeof mutants)[number]) =>
    `${SWITCH}(${id})?(${editedPart(source, site, edit)}):`;
  const leading = new Map(
    mutants.flatMap(({ site }) => (site.leading ? [[site.leading.start, site.leading]] : [])),
  );
  const text = withInsertions(
    source,
    nestedInsertions([
      ...wrappersOf('body', ([mutant]) => [`;if(${SWITCH}(${mutant?.id}))return;`, '']),
      ...wrappersOf('statements', ([mutant]) => [`if(!${SWITCH}(${mutant?.id})){`, '}']),
      ...[...leading.values()].map((span): Wrapper => ({ ...span, texts: () => [STATEMENT_START, ''] })),
      ...wrappersOf('expression', (all) => [`(${all.map(choice).join('')}(`, '))']),
    ]),
  );
  // With the option `noEmitOnError`, TypeScript would give no code for a text with type errors.
  return /\.[cm]?tsx?$/.test(mutants[0]?.shown.file ?? '')
    ? text.replace(/^(#!.*\n)?/, '$&// @ts-nocheck\n')
    : text;
}

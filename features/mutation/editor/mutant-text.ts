/** The words in which the command line and the editors tell of mutants. */
import { relative } from 'node:path';
import { counted, shortened } from '../../../common/text';
import type { Mutant, MutantStatus, MutationProgressEvent } from '../../../protocol/mutants';
import { fullName } from '../../../protocol/selection';

const MOST_CODE_CHARACTERS = 80;
const MOST_TESTS_NAMED = 3;

const WORDS: Record<MutantStatus, string> = {
  survived: 'survived',
  killed: 'killed',
  timeout: 'timed out',
  unreached: 'unreached',
  invalid: 'invalid',
};

export const survivorsOf = (mutants: Mutant[] = []): Mutant[] =>
  mutants.filter(({ status }) => status === 'survived');

export const codeInOneLine = (code: string): string =>
  shortened(code.replace(/\s*[\r\n]\s*/g, ' '), MOST_CODE_CHARACTERS);

/** Returns a text such as `` `a > b` to `a >= b` ``. */
export const changeOf = ({ original, replacement }: Mutant): string =>
  `\`${codeInOneLine(original)}\` to \`${codeInOneLine(replacement)}\``;

/** Names the tests that ran a survivor, with their files' paths from `root`. */
export function passingTestsOf({ tests, testCount }: Mutant, root: string): string {
  const names = tests.slice(0, MOST_TESTS_NAMED).map(({ file, titles }, nth) => {
    const place = file === tests[nth - 1]?.file ? '' : `${relative(root, file)} › `;
    return place + codeInOneLine(fullName(titles));
  });
  return names.join(', ') + (testCount > names.length ? ` and ${testCount - names.length} more` : '');
}

export const describeSurvivor = (mutant: Mutant, root: string): string =>
  `No test notices a change from ${changeOf(mutant)}. These ran it and passed: ${passingTestsOf(mutant, root)}.`;

/** Returns a line such as `12 mutants: 2 survived, 9 killed, 1 timed out`. */
export function mutantsLineOf(mutants: Mutant[]): string {
  if (mutants.length === 0) return 'No mutants: no changed or chosen line of a source has code to mutate';
  const totals = Object.entries(WORDS).flatMap(([status, word]) => {
    const count = mutants.filter((mutant) => mutant.status === status).length;
    return count > 0 || status === 'survived' ? `${count} ${word}` : [];
  });
  const reused = mutants.filter(({ reused, status }) => reused && status !== 'unreached').length;
  return `${counted(mutants.length, 'mutant')}: ${totals.join(', ')}${reused > 0 ? ` (${reused} reused)` : ''}`;
}

export const describeProgress = ({ total, tried, done }: MutationProgressEvent): string =>
  tried < total
    ? `Mutants: ${tried} of ${total} tried`
    : `Mutants: confirming ${counted(total - done, 'survivor')}`;

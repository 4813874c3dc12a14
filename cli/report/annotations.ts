/** Writes failures, untested lines and surviving mutants as the workflow commands that GitHub Actions shows beside a diff. */
import { relative, sep } from 'node:path';
import { checkoutAround } from '../../common/checkout';
import { shortened, withoutControls } from '../../common/text';
import { describeUntested, type UntestedLine } from '../../features/check/editor/untested-lines';
import { describeSurvivor } from '../../features/mutation/editor/mutant-text';
import type { Mutant } from '../../protocol/mutants';
import { fullName } from '../../protocol/selection';
import { projectRoot } from '../project';
import type { Report } from './report';

const MOST_MESSAGE_CHARACTERS = 4000;

interface Place {
  file?: string;
  line?: number | null;
  endLine?: number;
}

export const isGitHubActions = (): boolean => process.env.GITHUB_ACTIONS === 'true';

export function annotationsOf(
  { tests, fileErrors, runErrors = [] }: Report,
  untested: (UntestedLine & Place)[],
  survivors: Mutant[],
  requiresTested: boolean,
): string[] {
  const root = checkoutAround(projectRoot());
  const annotation = (level: string, { file, line, endLine }: Place, title: string, message: string) => {
    const properties = Object.entries({
      file: file && relative(root, file).replaceAll(sep, '/'),
      line,
      endLine,
      title,
    })
      .filter(([, value]) => value)
      .map(([name, value]) => `${name}=${escaped(String(value), /[%\n:,]/g)}`);
    return `::${level} ${properties.join()}::${escaped(shortened(message, MOST_MESSAGE_CHARACTERS), /[%\n]/g)}`;
  };
  return [
    ...tests.map(({ file, line, titles, errors }) =>
      annotation(
        'error',
        { file, line: errors[0]?.line ?? line },
        fullName(titles),
        errors.map(({ message }) => message).join('\n\n'),
      ),
    ),
    ...fileErrors.map((error) => annotation('error', error, 'The test file has failed', error.message)),
    ...runErrors.map(({ message }) => annotation('error', {}, 'The run has failed', message)),
    ...untested.map((range) =>
      annotation(
        requiresTested && range.state === 'unreached' ? 'error' : 'warning',
        range,
        'Untested change',
        describeUntested(range),
      ),
    ),
    ...survivors.map((mutant) =>
      annotation(
        requiresTested ? 'error' : 'warning',
        mutant,
        'Surviving mutant',
        describeSurvivor(mutant, root),
      ),
    ),
  ];
}

const escaped = (text: string, signs: RegExp): string =>
  withoutControls(text).replace(signs, encodeURIComponent);

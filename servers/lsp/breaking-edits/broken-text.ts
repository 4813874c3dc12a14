/** Builds the texts that tell the user which tests an edit has broken. */
import { counted } from '../../../common/text';
import { fullName } from '../../../protocol/selection';
import { shortPath } from '../../../workspace/runs/run-log-text';
import { headline, oneLine } from '../../../workspace/text';
import type { BrokenTest } from './breaking-edits';

/** An edit of a shared module can break thousands of tests, so only this many are listed. */
export const MOST_BROKEN_LISTED = 10;

/** Returns a name such as `sum.test.js:4 adds`. */
export const brokenTestName = (root: string, { place, titles }: BrokenTest): string =>
  oneLine(`${shortPath(root, place.file)}:${place.line} ${fullName(titles)}`.trimEnd());

/** Returns a one-line summary that counts the tests and names the first of them. */
export function brokenSummary(root: string, tests: BrokenTest[]): string {
  const [first, ...others] = tests;
  const subject = counted(
    tests.length,
    tests.every(({ titles }) => titles.length === 0) ? 'test file' : 'test',
  );
  const ending = others.length === 0 ? 's' : '';
  // A test that has never been seen to pass may have failed before the edit too.
  const claim = tests.every(({ hasPassed }) => hasPassed)
    ? `${subject} fail${ending} since this edit`
    : `${subject} that use${ending} this file fail${ending}`;
  const example = first ? `${brokenTestName(root, first)}: ${headline(first.failure)}` : '';
  return `${claim}: ${example}${others.length > 0 ? `, and ${others.length} more` : ''}`;
}

import type { FileResult } from '../../protocol/messages';

/** A file that could not run counts as one failure. */
export interface Tally {
  passed: number;
  failed: number;
  outdated: number;
}

export function tally(result: FileResult | undefined): Tally {
  const counts = { passed: 0, failed: result?.error ? 1 : 0, outdated: 0 };
  for (const { status, outdated } of result?.tests ?? []) {
    if (status !== 'passed' && status !== 'failed') continue;
    counts[status]++;
    if (outdated) counts.outdated++;
  }
  return counts;
}

export const sum = (tallies: Tally[]): Tally =>
  tallies.reduce(
    (a, b) => ({
      passed: a.passed + b.passed,
      failed: a.failed + b.failed,
      outdated: a.outdated + b.outdated,
    }),
    { passed: 0, failed: 0, outdated: 0 },
  );

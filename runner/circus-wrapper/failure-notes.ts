/** Describes a test's failure for the reporter: its causes, the compared values, and the snapshot that it concerns. */
import type { AssertionResult } from '@jest/test-result';
import type { Circus } from '@jest/types';
import { type Format, matcherResultOf, expectedAndActualOf } from '../../session/results/comparison';
import { plainText } from '../../session/results/text';
import type { FailureNote } from '../../session/run-plan';
import type { SnapshotFailures } from './snapshots/failures';

const MOST_CAUSES = 20;

export function noteFailure(
  entry: Circus.TestError,
  snapshots: SnapshotFailures,
  format: Format,
): FailureNote {
  const error: unknown = Array.isArray(entry) ? entry[0] : entry;
  const snapshot = snapshots.describe(error);
  const sides = snapshot?.actual === undefined && expectedAndActualOf(matcherResultOf(error), format);
  return { causes: causesOf(error, format), ...sides, ...snapshot };
}

function causesOf(error: unknown, format: Format): string[] {
  const chain = new Set([error]);
  for (const link of chain) {
    const { cause, errors } = Object(link) as { cause?: unknown; errors?: unknown };
    const inner: unknown[] = [cause, ...(Array.isArray(errors) ? (errors as unknown[]) : [])];
    for (const each of inner) if (each !== undefined && chain.size <= MOST_CAUSES) chain.add(each);
  }
  return [...chain].slice(1).map((cause) => {
    const { name, message } = Object(cause) as { name?: unknown; message?: unknown };
    const isError = typeof name === 'string' && typeof message === 'string';
    return plainText(
      isError ? `${name}: ${message}` : typeof cause === 'string' ? cause : format(cause, { maxDepth: 3 }),
    );
  });
}

/**
 * Replaces failure details that cannot be serialised with empty objects. Results leave a worker as JSON, so a BigInt or
 * a cycle among the details would fail the whole test file.
 */
export function sendableDetails({ failureDetails }: AssertionResult): unknown[] {
  return failureDetails.map((details) => {
    try {
      JSON.stringify(details);
      return details;
    } catch {
      return {};
    }
  });
}

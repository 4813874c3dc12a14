import { matcherResultOf } from '../../../session/results/comparison';
import { plainText } from '../../../session/results/text';
import type { FailureNote } from '../../../session/run-plan';
import type { MatchResult } from './state';

/** The part of `expect.getState()` that shows how far a test has got. */
export interface AssertionProgress {
  assertionCalls: number;
  suppressedErrors: unknown[];
}

const JEST_MATCHER = /^to(Match|ThrowErrorMatching)(Inline)?Snapshot$/;

/** Works out which of one test's failures a snapshot update would fix. */
export class SnapshotFailures {
  readonly #mismatches: (MatchResult & { isInline: boolean })[] = [];
  /** One function for each comparison that a snapshot library made. Each returns that comparison's error, if any. */
  readonly #libraryErrors: (() => unknown)[] = [];
  #assertionsBeforeLibrary?: number;

  compared(outcome: MatchResult, isInline: boolean): void {
    if (!outcome.pass) this.#mismatches.push({ ...outcome, isInline });
  }

  /** Call this when a library reads the update mode, which shows that the current assertion compares a snapshot. */
  libraryCompared({ assertionCalls, suppressedErrors }: AssertionProgress): void {
    this.#assertionsBeforeLibrary = assertionCalls;
    const next = suppressedErrors.length;
    this.#libraryErrors.push(() => suppressedErrors[next]);
  }

  /**
   * Call this as soon as the test or one of its hooks has thrown. If a matcher threw the error, Jest has already
   * counted that matcher in `assertionCalls`.
   */
  threw(error: unknown, { assertionCalls }: AssertionProgress): void {
    const completedBefore = assertionCalls - (matcherResultOf(error) ? 1 : 0);
    if (completedBefore === this.#assertionsBeforeLibrary) this.#libraryErrors.push(() => error);
    this.#assertionsBeforeLibrary = undefined;
  }

  /**
   * Describes a snapshot failure, or returns undefined if no update would fix it. Call once for each error, in order.
   */
  describe(error: unknown): Omit<FailureNote, 'causes'> | undefined {
    const { name = '', expected, actual } = matcherResultOf(error) ?? {};
    if (!JEST_MATCHER.test(name)) {
      const isFromLibrary = error !== undefined && this.#libraryErrors.some((errorOf) => errorOf() === error);
      return isFromLibrary ? { snapshot: { inline: false } } : undefined;
    }
    // A property matcher failed, before any comparison with the snapshot.
    if (typeof actual !== 'string') return undefined;
    // There may be no recorded mismatch, because a library's own SnapshotState is watched only during an update.
    const index = this.#mismatches.findIndex((each) => each.actual === actual);
    const [mismatch] = index < 0 ? [] : this.#mismatches.splice(index, 1);
    return {
      expected: plainText(typeof expected === 'string' ? expected : ''),
      actual: plainText(actual),
      snapshot: mismatch?.isInline ? { inline: true } : { inline: false, key: mismatch?.key },
    };
  }
}

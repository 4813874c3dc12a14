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

/** Tells which of one test's failures a snapshot update would mend. */
export class SnapshotFailures {
  readonly #mismatches: (MatchResult & { isInline: boolean })[] = [];
  /** Each gives the error, if any, of one comparison by a library. */
  readonly #libraryErrors: (() => unknown)[] = [];
  #assertionsBeforeLibrary?: number;

  compared(outcome: MatchResult, isInline: boolean): void {
    if (!outcome.pass) this.#mismatches.push({ ...outcome, isInline });
  }

  /** Call when a library asks whether to update: the assertion in progress is then a snapshot's. */
  libraryCompared({ assertionCalls, suppressedErrors }: AssertionProgress): void {
    this.#assertionsBeforeLibrary = assertionCalls;
    const next = suppressedErrors.length;
    this.#libraryErrors.push(() => suppressedErrors[next]);
  }

  /** Call as soon as the test or one of its hooks has thrown. Jest counts a matcher before it throws for it. */
  threw(error: unknown, { assertionCalls }: AssertionProgress): void {
    const completedBefore = assertionCalls - (matcherResultOf(error) ? 1 : 0);
    if (completedBefore === this.#assertionsBeforeLibrary) this.#libraryErrors.push(() => error);
    this.#assertionsBeforeLibrary = undefined;
  }

  /** Undefined for an error that no update would mend. Call once for each error, in order. */
  describe(error: unknown): Omit<FailureNote, 'causes'> | undefined {
    const { name = '', expected, actual } = matcherResultOf(error) ?? {};
    if (!JEST_MATCHER.test(name)) {
      const isFromLibrary = error !== undefined && this.#libraryErrors.some((errorOf) => errorOf() === error);
      return isFromLibrary ? { snapshot: { inline: false } } : undefined;
    }
    // A property matcher failed, before any comparison with the snapshot.
    if (typeof actual !== 'string') return undefined;
    // No mismatch is recorded for a library's own SnapshotState, which is watched only during an update.
    const index = this.#mismatches.findIndex((each) => each.actual === actual);
    const [mismatch] = index < 0 ? [] : this.#mismatches.splice(index, 1);
    return {
      expected: plainText(typeof expected === 'string' ? expected : ''),
      actual: plainText(actual),
      snapshot: mismatch?.isInline ? { inline: true } : { inline: false, key: mismatch?.key },
    };
  }
}

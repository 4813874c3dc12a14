import type { FileResult } from '../protocol/messages';
import { orderBy } from '../common/order-by';
import { hasFailure } from '../protocol/results';

/** Orders tests so that a failure shows soonest: the files that failed last time, and then the quickest. */
export const failuresFirst = <Test>(
  tests: Test[],
  lastResultOf: (test: Test) => FileResult | undefined,
): Test[] =>
  tests
    .map((test) => ({ test, last: lastResultOf(test) }))
    .map(({ test, last }) => ({
      test,
      passed: !last || !hasFailure(last),
      durationMs: last?.durationMs ?? 0,
    }))
    .sort(
      orderBy(
        ({ passed }) => passed,
        ({ durationMs }) => durationMs,
      ),
    )
    .map(({ test }) => test);

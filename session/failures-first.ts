import { orderBy } from '../common/order-by';
import type { FileRef } from '../protocol/messages';
import { hasFailure } from '../protocol/results';
import type { Session } from './session';

/**
 * Orders test files so that a failure shows as soon as possible. The files that failed last time come first, and then
 * the files that executed code which has changed since. Among equals, the quickest file comes first.
 */
export const failuresFirst = <Test>(
  tests: Test[],
  { results, records }: Pick<Session, 'results' | 'records'>,
  refOf: (test: Test) => FileRef,
): Test[] =>
  tests
    .map((test) => ({ test, last: results.get(refOf(test)) }))
    .map(({ test, last }) => ({
      test,
      passed: !last || !hasFailure(last),
      isUntouched: !records?.hasEnteredChange(refOf(test)),
      durationMs: last?.durationMs ?? 0,
    }))
    .sort(
      orderBy(
        ({ passed }) => passed,
        ({ isUntouched }) => isUntouched,
        ({ durationMs }) => durationMs,
      ),
    )
    .map(({ test }) => test);

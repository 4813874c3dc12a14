/**
 * A title that is made from a date, a seed or a random value differs from run to run. If a run leaves such a test out,
 * the result that it had under its previous title must not be lost, so the test is recognised by its place.
 *
 * A test's place is its line, if all the tests with changed titles have a line and none is outdated. Otherwise it is
 * the nearest test above that kept its title and that the run left out. If a place has as many new titles as old ones,
 * they are paired in order. If not, only the failures are handed on, to tests that have not run. A result other than a
 * failure is kept only if the place is a line.
 */
import type { TestResult } from './messages';

type Tests = ReadonlyMap<string, TestResult>;

/**
 * `known` and `listed` are a file's tests before and after a run, by `testKey`. Returns a map from the keys of the new
 * titles to the results that those tests keep.
 */
export function resultsOfRetitledTests(known: Tests, listed: Tests): Map<string, TestResult> {
  const kept = new Map<string, TestResult>();
  const gone: TestResult[] = [];
  known.forEach((test, key) => listed.has(key) || gone.push(test));
  if (!gone.some(hasVerdict)) return kept;
  const previous = withoutEarlyResults(known, listed);
  const added = [...listed].filter(([key]) => !previous.has(key)).map(([, test]) => test);
  const areLinesReliable = [...gone, ...added].every(({ line, outdated }) => line !== undefined && !outdated);

  /** Groups by place the tests that are in `tests` but not in `otherTests`. */
  const byPlace = (tests: Tests, otherTests: Tests) => {
    const places = new Map<unknown, [string, TestResult][]>();
    let keyAbove: string | undefined;
    for (const [key, test] of tests) {
      const place = areLinesReliable ? test.line : keyAbove;
      if (!otherTests.has(key)) (places.get(place) ?? places.set(place, []).get(place))?.push([key, test]);
      else if (listed.get(key)?.status === 'not-run') keyAbove = key;
    }
    return places;
  };
  const successorsAt = byPlace(listed, previous);
  for (const [place, entries] of byPlace(previous, listed)) {
    const successors = successorsAt.get(place) ?? [];
    const isOneToOne = entries.length === successors.length;
    // If it is unclear which test is which, each failure goes to a test that has not run yet.
    const receivers = isOneToOne ? successors : successors.filter(([, test]) => !hasVerdict(test));
    const verdicts = isOneToOne ? entries : entries.filter(([, { status }]) => status === 'failed');
    for (const [index, [key, receiver]] of receivers.entries()) {
      const verdict = verdicts[index]?.[1];
      if (!verdict || !hasVerdict(verdict) || hasVerdict(receiver)) continue;
      // Without reliable lines the match is a guess, and only a failure is kept on a guess.
      if (verdict.status !== 'failed' && !areLinesReliable) continue;
      // The old title is kept, because it names the value that was tested. After an edit the new title is used, because
      // the user may have replaced the old one.
      const { titles, nth } = verdict.outdated ? receiver : verdict;
      kept.set(key, { ...verdict, titles, nth });
    }
  }
  return kept;
}

const hasVerdict = ({ status }: TestResult): boolean => status !== 'not-run';

/**
 * Leaves out the results that this run has already reported under a new title. Their `test-result` events added them to
 * the end of the known tests, which still hold the same tests under their old titles.
 */
function withoutEarlyResults(known: Tests, listed: Tests): Tests {
  const isEarly = (key: string, index: number) =>
    index >= listed.size && (listed.get(key)?.status ?? 'not-run') !== 'not-run';
  return new Map([...known].filter(([key], index) => !isEarly(key, index)));
}

/**
 * A title made from a date, a seed or a random value differs from run to run. When a run leaves such a test out, the
 * verdict that it had under its last title must not be lost, so the test is recognised by its place.
 */
import type { TestResult } from './messages';

type Tests = ReadonlyMap<string, TestResult>;

/** `known` and `listed` are a file's tests before and after a run, by key. Maps new keys to the verdicts that they keep. */
export function verdictsByPlace(known: Tests, listed: Tests): Map<string, TestResult> {
  const kept = new Map<string, TestResult>();
  const gone: TestResult[] = [];
  known.forEach((test, key) => listed.has(key) || gone.push(test));
  if (!gone.some(hasVerdict)) return kept;
  const before = withoutEarlyResults(known, listed);
  const added = [...listed].filter(([key]) => !before.has(key)).map(([, test]) => test);
  const linesHold = [...gone, ...added].every(({ line, outdated }) => line !== undefined && !outdated);

  /** The tests that only `own` has, by their line or else by the nearest test above that this run left out. */
  const byPlace = (own: Tests, other: Tests) => {
    const places = new Map<unknown, [string, TestResult][]>();
    let above: string | undefined;
    for (const [key, test] of own) {
      const place = linesHold ? test.line : above;
      if (!other.has(key)) (places.get(place) ?? places.set(place, []).get(place))?.push([key, test]);
      else if (listed.get(key)?.status === 'not-run') above = key;
    }
    return places;
  };
  const successorsAt = byPlace(listed, before);
  for (const [place, entries] of byPlace(before, listed)) {
    const successors = successorsAt.get(place) ?? [];
    const isOneToOne = entries.length === successors.length;
    // Where it is unclear which test is which, each failure goes to one that has yet to run.
    const receivers = isOneToOne ? successors : successors.filter(([, test]) => !hasVerdict(test));
    const verdicts = isOneToOne ? entries : entries.filter(([, { status }]) => status === 'failed');
    for (const [index, [key, receiver]] of receivers.entries()) {
      const verdict = verdicts[index]?.[1];
      if (!verdict || !hasVerdict(verdict) || hasVerdict(receiver)) continue;
      // Only a failure is kept on a guess.
      if (verdict.status !== 'failed' && !linesHold) continue;
      // The old title names the value that was tested, but after an edit it may be one that the user has replaced.
      const { titles, nth } = verdict.outdated ? receiver : verdict;
      kept.set(key, { ...verdict, titles, nth });
    }
  }
  return kept;
}

const hasVerdict = ({ status }: TestResult): boolean => status !== 'not-run';

/** A `test-result` with a new title has been added at the end of the known tests, beside the same test's old title. */
function withoutEarlyResults(known: Tests, listed: Tests): Tests {
  const isEarly = (key: string, index: number) =>
    index >= listed.size && (listed.get(key)?.status ?? 'not-run') !== 'not-run';
  return new Map([...known].filter(([key], index) => !isEarly(key, index)));
}

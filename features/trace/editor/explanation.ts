/** Chooses the few steps of a recording that explain how its test ended. */
import { groupBy } from '../../../common/maps';
import { splitLines, withoutBom } from '../../../common/text';
import { changedLinesOf, WITHOUT_CODE } from '../../check/editor/untested-lines';
import { placeHolding } from './player';
import type { RecordedTest } from './recorded-test';
import type { RecordedPlace, Recording } from './recording';

const MOST_LAST_STEPS = 12;
const MOST_CALLERS = 3;

/** The last step of a place. A loop is folded by showing only that step, with the number of times that it stands for. */
export interface FoldedStep {
  step: number;
  times: number;
}

/** A changed line that the test has run. It has no step if its steps were dropped. */
export interface ChangedLine {
  file: string;
  line: number;
  code: string;
  /** The places of the line that have run, and the last step of any of them. */
  places: RecordedPlace[];
  step?: number;
}

/** A statement that fails without throwing, as on a snapshot, has failed only after the calls that it makes. */
function endOf({ recording, failure }: RecordedTest): number {
  const step = failure?.step ?? recording.last;
  const next = recording.kindAt(step) === 'place' ? recording.nextInFrame(step) : undefined;
  return next === undefined ? step : next - 1;
}

/** Returns the last steps up to the failure, after the outermost calls that have led to the first of them. */
export function lastStepsOf(test: RecordedTest): FoldedStep[] {
  const { recording } = test;
  const end = endOf(test);
  const start = end > recording.runStart ? recording.runStart : recording.first;
  const byPlace = new Map<RecordedPlace, FoldedStep>();
  for (let step = end; step >= start; step--) {
    if (recording.kindAt(step) !== 'place') continue;
    const known = byPlace.get(recording.placeAt(step));
    if (known) known.times++;
    else if (byPlace.size < MOST_LAST_STEPS) byPlace.set(recording.placeAt(step), { step, times: 1 });
    else break;
  }
  const steps = [...byPlace.values()].reverse();
  const callers = recording
    .stackAt(steps[0]?.step ?? end)
    .filter((step) => !byPlace.has(recording.placeAt(step)))
    .slice(-MOST_CALLERS);
  return [...callers.reverse().map((step) => ({ step, times: 1 })), ...steps];
}

/**
 * Returns the changed lines that have run, with the latest first. `before` has the text of each changed file on the
 * base. A function's first line, which holds its parameters, has run if the function was called.
 */
export function changedLinesRun(test: RecordedTest, before: ReadonlyMap<string, string>): ChangedLine[] {
  const { recording } = test;
  const lastSteps = lastStepsByPlace(recording, endOf(test));
  const found: ChangedLine[] = [];
  for (const [file, places] of groupBy(recording.places, (place) => place.file)) {
    const [earlier, source = ''] = [before.get(file), places[0]?.map.source];
    if (earlier === undefined) continue;
    const texts = splitLines(withoutBom(source));
    const byLine = groupBy(places, ({ line }) => line);
    const byFunctionLine = groupBy(places, ({ map, owner }) =>
      owner === 0 ? 0 : map.functions[owner]?.line,
    );
    for (const line of changedLinesOf(earlier.replace(/^#!.*/, ''), source)) {
      const code = texts[line - 1] ?? '';
      const holder = WITHOUT_CODE.test(code)
        ? undefined
        : (byFunctionLine.get(line)?.[0] ?? placeHolding(places, line));
      const ran = (byLine.get(line) ?? (holder ? [holder] : [])).filter(({ hits }) => hits > 0);
      const steps = ran.flatMap((place) => lastSteps.get(place) ?? []);
      const step = steps.length > 0 ? Math.max(...steps) : undefined;
      if (ran.length > 0) found.push({ file, line, code, places: ran, step });
    }
  }
  return found.sort((a, b) => (b.step ?? -1) - (a.step ?? -1));
}

function lastStepsByPlace(recording: Recording, end: number): Map<RecordedPlace, number> {
  const lastSteps = new Map<RecordedPlace, number>();
  for (let step = recording.first; step <= end; step++)
    if (recording.kindAt(step) === 'place') lastSteps.set(recording.placeAt(step), step);
  return lastSteps;
}

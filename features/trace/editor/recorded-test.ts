/** Asks a Jest to record a test, and finds the step at which that test failed. */
import type { JestProcess } from '../../../client/jest-process';
import type { Failure, FileResult, UnsavedCommand } from '../../../protocol/messages';
import { TetherError } from '../../../protocol/tether-error';
import { Moment } from './moment';
import { Recording } from './recording';

export type RecordRequest = Omit<Extract<UnsavedCommand, { type: 'record' }>, 'type'>;

export interface RecordedTest {
  recording: Recording;
  /** It holds only the recorded test. It has none if the test file reached the time limit before a test began. */
  result: FileResult;
  failure?: Failure & { step: number };
  warnings: string[];
}

export async function recordTest(
  jest: JestProcess,
  request: RecordRequest,
  signal?: AbortSignal,
): Promise<RecordedTest> {
  const {
    recording: packed,
    result,
    warnings = [],
  } = await jest.request({ type: 'record', ...request }, signal);
  if (!packed || !result)
    throw new TetherError('Jest has sent no recording. Update the jest-tether package.');
  const recording = new Recording(packed);
  if (recording.last < recording.first)
    throw new TetherError(
      "The test took no step that could be found in the project's source. Check that its transformer makes source maps.",
      'run-failed',
    );
  const count = (steps: number) => steps.toLocaleString('en-US');
  if (recording.first > 0)
    warnings.push(
      `The first ${count(recording.first)} steps were dropped, and the last ${count(recording.last + 1 - recording.first)} are kept.`,
    );
  const failure = result.tests[0]?.errors?.[0] ?? result.error;
  return {
    recording,
    result,
    failure: failure && { ...failure, step: stepOfFailure(recording, failure) },
    warnings,
  };
}

/**
 * If an error has left the test's own function, the failure is where that error was first thrown. A hook, a callback
 * and a snapshot fail in other ways, so then the failure's stack has to tell the line. Without either, it is the last
 * step.
 */
export function stepOfFailure(recording: Recording, { stack }: Pick<Failure, 'stack'>): number {
  const { last, runStart, testStart } = recording;
  const isThrow = (step: number) => recording.kindAt(step) === 'throw';
  const atLine = () => {
    for (const { file, line } of stack) {
      const step = recording.find(last, -1, (each) => {
        const place = recording.placeAt(each);
        const isOnLine = place.file === file && place.line <= line && line <= place.endLine;
        return each < runStart || (isOnLine && recording.kindAt(each) !== 'return');
      });
      if (step !== undefined && step >= runStart) return step;
    }
    return undefined;
  };
  const testEnd = recording.lastInFrame(testStart);
  let step = isThrow(testEnd) ? testEnd : (atLine() ?? last);
  if (!isThrow(step)) return step;
  const thrownAt = (each: number) => JSON.stringify(new Moment(recording, each).outcome.held);
  const thrown = thrownAt(step);
  for (;;) {
    const earlier = recording.find(step - 1, -1, isThrow);
    // The error was caught and thrown again unless the failing place has been running ever since.
    const hasPassedOn = earlier !== undefined && earlier > (recording.previousInFrame(step) ?? -1);
    if (!hasPassedOn || thrownAt(earlier) !== thrown) return step;
    step = earlier;
  }
}

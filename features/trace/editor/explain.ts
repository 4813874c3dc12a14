/** Records a test, and if it fails, compares it with its run on the base of the change. */
import type { JestProcess } from '../../../client/jest-process';
import { readIfPresent } from '../../../common/folders';
import { lineMoves } from '../../../common/line-moves';
import { splitLines, withoutBom } from '../../../common/text';
import type { UnsavedDocument } from '../../../protocol/messages';
import { TetherError } from '../../../protocol/tether-error';
import type { Change } from '../../check/editor/git';
import { type ChangedLine, changedLinesRun, type FoldedStep, lastStepsOf } from './explanation';
import { type Difference, firstDifference } from './first-difference';
import { type RecordedTest, type RecordRequest, recordTest } from './recorded-test';
import type { Recording } from './recording';

export interface Explanation extends RecordedTest {
  lastSteps: FoldedStep[];
  changedLines: ChangedLine[];
  /** The test's verdict with the base's modules. It is absent if the test was not run with them, or they lack it. */
  base?: 'passed' | 'failed';
  difference?: Difference;
}

export async function explainTest(
  jest: JestProcess,
  request: RecordRequest,
  pendingChange: Promise<Change>,
  signal?: AbortSignal,
): Promise<Explanation> {
  const [test, { files = [], problem }] = await Promise.all([
    recordTest(jest, request, signal),
    pendingChange,
  ]);
  const before = new Map(request.documents?.map(({ file }) => [file, readIfPresent(file) ?? '']));
  for (const { file, before: content, beforeRename } of files)
    if (content !== undefined) before.set(file, withoutBom((content ?? beforeRename ?? '').toString()));
  if (problem) test.warnings.push(problem);
  const changedLines = changedLinesRun(test, before);
  const compared = await compareWithBase(jest, request, test, { before, changedLines }, signal);
  return { ...test, lastSteps: lastStepsOf(test), changedLines, ...compared };
}

/**
 * The base's version of the changed modules runs as unsaved text. The test file is first left as it is, so that a new
 * test can be compared too.
 */
async function compareWithBase(
  jest: JestProcess,
  request: RecordRequest,
  { recording, result, warnings }: RecordedTest,
  { before, changedLines }: { before: Map<string, string>; changedLines: ChangedLine[] },
  signal?: AbortSignal,
): Promise<Pick<Explanation, 'base' | 'difference'>> {
  const [test] = result.tests;
  // On the base the test would run alone, so its verdict there would say nothing about the change.
  if (test?.status !== 'failed' || recording.hasEarlierTests) return {};
  const modules: UnsavedDocument[] = [];
  for (const [file, text] of before) {
    const { files = [] } = text ? await jest.ask({ type: 'dependents', file }) : {};
    if (files.some((each) => each.file === result.file)) modules.push({ file, text, version: 0 });
  }
  const sources = modules.filter(({ file }) => file !== result.file);
  const recordWith = (replaced: UnsavedDocument[]) => {
    const kept = request.documents?.filter(({ file }) => !replaced.some((each) => each.file === file)) ?? [];
    const include = [{ titles: test.titles, nth: test.nth }];
    const onBase = { ...request, project: result.project, include, documents: [...kept, ...replaced] };
    return recordTest(jest, onBase, signal).catch((error: unknown) => {
      if (error instanceof TetherError && ['no-match', 'run-failed', 'too-large'].includes(error.code))
        return undefined;
      throw error;
    });
  };
  let verdict: Explanation['base'];
  for (const replaced of [sources, sources.length < modules.length ? modules : []]) {
    const base = replaced.length > 0 ? await recordWith(replaced) : undefined;
    if (base?.failure) verdict = 'failed';
    if (!base || base.failure) continue;
    if (recording.first + base.recording.first > 0) {
      warnings.push('The two runs were not compared, because their first steps were dropped.');
      return { base: 'passed' };
    }
    const changed = new Set(changedLines.flatMap(({ places }) => places));
    const isChanged = (step: number) => changed.has(recording.placeAt(step));
    // A line that was removed, and a file without steps, such as JSON, have no step that shows where they take effect.
    const showsItsChanges = ({ file, text }: UnsavedDocument) => {
      const source = recording.places.find((place) => place.file === file)?.map.source;
      return source !== undefined && lineMoves(text, source).size === splitLines(text).length;
    };
    const firstChanged = replaced.every(showsItsChanges) ? recording.find(0, 1, isChanged) : undefined;
    const compare = (control?: Recording) =>
      firstDifference(recording, base.recording, { control, from: firstChanged });
    const difference = compare();
    const control = difference?.value && !isChanged(difference.step) ? await recordWith(replaced) : undefined;
    return { base: 'passed', difference: control ? compare(control.recording) : difference };
  }
  return { base: verdict };
}

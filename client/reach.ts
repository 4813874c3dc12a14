/**
 * Asks several Jests about the reach of one file and merges their answers, because in a monorepo each may know a part.
 */
import { mergeLineStates } from '../protocol/line-states';
import type { LineState, ReachingTest, ReachQuery, Reply } from '../protocol/messages';
import { fileAndTestKey } from '../protocol/results';
import type { JestProcess } from './jest-process';

/** Whether a Jest should answer for the unsaved text that this client sent in its last `run-unsaved` command. */
type IsUnsaved = (jest: JestProcess) => boolean;

export const linesOf = async (
  watchers: JestProcess[],
  file: string,
  isUnsaved?: IsUnsaved,
): Promise<LineState[]> => (await linesAndWarningsOf(watchers, file, isUnsaved)).lines;

/** Returns the file's line states, with warnings that say why some lines have no state. */
export async function linesAndWarningsOf(
  watchers: JestProcess[],
  file: string,
  isUnsaved?: IsUnsaved,
): Promise<{ lines: LineState[]; warnings: string[] }> {
  const replies = await ask(watchers, { type: 'lines', file }, isUnsaved);
  // A Jest that does not have the file answers with neither lines nor warnings.
  const lists = replies.flatMap(({ lines = [], warnings }) => (lines.length > 0 || warnings ? [lines] : []));
  return {
    lines: mergeLineStates(lists),
    warnings: [...new Set(replies.flatMap(({ warnings = [] }) => warnings))],
  };
}

export async function testsReaching(
  watchers: JestProcess[],
  file: string,
  line: number,
  isUnsaved?: IsUnsaved,
): Promise<ReachingTest[]> {
  const tests = (await ask(watchers, { type: 'reach', file, line }, isUnsaved)).flatMap(
    ({ tests = [] }) => tests,
  );
  return [...new Map(tests.map((test) => [fileAndTestKey(test), test])).values()];
}

/** If no watcher has reach on, all are asked anyway, because their refusal says how to turn it on. */
function ask(watchers: JestProcess[], query: ReachQuery, isUnsaved?: IsUnsaved): Promise<Reply[]> {
  const withReach = watchers.filter((jest) => jest.can('reach'));
  const asked = withReach.length > 0 ? withReach : watchers;
  return Promise.all(asked.map((jest) => jest.request({ ...query, unsaved: isUnsaved?.(jest) })));
}

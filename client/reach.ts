/** Asks several Jests about one file, as a monorepo needs. */
import { mergeLineStates } from '../protocol/line-states';
import type { LineState, ReachingTest, ReachQuery, Reply } from '../protocol/messages';
import { fileKey, testKey } from '../protocol/results';
import { TetherError } from '../protocol/tether-error';
import type { JestProcess } from './jest-process';

export async function linesOf(watchers: JestProcess[], file: string): Promise<LineState[]> {
  const lists = (await ask(watchers, { type: 'lines', file })).map(({ lines = [] }) => lines);
  // A Jest that does not have the file answers with no lines.
  return mergeLineStates(lists.filter((lines) => lines.length > 0));
}

export async function testsReaching(
  watchers: JestProcess[],
  file: string,
  line: number,
): Promise<ReachingTest[]> {
  const tests = (await ask(watchers, { type: 'reach', file, line })).flatMap(({ tests = [] }) => tests);
  return [...new Map(tests.map((test) => [fileKey(test) + testKey(test), test])).values()];
}

/** Where none has reach on, they are asked all the same: their refusal says how to turn it on. */
async function ask(watchers: JestProcess[], query: ReachQuery): Promise<Reply[]> {
  const able = watchers.filter((jest) => jest.can('reach'));
  const replies = await Promise.all(
    (able.length > 0 ? able : watchers).map((jest) => jest.send(query).reply),
  );
  const { error } = replies.find((reply) => reply.error) ?? {};
  if (error) throw new TetherError(error.message, error.code);
  return replies;
}

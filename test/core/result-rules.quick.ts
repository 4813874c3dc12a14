/** The small rules by which results are held back, run again and judged. */
import { hasFailed } from '../../cli/report/report';
import { ResultModel } from '../../client/result-model';
import { RerunQueue } from '../../project/routing/rerun-queue';
import type { FileRef } from '../../protocol/messages';
import { isCurrent, ResultStore } from '../../protocol/results';
import { TestEventBuffer } from '../../session/results/test-event-buffer';
import { WatcherMemory } from '../../watch-plugin/dispatch/watcher-memory';
import { verdict } from '../support/hub';

const refOf = (name: string) => ({ file: `/shop/${name}`, project: null });
const resultOf = (name: string, ...tests: ReturnType<typeof verdict>[]) => ({
  type: 'file-result' as const,
  ...refOf(name),
  tests,
});

afterEach(() => jest.useRealTimers());

test('after a change, a file is current only once each of its tests has run again', () => {
  const store = new ResultStore();
  const after = (...events: Parameters<ResultStore['apply']>[0][]) => {
    for (const event of events) store.apply(event);
    return isCurrent(store.get(refOf('a'))!);
  };
  expect(after(resultOf('a', verdict('one', 'passed'), verdict('two', 'passed')))).toBe(true);
  expect(after({ type: 'changed', changed: [], affected: [refOf('a')] })).toBe(false);
  expect(after(resultOf('a', verdict('one', 'passed'), verdict('two', 'not-run')))).toBe(false);
  expect(after(resultOf('a', verdict('one', 'not-run'), verdict('two', 'passed')))).toBe(true);
});

test.each([
  [{ tests: [{ status: 'passed' }, { status: 'skipped' }] }, false],
  [{ tests: [{ status: 'passed' }, { status: 'failed' }] }, true],
  [{ fileErrors: [{}] }, true],
  [{ runErrors: [{}] }, true],
])('the report %j has failed: %s', (report, expected) => {
  expect(hasFailed({ tests: [], fileErrors: [], ...report } as any)).toBe(expected);
});

test('a rerun takes the files that lack a current result, also one that has never run', async () => {
  const model = new ResultModel();
  const files = ['current', 'outdated', 'new'].map((name) => refOf(name).file);
  model.apply({ type: 'files', projects: [{ name: null, rootDir: '/shop', files }] }, 'jest');
  for (const name of ['current', 'outdated']) model.apply(resultOf(name, verdict('one', 'passed')), 'jest');
  model.markOutdated([refOf('outdated')]);
  const due = await new Promise<FileRef[]>((done) =>
    new RerunQueue(model, async (refs) => done(refs)).add(
      ['current', 'outdated', 'new', 'deleted'].map(refOf),
    ),
  );
  expect(due).toEqual([refOf('outdated'), refOf('new')]);
});

test("in a large run, a slow file's early verdicts arrive late but whole, and a quick file's never", () => {
  jest.useFakeTimers();
  const sent: string[] = [];
  const [slow, quick] = [0, 1].map(() => new TestEventBuffer({} as any, { isWatching: true, files: 100 }));
  slow.offer(() => sent.push('first'));
  quick.offer(() => sent.push('quick'));
  quick.drop();
  expect(sent).toEqual([]);
  jest.runAllTimers();
  slow.offer(() => sent.push('second'));
  expect(sent).toEqual(['first', 'second']);
});

test('a click leaves the files that the key f reruns, except one that it has mended', () => {
  const store = new ResultStore();
  const memory = new WatcherMemory(store);
  function failingAfter(statuses: Record<string, 'passed' | 'failed'>, isClick: boolean): string[] {
    for (const [name, status] of Object.entries(statuses))
      store.apply(resultOf(name, verdict('one', status)));
    const testResults = Object.entries(statuses).map(([name, status]) => ({
      testFilePath: refOf(name).file,
      numFailingTests: Number(status === 'failed'),
    }));
    memory.remember({ testResults, snapshot: {} } as any, isClick);
    const restored: any = { testResults: [] };
    memory.restoreFailures(restored);
    return restored.testResults.map(({ testFilePath }) => testFilePath);
  }
  failingAfter({ a: 'failed', b: 'failed' }, false);
  expect(failingAfter({ c: 'passed' }, true)).toEqual(['/shop/a', '/shop/b']);
  expect(failingAfter({ a: 'passed' }, true)).toEqual(['/shop/b']);
});

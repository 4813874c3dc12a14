import { DelayedRunStart, REDRAW_DELAY_MS } from '../../workspace/runs/delayed-run-start';

beforeEach(() => jest.useFakeTimers());
afterEach(() => jest.useRealTimers());

/** A run that has just been asked for. `sent` is what the editor has heard of it. */
function clicked() {
  const sent: string[] = [];
  const start = new DelayedRunStart(() => (sent.push('start'), sent));
  start.later((run) => run.push('spinner'));
  start.later((run) => run.push('output'));
  return { start, sent };
}

test('a quick verdict is sent at once, with nothing ahead of it but the start', () => {
  const { start, sent } = clicked();
  jest.advanceTimersByTime(REDRAW_DELAY_MS - 1);
  expect(sent).toEqual([]);
  start.now().push('verdict');
  expect(sent).toEqual(['start', 'verdict']);
  jest.advanceTimersByTime(1);
  expect(sent).toEqual(['start', 'verdict', 'spinner', 'output']);
});

test('a slow run shows once the first redraw is over, and nothing waits after that', () => {
  const { start, sent } = clicked();
  jest.advanceTimersByTime(REDRAW_DELAY_MS);
  expect(sent).toEqual(['start', 'spinner', 'output']);
  start.later((run) => run.push('more output'));
  start.now().push('verdict');
  expect(sent).toEqual(['start', 'spinner', 'output', 'more output', 'verdict']);
});

test('a run that ends within the hold loses nothing, and leaves no timer', () => {
  const { start, sent } = clicked();
  start.release();
  expect(sent).toEqual(['start', 'spinner', 'output']);
  expect(jest.getTimerCount()).toBe(0);
});

/** Moving through a recording, and choosing the steps that explain a failure. */
import { changedLinesRun, lastStepsOf } from '../../features/trace/editor/explanation';
import { firstDifference } from '../../features/trace/editor/first-difference';
import { Moment } from '../../features/trace/editor/moment';
import { Player } from '../../features/trace/editor/player';
import { stepOfFailure } from '../../features/trace/editor/recorded-test';
import type { Recording } from '../../features/trace/editor/recording';
import { pictureOf, recordingOf, stepAtLine } from './support';

const SOURCE = `function price(item) {
  let cents = item.cents
  if (cents > 100)
    cents -= 10
  return cents
}
const cart = { total: 0 }
let last
for (const cents of [50, 200, 70]) {
  last = price({
    cents })
  cart.total += last
}
check(cart.total)
function check(total) {
  throw new Error('expected more than ' + total)
}`;

async function playing(source = SOURCE) {
  const recording = await recordingOf(source);
  const failure = stepOfFailure(recording, { stack: [] });
  const player = new Player(recording, failure);
  const lines = () => pictureOf(recording, player.step).split(' ')[0];
  const after = (...moves: string[]) => moves.map((move) => (player[move](), lines()));
  const valueOf = (expression: string) => new Moment(recording, player.step).evaluate(expression);
  const watch = (name: string) => {
    const { variable } = new Moment(recording, player.step).variables.find((each) => each.name === name)!;
    player.setWatched([{ step: player.step, variable }]);
  };
  return { recording, failure, player, lines, after, valueOf, watch };
}

test('it opens where the error was thrown, and steps in both directions', async () => {
  const { lines, after } = await playing();
  expect(lines()).toBe('16<14');
  expect(after('stepBack', 'stepBack', 'stepBack')).toEqual(['14', '12', '10']);
  expect(after('stepIn', 'stepOver', 'stepBack', 'stepBack')).toEqual(['2<10', '3<10', '2<10', '10']);
  expect(after('stepIn', 'stepOut', 'stepBack', 'stepOver')).toEqual(['2<10', '12', '10', '12']);
  expect(after('continue', 'continue', 'stepOver', 'reverseContinue', 'stepBack')).toEqual([
    '16<14',
    '14',
    '14',
    '7',
    '7',
  ]);
});

test('a breakpoint stops in both directions, and one between statements moves to its statement', async () => {
  const { player, valueOf } = await playing();
  expect(player.setBreakpoints('/a.js', [1, 11, 99])).toEqual([2, 10, undefined]);
  player.setBreakpoints('/a.js', [5]);
  const stops = (move: 'continue' | 'reverseContinue', count: number) =>
    Array.from({ length: count }, () => `${player[move]()} ${valueOf('cents')?.text()}`);
  expect(stops('reverseContinue', 4)).toEqual([
    'breakpoint 70',
    'breakpoint 190',
    'breakpoint 50',
    'entry undefined',
  ]);
  expect(stops('continue', 2)).toEqual(['breakpoint 50', 'breakpoint 190']);
});

test('a data breakpoint goes back to the writes of that one variable or property', async () => {
  const { recording, player, after, valueOf, watch } = await playing();
  watch('last');
  expect([...after('reverseContinue'), valueOf('last')?.text()]).toEqual(['10', '190']);
  expect([...after('continue'), valueOf('last')?.text()]).toEqual(['12', '70']);

  player.setWatched([{ objectId: valueOf('cart')!.objectId!, key: 'total' }]);
  expect([...after('reverseContinue'), valueOf('cart.total')?.text()]).toEqual(['12', '50']);
  expect(after('reverseContinue', 'reverseContinue')).toEqual(['12', '7']);

  player.step = stepAtLine(recording, 4) + 1;
  watch('cents');
  expect(after('reverseContinue', 'reverseContinue', 'reverseContinue')).toEqual(['4<10', '2<10', '7']);
  player.step = stepAtLine(recording, 4);
  watch('item');
  expect([player.reverseContinue(), valueOf('item["cents"]')?.text()]).toEqual(['data breakpoint', '200']);
});

test('an error that is caught and thrown again fails at the second throw', async () => {
  const { lines } = await playing(`const fail = () => { throw new Error('expected') }
    try { fail() } catch (error) {
      throw error }`);
  expect(lines()).toBe('3');
});

test('a loop is folded into its last round, and only changed lines that ran are listed', async () => {
  const { recording, failure } = await playing();
  const test = { recording, failure: { step: failure } } as never;
  expect(
    lastStepsOf(test)
      .map(({ step, times }) => `${recording.placeAt(step).line}×${times}`)
      .join(' '),
  ).toBe('7×1 9×1 4×1 10×3 2×3 3×3 5×3 12×3 14×1 16×1');
  const unused = await playing(SOURCE.replace('200', '20'));
  const before = SOURCE.replace('200', '20')
    .replace('10\n', '20\n')
    .replace('cents })', 'cents, })')
    .replace('(item)', '(item = {})');
  const changed = changedLinesRun({ recording: unused.recording } as never, new Map([['/a.js', before]]));
  expect(changed.map(({ line }) => line)).toEqual([1, 11]);
});

describe('the first difference from the base', () => {
  const BASE = SOURCE.replace('const cart', 'const id = next(); const cart');
  const record = (source: string, id = 0) => recordingOf(source, { globals: { next: () => id } });
  const describe = (now: Recording, base: Recording, options = {}) => {
    const { step = 0, value, next } = firstDifference(now, base, options) ?? {};
    const what = value
      ? `${value.name} ${value.now.text()}/${value.base.text()}`
      : `${next?.now?.line}/${next?.base?.line}`;
    return value || next ? `${now.placeAt(step).line}: ${what}` : 'none';
  };

  test.each([
    ['a written value', 'cents -= 10', 'cents += 10', '4: cents 210/190'],
    ['a branch', '> 100', '> 60', '3: 4/5'],
    ['a returned value', 'return cents', 'return -cents', '5: return -50/50'],
    ['a nested value', '{ total: 0 }', '{ total: 1 }', '7: cart.total 1/0'],
    ['an added line', '  return cents', '  cents++\n  return cents', '5: cents 51/50'],
    ['moved lines and a renamed parameter', /^([^]*?)item([^]*?)item/, '\n\n$1thing$2thing', 'none'],
  ])('%s', async (_, from, to, expected) => {
    expect(describe(await record(BASE.replace(from, to)), await record(BASE))).toBe(expected);
  });

  test('a value that differs between two runs of the base is ignored', async () => {
    const [now, base] = [await record(BASE.replace('-= 10', '-= 20'), 1), await record(BASE, 2)];
    expect(describe(now, base)).toBe('7: id 1/2');
    expect(describe(now, base, { control: await record(BASE, 3) })).toBe('4: cents 180/190');
    expect(describe(now, base, { from: stepAtLine(now, 4) })).toBe('4: cents 180/190');
  });
});

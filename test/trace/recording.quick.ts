/** What a recording holds: the order of the steps, their stacks, and the values as they were. */
import fc from 'fast-check';
import { inspect } from 'node:util';
import { Moment } from '../../features/trace/editor/moment';
import { valuesOfStep } from '../../features/trace/editor/step-values';
import { COPY_LIMITS } from '../../protocol/recording/copy-rules';
import { pictureOf, recordingOf, stepAtLine, stepsOf, variablesAt } from './support';

const picturesOf = async (source: string, globals?: object) => {
  const recording = await recordingOf(source, { globals });
  return stepsOf(recording).map((step) => pictureOf(recording, step));
};

test('each step has its stack, and its variables before it runs', async () => {
  const source = `function add(list, item) {
      list.push(item)
      return list.length
    }
    const list = []
    if (add(list, 'a')) { let list = 1; list++ }`;
  expect(await picturesOf(source)).toEqual([
    '5',
    '6 list=[]',
    '2<6 list=[] item="a"',
    '3<6 list=["a"] item="a"',
    '3<6 return 1 list=["a"] item="a"',
    '6',
    '6 list=1',
    '6 return list=2',
  ]);
});

test('an async function keeps its caller and its own variables while others run', async () => {
  const source = `async function slow(id) {
      try { await Promise.reject(id) }
      catch (error) { return same(error) }
    }
    const same = (value) => value
    done = Promise.all([slow(1), slow(2)])`;
  expect((await picturesOf(source)).slice(2)).toEqual([
    '2<6 id=1',
    '2<6 id=2',
    '6 return',
    '3<6 id=1 error=1',
    '5<3<6 value=1',
    '5<3<6 return 1 value=1',
    '3<6 return 1 id=1 error=1',
    '3<6 id=2 error=2',
    '5<3<6 value=2',
    '5<3<6 return 2 value=2',
    '3<6 return 2 id=2 error=2',
  ]);
});

test('a loop that waits leaves no frame on the stack of what runs meanwhile', async () => {
  const source = `async function* two() { yield 1; yield }
    done = (async () => { for await (const each of two()) String(each) })()
    const later = () =>
      void 0
    done = Promise.all([done, ...[0, 1, 2, 3, 4, 5].map((turns) => wait(turns).then(later))])`;
  const wait = async (turns: number) => {
    while (turns-- > 0) await null;
  };
  const pictures = await picturesOf(source, { wait });
  expect(pictures.filter((each) => /^4\b/.test(each) && !each.includes('return'))).toEqual(
    Array(6).fill('4'),
  );
  expect(pictures.filter((each) => each.includes('each='))).toEqual([
    '2<2 each=1',
    '2<2 each=undefined',
    '2<2 return each=undefined',
  ]);
});

test.each([
  ['function f() {} var f; check(typeof f)', 'function'],
  ['function g() { "use strict"; return this } check(g())', undefined],
  ['check((() => ({ a: 1 }))().a)', 1],
  ['check(((a, b = () => a) => { var a = 2; return b() })(1))', 1],
  ['let n = 0; a: b: do n++\nwhile (n < 3)\ncheck(n)', 3],
  ['if (0) ; else if (1) check((function () { return (1, 2) })())', 2],
  [
    'class A { static #n = 1; static { for (const x of [2]) A.#n += x } static n() { return A.#n } } check(A.n())',
    3,
  ],
  ['with (new Proxy({}, { has: (_, name) => name !== "check" })) check(1)', 1],
  ['const deep = () => deep(); try { deep() } catch (error) { check(error.name) }', 'RangeError'],
])('%s does what it does without a recording', async (source, expected) => {
  const check = jest.fn();
  const recording = await recordingOf(source, { globals: { check } });
  expect(check.mock.calls).toEqual([[expected]]);
  expect(recording.stackAt(recording.last)).toHaveLength(1);
});

test("none of the user's getters or traps runs, and a private field is shown", async () => {
  const ran = jest.fn();
  const source = `class Box {
      #count = 1
      get #secret() { ran() }
      get [Symbol.toStringTag]() { ran() }
      look(isSure) { const when = new Date(0), list = Object.defineProperty([], 0, { get: ran })
        const own = { get lazy() { ran() }, proxy: new Proxy({}, new Proxy({}, { get: ran })), map: new Map([[when, new Set([1n])]]) }
        return isSure ? this.#secret : this.#count }
    }
    new Box().look(false)`;
  const recording = await recordingOf(source, { globals: { ran } });
  expect(variablesAt(recording, stepAtLine(recording, 7))).toBe(
    'isSure=false this.#count=1 when=1970-01-01T00:00:00.000Z list=[[Getter]] ' +
      'own={ lazy: [Getter], proxy: [Proxy], map: Map { 1970-01-01T00:00:00.000Z => Set { 1n } } }',
  );
  expect(ran).not.toHaveBeenCalled();
});

test('what is beyond the limits is marked as cut, and never shows an earlier content', async () => {
  const source = `const inner = { n: 1 }, long = Array(101).fill(0), text = 'x'.repeat(1001), circle = {}
    circle.self = circle
    const deep = { a: { b: { c: { d: { e: inner } } } } }
    hide(deep)`;
  const hide = (deep) => deep.a.b.c.d.e.n++;
  const recording = await recordingOf(
    source
      .replace('const inner = { n: 1 },', 'let inner = { n: 1 },')
      .replace('hide(', 'inner = null; hide('),
    { globals: { hide } },
  );
  const at = (expression: string) => new Moment(recording, recording.last).evaluate(expression)?.text();
  expect(at('deep')).toBe('{ a: { b: { c: { d: { e: { … } } } } } }');
  expect(at('deep.a.b.c.d.e.n')).toBeUndefined();
  expect(at('long')).toBe(`[${'0, '.repeat(COPY_LIMITS.entriesPerObject)}…]`);
  expect([at('long.length'), at('long[100]'), at('circle')]).toEqual([
    '101',
    undefined,
    '{ self: [Circular] }',
  ]);
  expect(at('text')).toBe(`"${'x'.repeat(COPY_LIMITS.stringLength)}"…`);
});

test('every value that is shown equals the live one, however the objects were changed', async () => {
  const name = fc.constantFrom('a', 'b', 'c');
  const statement = fc.oneof(
    fc.tuple(name, name, fc.nat(3)).map(([x, y, key]) => `${x}.k${key} = ${y}`),
    fc.tuple(name, fc.nat(3), fc.nat()).map(([x, key, n]) => `${x}.k${key} = ${n}`),
    fc
      .tuple(name, fc.nat(3))
      .map(([x, key]) => `${x} = Object(${x}.k${key}) === ${x}.k${key} ? ${x}.k${key} : {}`),
    fc.tuple(name, fc.nat(3)).map(([x, key]) => `delete ${x}.k${key}`),
    name.map((x) => `${x}.wide = wide()`),
    fc.constant('changeAll()'),
  );
  await fc.assert(
    fc.asyncProperty(fc.array(statement, { minLength: 10, maxLength: 25 }), async (statements) => {
      const [made, live]: [{ n: number }[], object[]] = [[], []];
      const wide = () =>
        Array.from({ length: 12 }, () => Array.from({ length: 30 }, () => made[made.push({ n: 0 }) - 1]));
      const globals = {
        wide,
        changeAll: () => made.forEach((each) => each.n++),
        look: (all) => live.push(structuredClone(all)),
      };
      const source = `let a = {}, b = {}, c = {}\n${statements.map((each) => `${each}\nlook({ a, b, c })`).join('\n')}`;
      const recording = await recordingOf(source, { globals });
      live.forEach((truth, nth) => {
        const compared = new Set<number>();
        const compare = ([key, value], holder) => {
          if (value.objectId === undefined)
            return void (
              value.text() !== inspect(holder[key]) && expect(value.text()).toBe(inspect(holder[key]))
            );
          if (compared.has(value.objectId)) return;
          compared.add(value.objectId);
          if (!value.isCut && value.entries.length !== Object.keys(holder[key]).length)
            throw new Error(`${key} has other keys`);
          for (const entry of value.entries) compare(entry, holder[key]);
        };
        const { variables } = new Moment(recording, stepAtLine(recording, 3 + 2 * nth));
        expect(variables).toHaveLength(3);
        for (const { name, value } of variables) compare([name, value], truth);
      });
    }),
    { seed: 1, numRuns: 12 },
  );
});

test('the oldest steps are dropped, but the stack of a loop still leads to its callers', async () => {
  const source = `const state = { turns: 0 }
    function spin() {
      while (state.turns < 11000)
        state.turns++
    }
    spin()`;
  const recording = await recordingOf(source, { mostSteps: 6000 });
  expect([recording.first, recording.last]).toEqual([10_000, 22_004]);
  expect(pictureOf(recording, recording.first)).toBe('3<6 state={ turns: 4999 }');
  expect(recording.places.find(({ line }) => line === 4)?.hits).toBe(11_000);
});

test('a step names what it read and wrote, as far as the recording shows it', async () => {
  const source = `const cart = { items: [{ price: 2 }], get tax() { return 1 } }, at = 0
    let total = 1
    total += cart.items[at].price + cart.tax
    cart.items.push(total)
    { const [first] = cart.items; first.price = cart.missing }
    return total`;
  const recording = await recordingOf(source);
  const valuesOn = (line: number, later = 0) =>
    valuesOfStep(recording, stepAtLine(recording, line) + later)
      .map(
        ({ name, value, isWritten, before }) =>
          `${name}${before ? ` ${before.text()}` : ''} ${isWritten ? '→' : '='} ${value.text(20)}`,
      )
      .join('; ');
  expect(valuesOn(3)).toBe('total 1 → 4; cart.items[at].price = 2; at = 0; cart.tax = [Getter]');
  expect(valuesOn(4)).toBe('cart.items [{ price: 2 }] → [{ price: 2 }, 4]; total = 4');
  expect(valuesOn(5, 1)).toMatch(/^cart = \{ items.*first\.price → undefined$/);
  expect(valuesOn(6)).toBe('total = 4; return → 4');
});

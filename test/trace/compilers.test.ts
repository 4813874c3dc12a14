/** A recording shows the same steps and variables, whichever compiler the source has gone through. */
import { COMPILERS } from '../support/compilers';
import { pictureOf, recordingOf, stepsOf } from './support';

const SOURCES: Record<string, string> = {
  'loops and blocks': `const a = 1;
    let sum = 0;
    outer: for (let i = 0; i < 2; i++) {
      const a = i + 5;
      if (i === 0) continue outer;
      else sum += a;
    }
    for (const item of [7, 8]) {
      [1].forEach(() => { sum += item; });
    }
    while (sum > 20)
      sum -= 20;
    switch (sum) {
      case 1: { const b = 2; sum = b; break; }
    }
    String(sum);`,
  'parameters and patterns': `function f(a, b = 2, { c } = { c: 3 }, ...rest) {
      const [x, y] = [a, b];
      return { ...{ x }, y, c: c?.d ?? rest.concat().length };
    }
    const g = (n) =>
      f(n, undefined, undefined, 4);
    g(1);`,
  classes: `class Base {
      constructor(size) {
        this.size = size;
      }
    }
    class Box extends Base {
      label = 'box';
      constructor() {
        super(2);
        this.items = [];
      }
      add(item) {
        return [item].map((each) =>
          this.items.push(each));
      }
    }
    new Box().add(5);`,
  errors: `function fail(code) {
      throw { code };
    }
    let caught;
    try {
      fail(1);
    } catch (error) {
      caught = error.code;
    } finally {
      caught += 1;
    }
    String(caught);`,
  exports: `export const limit = 3;
    export let count = 0;
    export function up() {
      count += limit;
      return count;
    }
    up();`,
};

const WAITING: Record<string, string> = {
  'async functions': `async function load(id) {
      const found = await id;
      return found + 1;
    }
    const twice = async (id) =>
      (await load(id)) * 2;
    done = (async () => {
      let total = 0;
      for (let turn = 0; turn < 2; turn++) {
        total += await twice(turn);
      }
      String(total);
    })();`,
  generators: `function* count(to) {
      let at = 0;
      while (at < to) {
        yield at++;
      }
    }
    const numbers = count(2);
    numbers.next();
    numbers.next();`,
};

/** The insides of a generator differ, and Babel for ES5 gathers a rest parameter only where it is first used. */
const UNLIKE = / numbers=.*|(?<=^2<.*) rest=\[4\]/;

async function picturesOf(source: string, compiler: string, hasEnds: boolean): Promise<string[]> {
  const recording = await recordingOf(source, { compile: COMPILERS[compiler] });
  return stepsOf(recording)
    .filter((step) => hasEnds || recording.kindAt(step) === 'place')
    .map((step) => pictureOf(recording, step).replace(UNLIKE, ''));
}

describe.each(Object.keys(COMPILERS))('through %s', (compiler) => {
  test.each(Object.entries(SOURCES))('%s take the steps of their source', async (_, source) => {
    const plain = await picturesOf(source.replaceAll('export ', ''), 'none', true);
    expect(plain.length).toBeGreaterThan(5);
    expect(await picturesOf(source, compiler, true)).toEqual(plain);
  });

  // A state machine does not show when its function ends.
  test.each(Object.entries(WAITING))('%s take the steps of their source', async (_, source) => {
    const hasEnds = !compiler.endsWith('ES5');
    expect(await picturesOf(source, compiler, hasEnds)).toEqual(await picturesOf(source, 'none', hasEnds));
  });
});

/** Makes random edits, runs what is outdated, and compares with a new stock Jest. SEED and EDITS choose another sequence. */
import { stockVerdicts } from '../runner/watcher';
import { createProject, type Files } from '../support/project';
import { mainlyOn } from '../support/tiers';
import { mutated, picker, randomMutation } from './mutations';
import { recordAll } from './support';

const seed = Number(process.env.SEED ?? 1);
const edits = Number(process.env.EDITS ?? 10);

const SOURCES: Files = {
  'money.js': `const CENTS = 100;
function round(amount) { return Math.round(amount * CENTS) / CENTS; }
function format(amount, sign = '$') { if (amount < 0) { return '-' + format(-amount); } return sign + round(amount); }
function* parts(amount) { yield Math.floor(amount); yield 2; }
const ZERO = format(0);
module.exports = { round, format, parts, ZERO, never() { return true; } };`,
  'cart.js': `const { round } = require('./money');
class Cart {
  static count = 0;
  items = this.empty();
  constructor() { Cart.count += 1; }
  empty() { return []; }
  add(price) { this.items.push(price); return this; }
  get total() { return round(this.items.reduce((sum, price) => { return sum + price; }, 0)); }
  async discount(code) { await null; return code === 'half' ? this.total / 2 : this.total; }
}
module.exports = { Cart, label: () => { return require('./money').format(7); } };`,
};

/** Each title is what the test file saw, so nearly any change of behaviour shows. */
const SEEN: Record<string, string> = {
  round: 'money.round(1.234)',
  format: 'money.format(-2)',
  parts: '[...money.parts(3.5)]',
  constant: 'money.ZERO + money.never.length',
  text: 'money.never',
  total: 'new cart.Cart().add(1).add(2).total + cart.Cart.count',
  label: 'cart.label()',
};

const FILES: Files = {
  ...SOURCES,
  ...Object.fromEntries(
    Object.entries(SEEN).map(([name, seen]) => [
      `${name}.test.js`,
      `const money = require('./money'), cart = require('./cart'); test('saw ' + (${seen}), () => {});`,
    ]),
  ),
  'discount.test.js': `let cart; beforeEach(() => { cart = new (require('./cart').Cart)().add(4); });
    test.concurrent('alone', async () => {});
    test.each([['half', 2], ['', 4]])('%s', async (code, total) => expect(await cart.discount(code)).toBe(total));`,
  'mocked.test.js': `jest.mock('./money'); test('t', () => expect(new (require('./cart').Cart)().total).toBeUndefined());`,
};

mainlyOn(30).test(
  `what is shown as current is what a new Jest gives, on Jest %i (seed ${seed})`,
  async (major) => {
    const project = createProject(major, FILES, { git: false });
    const watcher = await recordAll(project);
    const pick = picker(seed * 100 + major);
    const shown = new Set<string>();
    let spared = 0;
    for (let nth = 0; nth < edits; nth++) {
      const name = pick(Object.keys(SOURCES));
      // Each edit also undoes the last one of its file.
      const text = mutated(SOURCES[name], randomMutation(name, SOURCES[name], pick)!);
      const [outdated, stock] = await Promise.all([watcher.save(name, text), stockVerdicts(project)]);
      const verdicts = await watcher.runOutdated();
      expect({ text, outdated, verdicts }).toEqual({ text, outdated, verdicts: stock });
      spared += Object.keys(verdicts).length - outdated.length;
      shown.add(JSON.stringify(verdicts));
    }
    // Or the comparisons would prove nothing.
    expect(spared).toBeGreaterThan(edits);
    expect(shown.size).toBeGreaterThan(edits / 4);
  },
  edits * 30_000,
);

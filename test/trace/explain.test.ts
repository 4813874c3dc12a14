/** `jest-tether explain` on real Jests. */
import { shellProject } from '../shell/support';
import { configs, RAN } from '../support/project';
import { inLastTier, mainlyOn } from '../support/tiers';

const CART = `const RATE = 0.1;
function discount(amount) {
  if (amount >= 5000) return amount * RATE;
  return 0;
}
exports.total = async (items) => {
  let amount = 0;
  for (const item of items) {
    amount += item.price * item.count;
  }
  await null;
  return amount - discount(amount);
};
`;

const CART_TEST = `const { total } = require('./cart'); ${RAN}
let items;
beforeEach(() => { items = [{ price: 1000, count: 2 }]; });
test.each([[0, 2000], [2, 4500]])('adds %i', async (count, expected) => {
  items.push({ price: 1500, count });
  const sum = await total(items); ran('adds ' + count);
  expect(sum).toBe(expected);
});
`;

mainlyOn(30).test(
  'the guilty line is shown with its values, and no mark changes, on Jest %i',
  async (major) => {
    const { project } = shellProject(major, { 'cart.js': CART, 'cart.test.js': CART_TEST });
    project.edit('cart.js', '>=', '>');
    const { code, stdout } = await project.cli(['explain', 'cart.test.js']);
    expect(code).toBe(1);
    expect(stdout.replace(/ {2,}/g, '  ').replace(/^.*ran\(.*\n/m, '')).toBe(`FAIL cart.test.js:4 adds 2
  Error: expect(received).toBe(expected) // Object.is equality
  Expected: 4500
  Received: 5000

The changed lines that this test ran:
* cart.js:3  if (amount > 5000) return amount * RATE;  amount = 5000

The test passes on the base of the change. The two runs first differ here:
* cart.js:3  if (amount > 5000)  amount = 5000
  The run goes on with \`return 0;\` at cart.js:4, but on the base it goes on with \`return amount * RATE;\` at cart.js:3.

The last steps before the failure:
  cart.test.js:5  items.push({ price: 1500, count });  items = [{ price: 1000, count: 2 }] → [{ price: 1000, count: 2 }, { price: 150…, count = 2
  cart.test.js:6  const sum = await total(items);  items = [{ price: 1000, count: 2 }, { price: 150…, sum → 5000
  cart.js:7  let amount = 0;  amount → 0
  cart.js:8  for (const item of items) {  items = [{ price: 1000, count: 2 }, { price: 150…
  cart.js:9 ×2  amount += item.price * item.count;  amount = 2000 → 5000, item.price = 1500, item.count = 2
  cart.js:11  await null;
  cart.js:12  return amount - discount(amount);  amount = 5000, return → 5000
* cart.js:3  if (amount > 5000)  amount = 5000
  cart.js:4  return 0;  return → 0
  cart.test.js:1  require('fs').appendFileSync(process.env.SCRATCH + '/ran', n…  name = "adds 2", return → undefined
  cart.test.js:7  expect(sum).toBe(expected);  sum = 5000, expected = 4500
`);
    expect((await project.cli(['results', '--json'])).json.tests).toEqual([]);

    project.takeRan();
    const passing = await project.cli(['explain', 'cart.test.js', '--test', 'adds 0', '--json']);
    expect(project.takeRan()).toEqual(['adds 0']);
    expect([passing.code, passing.json.tests]).toMatchObject([0, [{ titles: ['adds 0'], status: 'passed' }]]);
    expect(passing.json.steps).toContainEqual({
      file: project.path('cart.js'),
      line: 3,
      changed: true,
      values: [{ name: 'amount', text: '2000' }],
    });
    expect((await project.cli(['value', 'cart.js', '12', '--test', 'adds 2'])).stdout).toBe(
      'cart.test.js  adds 2 (failed)\n  return 5000\n    amount is 5000\n    discount(amount) is 0\n',
    );
    expect((await project.cli(['value', 'cart.js', '12', '--test', 'adds'])).code).toBe(2);
  },
);

inLastTier(() => {
  test.each([29, 30])(
    'what cannot be explained has a cause, and what is doubtful a warning, on Jest %i',
    async (major) => {
      const { project } = shellProject(major, {
        '.vscode/settings.json': '{ "jestTether.liveTimeout": 2 }',
        'spin.js':
          'exports.spin = (n) => {\n  while (n > 0)\n    n += 1;\n};\nexports.match = (text) => /^(a+)+$/.test(text);\n',
        'loop.test.js': `const { spin, match } = require('./spin');\ntest('spins', () => spin(1));\ntest('matches', () => match('a'.repeat(80) + 'b'));`,
        'after.test.js': "test('a', () => {});\nafterAll(() => {\n  throw new Error('late');\n});",
        'broken.test.js': "require('./missing'); test('a', () => {});",
        'order.test.js': `let count = 0; const flag = process.env.SCRATCH + '/flag', fs = require('fs');
        test('first', () => { count++; });
        test('second', () => expect(count).toBe(0));
        test('flaky', () => { const was = fs.existsSync(flag); fs.writeFileSync(flag, ''); expect(was).toBe(true); });
        test.skip('skipped', () => {});
        test('snapshot', () => { expect(1).toMatchSnapshot(); });`,
      });
      const explain = (...args: string[]) => project.cli(['explain', '--json', ...args]);
      const refusal = async (...args: string[]) => {
        const { code, json } = await explain(...args);
        return `${code} ${json.error.message}`;
      };
      expect(await refusal('broken.test.js')).toMatch(
        /^2 broken.test.js fails before the test can run:\s+Error: Cannot find module/,
      );
      expect(await refusal('spin.js')).toMatch(
        /^2 Jest does not take spin.js for a test file. Run .*loop.test.js/,
      );
      expect(await refusal('order.test.js', '--test', 'third')).toMatch(
        /^2 No test matches the full name "third"/,
      );
      expect(await refusal('order.test.js', '--line', '5')).toMatch(
        /^2 The chosen test of order.test.js is skipped/,
      );
      expect((await explain('order.test.js', '--line', '6')).code).toBe(0);
      expect(project.git('status', '--short')).toBe('');

      const late = await explain('after.test.js');
      expect([late.code, late.json.steps.at(-1).line]).toEqual([1, 3]);

      project.edit('order.test.js', 'count++', 'count += 1');
      await project.cli(['run', 'order.test.js']);
      const { json: ordered } = await explain('order.test.js');
      expect(ordered.base).toBeUndefined();
      expect(ordered).toMatchObject({
        tests: [{ titles: ['second'], status: 'failed' }],
        warnings: ['This test passes when it runs alone, so the tests before it were recorded too.'],
      });
      expect((await explain('order.test.js', '--test', 'flaky')).json.warnings).toEqual([
        expect.stringMatching(/^"flaky" passed in the recording, but failed in the real run/),
      ]);

      for (const [name, lines] of [
        ['spins', [2, 3]],
        ['matches', [5]],
      ] as const) {
        const { code, json } = await explain('loop.test.js', '--test', name);
        expect([code, json.tests[0].errors[0].message]).toEqual([
          1,
          expect.stringMatching(/^The recording was stopped after 2 s/),
        ]);
        expect(json.steps.flatMap(({ file, line }) => (file.endsWith('spin.js') ? line : [])).sort()).toEqual(
          lines,
        );
      }
    },
  );

  const SOURCE =
    'export function half(count) {\n  const rest = count % 2;\n  return (count + rest) / 2;\n}\n';
  const testOf = (imported: string, call = 'half(3)') =>
    `import { half } from '${imported}';\ntest('halves', () => {\n  expect(${call}).toBe(1);\n});\n`;
  test.each([
    ['ts-jest', 29, 'ts', "preset: 'ts-jest'", { 'a.test.ts': testOf('./half'), 'tsconfig.json': '{}' }, {}],
    ['SWC', 'swc', 'ts', "transform: { '\\\\.ts$': '@swc/jest' }", { 'a.test.ts': testOf('./half') }, {}],
    [
      'ES modules',
      30,
      'mjs',
      "transform: {}, testMatch: ['**/*.test.mjs']",
      { 'a.test.mjs': testOf('./half.mjs') },
      { NODE_OPTIONS: '--experimental-vm-modules' },
    ],
    [
      'JSX in jsdom',
      'react',
      'js',
      "testEnvironment: 'jsdom'",
      {
        'babel.config.json':
          '{ "presets": ["@babel/preset-env", ["@babel/preset-react", { "runtime": "automatic" }]] }',
        'a.test.js': `import { render } from '@testing-library/react'; const Half = ({ of }) => <b>{half(of)}</b>;\n${testOf('./half', '+render(<Half of={3} />).container.textContent')}`,
      },
      {},
    ],
    [
      'Jest 28',
      28,
      'js',
      '',
      { 'a.test.js': testOf('./half').replace(/import (.*) from (.*);/, 'const $1 = require($2);') },
      {},
    ],
  ])('the first difference is found with %s', async (_, install, ending, options, files, env) => {
    const source =
      install === 28
        ? SOURCE.replace('export function half', 'exports.half = function')
        : SOURCE.replace('count)', ending === 'ts' ? 'count: number)' : 'count)');
    const { project } = shellProject(install as number, {
      ...files,
      'jest.config.js': configs.stock(options),
      [`half.${ending}`]: source.replace('+', '-'),
    });
    project.write({ [`half.${ending}`]: source });
    const { json } = await project.cli(['explain', '--json', `a.test.${ending}`], env);
    expect(json.difference).toEqual({
      file: project.path(`half.${ending}`),
      line: 3,
      changed: true,
      values: [
        { name: 'count', text: '3' },
        { name: 'rest', text: '1' },
        { name: 'return', text: '2', written: true },
      ],
      value: { name: 'return', text: '2', base: '1' },
    });
  });
});

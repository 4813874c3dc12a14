/** The state of each line, and the tests that reach one. */
import { configs, createProject } from '../support/project';
import { tiered } from '../support/tiers';
import { recordAll } from './support';

const PRICE = `const RATE = 2;
export function price(amount, coupon) {
  if (amount < 0) {
    throw new Error('negative');
  }
  const off = coupon?.off;
  return off === undefined ? amount * RATE : 0;
}
export const never = () => 0;
export async function broken() {
  // A remark.
  return [
    1,
  ];
}`;

const FILES = {
  'price.ts': PRICE,
  'unused.ts': 'export const unused = () => {\n  return 1;\n};',
  'a.test.ts': `import { price } from './price';
    test('doubles', () => expect(price(1)).toBe(2));
    test('calls nothing', () => {});`,
  'b.test.ts': `import { broken } from './price';
    describe('group', () => { beforeAll(broken); test('fails', () => expect(1).toBe(2)); });
    test('passes', async () => { await broken(); });`,
};

const TRANSFORMERS = {
  Babel: [
    'react',
    `transform: { '\\\\.ts$': ['babel-jest', { presets: [['@babel/preset-env', { targets: { node: 6 } }]] }] }`,
  ],
  'ts-jest': [
    29,
    `transform: { '\\\\.ts$': ['ts-jest', { diagnostics: false, tsconfig: { target: 'es2015', types: [], lib: ['es5'] } }] }`,
  ],
  SWC: ['swc', `transform: { '\\\\.ts$': ['@swc/jest', { jsc: { target: 'es2015' } }] }`],
} as const;

const PICTURE = `passed      const RATE = 2;
passed      export function price(amount, coupon) {
partial       if (amount < 0) {
unreached       throw new Error('negative');
              }
passed        const off = coupon?.off;
partial       return off === undefined ? amount * RATE : 0;
            }
unreached   export const never = () => 0;
failed      export async function broken() {
              // A remark.
failed        return [
                1,
              ];
            }`.split('\n');

tiered(
  ['ts-jest'],
  Object.keys(TRANSFORMERS).filter((name) => name !== 'ts-jest'),
).test('lines have the states of their source, through %s', async (name) => {
  const [jest, transform] = TRANSFORMERS[name];
  const project = createProject(jest, { ...FILES, 'jest.config.js': configs.runner(transform) });
  const watcher = await recordAll(project);
  expect(await watcher.picture('price.ts')).toEqual(PICTURE);
});

test('the command line says who reaches a line, follows edits, and runs what is outdated', async () => {
  const project = createProject(29, {
    ...FILES,
    'jest.config.js': configs.runner(TRANSFORMERS['ts-jest'][1]),
  });
  const watcher = await recordAll(project);
  const titlesOf = async (...args: string[]) =>
    (await project.cli([...args, '--json'])).json.tests.map(({ titles }) => titles.join(' '));
  const runs: unknown[] = [];
  watcher.client.on('event', (event) => event.type === 'run-start' && runs.push(event));

  expect(await titlesOf('reach', 'price.ts', '7')).toEqual(['doubles']);
  expect(await titlesOf('reach', 'price.ts', '13')).toEqual(['group fails', 'passes']);
  expect(await titlesOf('reach', 'price.ts', '9')).toEqual([]);
  expect(await titlesOf('reach', 'price.ts', '1')).toHaveLength(4);
  expect((await project.cli(['lines', 'unused.ts'])).stdout).toBe(
    '1 unreached | export const unused = () => {\n2 unreached |   return 1;\n3           | };\n',
  );
  expect(await watcher.edit('price.ts', 'const RATE', '// One.\n// Two.\nconst RATE')).toEqual([]);
  expect((await watcher.picture('price.ts')).slice(2)).toEqual(PICTURE);
  expect(await project.cli(['run', '--outdated'])).toMatchObject({ code: 0, stdout: '0 passed, 0 failed\n' });
  expect(runs).toEqual([]);

  expect(await watcher.edit('price.ts', '  const off', '  amount += 1;\n  const off')).toEqual(['a']);
  const { lines } = (await project.cli(['lines', 'price.ts', '--json'])).json;
  expect(lines.filter(({ line }) => line === 9 || line === 15)).toEqual([
    { line: 9, state: 'passed', outdated: true },
    { line: 15, state: 'failed' },
  ]);
  expect(await titlesOf('run', '--outdated')).toEqual(['doubles', 'calls nothing']);
  expect(await watcher.picture('price.ts')).toContain('failed        amount += 1;');

  await watcher.edit('price.ts', 'const RATE', '}{\nconst RATE');
  expect(await watcher.picture('price.ts')).toContain('(failed)      amount += 1;');
  for (const [args, cause] of [
    [['reach', 'price.ts'], 'takes a FILE and a LINE'],
    [['reach', 'price.ts', '99'], 'ends at line 19'],
    [['lines', 'missing.ts'], 'There is no file'],
  ] as const)
    expect(await project.cli([...args])).toMatchObject({ code: 2, stderr: expect.stringContaining(cause) });
});

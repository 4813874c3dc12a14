/** The state of each line, and the tests that reach one. */
import { configs, createProject } from '../support/project';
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

test.each(Object.keys(TRANSFORMERS))('lines have the states of their source, through %s', async (name) => {
  const [jest, transform] = TRANSFORMERS[name];
  const project = createProject(jest, { ...FILES, 'jest.config.js': configs.runner(transform) });
  const watcher = await recordAll(project);
  expect(await watcher.picture('price.ts')).toEqual(PICTURE);
});

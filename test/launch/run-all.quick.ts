/** Which Jests belong to "all tests", as read from the `test` script. */
import { resolveSettings } from '../../project/settings/settings';
import { findSetups } from '../../project/setups/setups';
import { folderWith } from './folder-with';

async function inRunAll(files: Record<string, object | string>): Promise<string[]> {
  const setups = await findSetups(folderWith(files), resolveSettings('shop', {}, {}));
  return setups.filter(({ isInRunAll }) => isInRunAll).map(({ name }) => name);
}

const WORKSPACES = { workspaces: ['packages/*'], jest: {} };
test.each<[string, object, string[]]>([
  ['starts Jest', { ...WORKSPACES, scripts: { test: 'tsc && jest', e2e: 'jest -c e2e.js' } }, ['shop']],
  [
    'runs two configs',
    { ...WORKSPACES, scripts: { test: 'jest && npm run e2e', e2e: 'jest -c e2e.js' } },
    ['shop', 'shop (e2e.js)'],
  ],
  ['also hands on', { ...WORKSPACES, scripts: { test: 'jest && lerna run test' } }, ['shop', 'packages/a']],
  ['only hands on', { workspaces: ['packages/*'], scripts: { test: 'turbo test' } }, ['packages/a']],
  [
    'hands on two scripts',
    { workspaces: ['packages/*'], scripts: { test: 'acme --tasks=test,test:e2e' } },
    ['packages/a', 'packages/e2e'],
  ],
  ['is missing', WORKSPACES, ['shop', 'packages/a', 'packages/e2e', 'tools']],
])('the set-ups of Run All where the test script %s', async (_, manifest, expected) => {
  const names = await inRunAll({
    'package.json': manifest,
    'e2e.js': '',
    'tools/jest.config.js': '',
    'packages/a/package.json': { scripts: { test: 'jest' } },
    'packages/a/bench/jest.config.js': '',
    'packages/e2e/package.json': { scripts: { 'test:e2e': 'jest' } },
  });
  expect(names).toEqual(expected);
});

const [A, B] = ['packages/a', 'packages/b'];
test.each<[string, string[]]>([
  ['npm test --workspaces', [A, B]],
  ['npm test -w @shop/a', [A]],
  ['npm run test --workspace=packages/b', [B]],
  ['npm t --prefix client', ['client']],
  ['yarn workspace @shop/b test', [B]],
  ['cd client && npm test', ['client']],
  ['(cd client && npm test) && npm test -w packages/a', ['client', A]],
  ['pnpm --filter @shop/a test', [A]],
  ["pnpm -r --filter '!@shop/a' test", [B]],
  ['lerna run test --ignore @shop/b', [A]],
  // A choice that cannot be read counts for every member, so that none passes unseen.
  ["pnpm --filter '...[main]' test", [A, B]],
  ['lerna run test --scope @shop/a --include-dependents', [A, B]],
  ['npm run test:unit --workspaces --if-present', [B]],
])('the test script `%s` hands on to %j', async (script, expected) => {
  const names = await inRunAll({
    'package.json': { workspaces: ['packages/*'], scripts: { test: script } },
    'client/package.json': { scripts: { test: 'jest' } },
    'packages/a/package.json': { name: '@shop/a', scripts: { test: 'jest' } },
    'packages/b/package.json': { name: '@shop/b', scripts: { test: 'jest', 'test:unit': 'jest -c unit.js' } },
    'packages/b/unit.js': '',
  });
  expect(names).toEqual(expected);
});

test.each<[object, string[]]>([
  [{ test: 'jest', posttest: 'jest -c e2e.js' }, ['shop', 'shop (e2e.js)']],
  [{ pretest: 'jest -c e2e.js', test: 'jest' }, ['shop', 'shop (e2e.js)']],
  [{ test: 'MODE=a jest && MODE=b jest' }, ['shop', 'shop (test, call 2)']],
  [{ test: 'jest unit && jest integration' }, ['shop', 'shop (test, call 2)']],
  [{ test: 'jest --shard=1/2 && jest --shard=2/2' }, ['shop']],
  [{ test: 'ng test' }, ['shop']],
])('each Jest of the scripts %j is a part', async (scripts, expected) => {
  const names = await inRunAll({
    'package.json': { scripts, jest: {} },
    'e2e.js': '',
    'example/package.json': { scripts: { test: 'jest' } },
  });
  expect(names).toEqual(expected);
});

test('packages that share one config file are each a part', async () => {
  const member = { scripts: { test: 'jest -c ../../jest.base.js --rootDir .' } };
  const names = await inRunAll({
    'package.json': { workspaces: ['packages/*'], scripts: { test: 'npm test --workspaces' } },
    'jest.base.js': '',
    'packages/a/package.json': member,
    'packages/b/package.json': member,
  });
  expect(names).toEqual([A, B]);
});

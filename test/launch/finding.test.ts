import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { invocationOf, jestCommand } from '../../launch/command';
import { findJestCall } from '../../project/jest-call';
import { resolveSettings } from '../../launch/settings';
import { candidatesFor, findSetups } from '../../launch/setups';
import { templatesFor } from '../../launch/templates';
import { folderWith } from './folder-with';

const setupsOf = (root: string, ours = {}, theirs = {}) =>
  findSetups(root, resolveSettings('shop', ours, theirs));
const names = (setups: { name: string }[]) => setups.map(({ name }) => name);

describe('the step of a script that starts Jest', () => {
  const scripts = { unit: 'jest --silent', loop: 'npm run loop', lint: 'eslint .', jest: 'jest -i' };
  const find = (text: string) =>
    findJestCall(text, { scripts, startsJest: (file) => file === 'scripts/test.js' });

  test.each([
    ['jest', 'jest'],
    ['tsc && jest --ci; echo done', 'jest --ci'],
    ['jest -t "a && b" 2>&1 | tee log', 'jest -t "a && b"'],
    ['npm run lint && npm run unit -- --bail', 'jest --silent --bail'],
    ['TZ=UTC yarn -s unit', 'TZ=UTC jest --silent'],
    ['yarn jest', 'jest -i'],
    ['jest --clearCache && dotenv -e .env -- jest', 'dotenv -e .env -- jest'],
    ['cd app && export ROOT=$(pwd -P) && npx jest', 'cd app && export ROOT=$(pwd -P) && npx jest'],
    ['node --expose-gc node_modules/jest/bin/jest.js', 'node --expose-gc node_modules/jest/bin/jest.js'],
    ['craco test --env=jsdom', 'craco test --env=jsdom'],
    ['node scripts/test.js', 'node scripts/test.js'],
  ])('%s', (script, text) => {
    expect(find(script)).toMatchObject({ text, nodeOptions: undefined });
  });

  test.each([
    ['NODE_OPTIONS=--a jest', 'jest', '--a'],
    [`cross-env 'NODE_OPTIONS=--a --b' CI=1 jest`, 'cross-env CI=1 jest', `'--a --b'`],
    ['export NODE_OPTIONS="$NODE_OPTIONS --a" && npm run unit', 'jest --silent', '"$NODE_OPTIONS --a"'],
  ])('%s gives up its NODE_OPTIONS', (script, text, nodeOptions) => {
    expect(find(script)).toMatchObject({ text, nodeOptions });
  });

  test.each([
    'mocha',
    'echo jest',
    'npm run loop',
    'npm run unit --workspaces',
    'react-scripts build',
    'node build.js',
    'npm run constructor',
    '"${',
  ])('%s has none', (script) => expect(find(script)).toBeUndefined());
});

test('set-ups are found in workspaces, but not where a config only serves others', async () => {
  const root = folderWith({
    'package.json': { scripts: { test: 'turbo test' }, devDependencies: { jest: '*' } },
    'package-lock.json': {},
    'jest.config.base.js': '',
    'apps/api/package.json': {
      scripts: {
        'test:e2e:ci': 'jest -c test/jest-e2e.json --ci',
        'test:e2e': 'jest -c test/jest-e2e.json',
        test: 'jest',
      },
    },
    'apps/api/test/jest-e2e.json': {},
    'apps/site/package.json': '\uFEFF{ "scripts": { "test": "react-scripts test" } }',
    'apps/vite/package.json': { scripts: { test: 'vitest' } },
    'apps/broken/package.json': '{ "scripts": ',
    'libs/own/package.json': { scripts: { test: 'jest --config=jest.unit.config.js' } },
    'libs/own/jest.config.js': '',
    'libs/own/jest.unit.config.js': '',
    'node_modules/dep/jest.config.js': '',
  });
  const setups = await setupsOf(root);
  expect(setups.map(({ name, call }) => `${name}: ${call?.text}`)).toEqual([
    'apps/api: jest',
    'apps/api (test/jest-e2e.json): jest -c test/jest-e2e.json',
    'apps/site: react-scripts test',
    'libs/own: jest --config=jest.unit.config.js',
  ]);
  const first = (path: string) => candidatesFor(setups, join(root, path))[0]?.name;
  expect(first('apps/api/src/a.spec.ts')).toBe('apps/api');
  expect(first('apps/api/test/a.e2e-spec.ts')).toBe('apps/api (test/jest-e2e.json)');
  expect(first('apps/vite/a.test.ts')).toBeUndefined();

  expect((await setupsOf(join(root, 'apps/api/src'))).map(({ cwd }) => cwd)).toContain(
    join(root, 'apps/api'),
  );
  expect(names(await setupsOf(root, {}, { rootPath: 'apps/site' }))).toEqual(['apps/site']);
  expect(names(await setupsOf(root, { command: 'npm test' }))).toEqual(['shop']);
  expect(await setupsOf(root, {}, { enable: false })).toEqual([]);
  expect((await templatesFor(root))[0]).toMatchObject({
    label: 'Workspaces or several configs',
    entries: [{ command: 'npm test --', cwd: 'apps/api' }, { command: 'npm run test:e2e --' }, {}, {}],
  });
});

test('a package that only has Jest installed is left to the config at the root', async () => {
  const root = folderWith({
    'package.json': { jest: {} },
    'a/package.json': { devDependencies: { jest: '*' } },
  });
  expect(names(await setupsOf(root))).toEqual(['shop']);
});

test('the command gets its variables, and flags arrive as they were given', async () => {
  const root = folderWith({
    'package.json': { scripts: { test: 'jest' } },
    '.npmrc':
      '\uFEFFnode-options=--old\r\nnode-options = --no-${KIND} ; quiet\r\n[other]\r\nnode-options=--not-ours\r\n',
    'node_modules/.bin/jest': '#!/bin/sh\nprintf "%s\\n" "$NODE_OPTIONS" "$HERE" "$@"\n',
  });
  const theirs = {
    jestCommandLine: 'npm test --',
    nodeEnv: { HERE: '${workspaceFolder}/x', KIND: 'warnings' },
    useDashedArgs: true,
  };
  const command = await jestCommand((await setupsOf(root, {}, theirs))[0]);
  const hostile = `--testNamePattern=it's $(touch x) "A" \\d`;
  const { file, args } = invocationOf(command, ['--runInBand', hostile]);
  expect(
    execFileSync(file, args, { cwd: command.cwd, env: command.env, encoding: 'utf8' }).split('\n'),
  ).toEqual([
    '--no-warnings',
    `${root}/x`,
    '--run-in-band',
    hostile.replace('NamePattern', '-name-pattern'),
    '',
  ]);
});

test('a project that is not installed is told to use its own package manager', async () => {
  const root = folderWith({ 'package.json': { scripts: { test: 'craco test' } }, 'pnpm-lock.yaml': '' });
  await expect(jestCommand((await setupsOf(root))[0])).rejects.toThrow(
    /craco is not installed in .* Run "pnpm install"/,
  );
});

test('the templates cover each kind of project, the fitting one first', async () => {
  const root = folderWith({ 'package.json': { scripts: { test: 'jest' } }, '.pnp.cjs': '', 'yarn.lock': '' });
  const templates = await templatesFor(root);
  expect(templates[0]).toEqual({
    label: "Yarn Plug'n'Play",
    fits: true,
    entries: [{ command: 'yarn jest' }],
  });
  expect(templates.map(({ label, entries }) => `${label}: ${entries[0].command}`).sort()).toEqual([
    'Create React App: yarn react-scripts test',
    'Next.js: yarn test',
    'Nx: yarn nx test shop --skip-nx-cache',
    'Other: ',
    'Plain Jest: yarn test',
    'Workspaces or several configs: yarn test',
    "Yarn Plug'n'Play: yarn jest",
  ]);
});

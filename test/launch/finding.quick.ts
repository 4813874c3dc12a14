import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { jestCommand } from '../../project/launch/command';
import { findJestCall } from '../../project/scripts/jest-call';
import { inShell, quote } from '../../project/scripts/shell';
import { resolveSettings } from '../../project/settings/settings';
import { candidatesFor } from '../../project/routing/claim-order';
import { findSetups } from '../../project/setups/setups';
import { templatesFor } from '../../project/setups/templates';
import { folderWith } from './folder-with';

const setupsOf = (root: string, ours = {}, theirs = {}) =>
  findSetups(root, resolveSettings('shop', ours, theirs));
const names = (setups: { name: string }[]) => setups.map(({ name }) => name);

describe('the step of a script that starts Jest', () => {
  const scripts = {
    unit: 'jest --silent',
    loop: 'npm run loop',
    lint: 'acme check',
    jest: 'jest -i',
    both: 'eslint . && A=1 jest',
    'check:a': 'eslint .',
    'check:b': 'jest b',
    hooked: 'jest',
    prehooked: 'npm run lint && node make.js',
  };
  function find(text: string, dialect: 'posix' | 'cmd' = 'posix') {
    const folder = folderWith({ 'scripts/test.js': "require('jest').run()", 'run.sh': 'exec jest' });
    return findJestCall(text, { folder, scripts, dialect });
  }

  test.each([
    ['jest', 'jest'],
    ['tsc && jest --ci; echo done', 'jest --ci'],
    ['jest -t "a && b" 2>&1 | tee log', 'jest -t "a && b"'],
    ['jest > out.txt --ci', 'jest --ci'],
    ['npm run lint && npm run unit -- --bail', 'jest --silent --bail'],
    ['TZ=UTC yarn -s unit', 'TZ=UTC jest --silent'],
    ['dotenv -- npm run both', "dotenv -- sh -c 'A=1 jest'"],
    ['yarn jest', 'jest -i'],
    ['jest --clearCache && dotenv -e .env -- jest', 'dotenv -e .env -- jest'],
    ['cd app && export ROOT=$(pwd -P) && npx jest', 'cd app && export ROOT=$(pwd -P) && npx jest'],
    ['(export A=1 && eslint . && jest)', 'export A=1 && jest'],
    ['(cd docs && make) && jest', 'jest'],
    ['set -a; [ -f .env ] && source .env; tsc; jest', 'set -a; [ -f .env ] && source .env; jest'],
    ['A=1; cd app || exit 1; jest', 'A=1; cd app || exit 1; jest'],
    ['NODE_OPTIONS="-r $PWD/a.js" jest', 'NODE_OPTIONS="-r $PWD/a.js" jest'],
    ['run-s -l lint unit', 'jest --silent'],
    ['cross-env A=1 any-runner "check:*"', 'cross-env A=1 jest b'],
    ['pnpm run /^check:/', 'jest b'],
    ['node --expose-gc node_modules/jest/bin/jest.js', 'node --expose-gc node_modules/jest/bin/jest.js'],
    ['craco test --env=jsdom', 'craco test --env=jsdom'],
    ['node scripts/test.js', 'node scripts/test.js'],
  ])('%s', (script, text) => {
    expect(find(script)).toMatchObject({ text, sign: 'jest', nodeOptions: undefined });
  });

  test.each([
    ['ng test', 'ng test', 'unknown'],
    ['npm run lint && tsc && acme && node build.js', 'acme', 'unknown'],
    ['serve & cd a && one || two', "serve & sh -c 'cd a && one' || cd a && two", 'unknown'],
    ['cd app && npm run unit', 'cd app && npm run unit', 'unknown'],
    ['npm run unit --workspaces', 'npm run unit --workspaces', 'unknown'],
    ['with-server unit 8080 jest.js.map', 'with-server unit 8080 jest.js.map', 'unknown'],
    ['reset-database && ./run.sh', './run.sh', 'wrapper'],
    ['cross-env-shell "NODE_OPTIONS=--a jest"', 'cross-env-shell "NODE_OPTIONS=--a jest"', 'wrapper'],
    ["bash -c 'source .env.test; jest'", "bash -c 'source .env.test; jest'", 'wrapper'],
    ['if [ "$CI" ]; then jest --ci; else jest; fi', 'if [ "$CI" ]; then jest --ci; else jest; fi', 'wrapper'],
  ])('%s cannot be seen through', (script, text, sign) => {
    expect(find(script)).toMatchObject({ text, sign, nodeOptions: undefined });
  });

  test.each([
    ['NODE_OPTIONS=--a jest', 'jest', '--a'],
    [`cross-env 'NODE_OPTIONS=--a --b' CI=1 jest`, 'cross-env CI=1 jest', `'--a --b'`],
    ['export NODE_OPTIONS="$NODE_OPTIONS --a" && npm run unit', 'jest --silent', '"$NODE_OPTIONS --a"'],
  ])('%s gives up its NODE_OPTIONS', (script, text, nodeOptions) => {
    expect(find(script)).toMatchObject({ text, nodeOptions });
  });

  test.each([
    ['set A=1&& eslint . && jest', 'set A=1&& jest', undefined],
    ["SET A=it's;ok & jest src\\a", "SET A=it's;ok & jest src\\a", undefined],
    ['set NODE_OPTIONS=--a --b&& jest', 'jest', '--a --b'],
  ])('%s in cmd.exe', (script, text, nodeOptions) => {
    expect(find(script, 'cmd')).toMatchObject({ text, nodeOptions });
  });

  test.each([
    ['npm run hooked', 'node make.js'],
    ['eslint . && tsc --noEmit && jest', undefined],
    ['tsc && vitest run && cp a b && jest && deploy', 'tsc && cp a b'],
  ])('%s leaves steps to be asked for', (script, text) => expect(find(script)?.skipped?.text).toBe(text));

  test.each(['mocha', 'nyc ava', 'node --test', 'echo jest', 'react-scripts build', 'node build.js', ''])(
    '%j has none',
    (script) => expect(find(script)).toBeUndefined(),
  );

  test.each(['npm run loop', 'npm run constructor', '"${', '((', "'"])('%s is left to the shell', (script) =>
    expect(find(script)?.text).toBe(script),
  );
});

test.each<[string, Record<string, object | string>, string[]]>([
  ['nothing of Jest', { 'package.json': { scripts: { test: 'acme' } } }, []],
  [
    'Jest behind a plugin',
    {
      'package.json': { scripts: { 'test:unit': 'acme go' }, devDependencies: { plugin: '*' } },
      'node_modules/plugin/package.json': { dependencies: { jest: '*' } },
    },
    ['acme go'],
  ],
  [
    'a script that shows Jest beside one that does not',
    { 'package.json': { scripts: { test: 'acme', 'test:watch': 'jest --watch' }, jest: {} } },
    ['acme'],
  ],
  [
    'a script named after Jest',
    { 'package.json': { scripts: { test: 'ng test', 'test:jest': 'jest' }, jest: {} } },
    ['jest'],
  ],
  [
    'two Jests in one script',
    { 'package.json': { scripts: { test: 'jest -c a.js && jest -c b.js' } }, 'a.js': '', 'b.js': '' },
    ['jest -c a.js', 'jest -c b.js'],
  ],
  [
    "a monorepo's own script for all packages",
    {
      'package.json': { workspaces: ['a'], scripts: { test: 'node all.js' } },
      'all.js': '',
      'node_modules/@jest/core/package.json': {},
      'a/package.json': { scripts: { test: 'node ../one.js' } },
      'one.js': '',
    },
    ['node ../one.js'],
  ],
])('what is started for %s', async (_, files, texts) => {
  const setups = await setupsOf(folderWith(files));
  expect(setups.map(({ call, isSecondaryConfig }) => [call?.text, isSecondaryConfig])).toEqual(
    texts.map((text) => [text, false]),
  );
});

test('set-ups are found in workspaces, but not where a config only serves others', async () => {
  const root = folderWith({
    'package.json': {
      workspaces: ['apps/*', 'libs/*'],
      scripts: { test: 'turbo test' },
      devDependencies: { jest: '*' },
    },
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

test('the command gets its variables, and a quoted word arrives as it was given', async () => {
  const root = folderWith({
    'package.json': { scripts: { test: 'jest' } },
    '.npmrc':
      '\uFEFFnode-options=--old\r\nnode-options = --no-${KIND} ; quiet\r\n[other]\r\nnode-options=--not-ours\r\n',
    'node_modules/.bin/jest': '#!/bin/sh\nprintf "%s\\n" "$NODE_OPTIONS" "$HERE" "$@"\n',
  });
  const theirs = {
    jestCommandLine: 'npm test --',
    nodeEnv: { HERE: '${workspaceFolder}/x', KIND: 'warnings' },
  };
  const command = await jestCommand((await setupsOf(root, {}, theirs))[0]);
  const hostile = `--testNamePattern=it's $(touch x) "A" \\d`;
  const { file, args } = inShell(command.shell, `${command.text} ${quote(hostile)}`, root);
  expect(
    execFileSync(file, args, { cwd: command.cwd, env: command.env, encoding: 'utf8' }).split('\n'),
  ).toEqual(['--no-warnings', `${root}/x`, hostile, '']);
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

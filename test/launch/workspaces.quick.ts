import { symlinkSync } from 'node:fs';
import { join, relative } from 'node:path';
import { resolveSettings } from '../../project/settings/settings';
import { findSetups } from '../../project/setups/setups';
import { packageManagerOf } from '../../project/package-manager';
import { folderWith } from './folder-with';

const WITH_JEST = { scripts: { test: 'jest' } };
const PACKAGES = ['apps/web', 'packages/a', 'packages/a/test/demo', 'packages/b', 'tools/é (1)'];

/** The packages that Run All takes in a monorepo whose root has a config too, and what could not be read. */
async function search(root: string) {
  const errors: string[] = [];
  const setups = await findSetups(root, resolveSettings('shop', {}, {}), ({ message }) =>
    errors.push(message),
  );
  const run = setups.filter(({ isFixture, cwd }) => !isFixture && cwd !== root);
  return { run: run.map(({ cwd }) => relative(root, cwd).replaceAll('\\', '/')), errors };
}

const monorepo = (files: Parameters<typeof folderWith>[0], packages = PACKAGES) =>
  folderWith({
    'package.json': {},
    'jest.config.js': '',
    ...Object.fromEntries(packages.map((folder) => [`${folder}/package.json`, WITH_JEST])),
    ...files,
  });

const [WEB, A, DEMO, B, X] = PACKAGES;

test.each<[unknown, string[]]>([
  [['{apps,packages}/*'], [WEB, A, B]],
  [['{apps/*,packages/b}'], [WEB, B]],
  [
    ['./packages/*/', '/apps/web', 'tools\\*'],
    [WEB, A, B, X],
  ],
  [
    ['packages/[ab]', 'apps/w?b'],
    [WEB, A, B],
  ],
  [
    ['packages/!(a)', '@(apps|other)/*'],
    [WEB, B],
  ],
  [['tools/e\u0301 (1)'], [X]],
  [['packages/**'], [A, DEMO, B]],
  [
    ['**', '!**/test/**', '!./tools/*'],
    [WEB, A, B],
  ],
  [['!packages/b', 'packages/*'], [A]],
  [
    ['packages/**', '!packages/*', 'packages/b'],
    [A, DEMO, B],
  ],
  [{ packages: ['apps/*'], nohoist: ['**'] }, [WEB]],
  [{ nohoist: ['**'] }, []],
  [['', '.'], []],
])('workspaces of %j', async (workspaces, run) => {
  expect(await search(monorepo({ 'package.json': { workspaces } }))).toEqual({ run, errors: [] });
});

test.each([
  ['pnpm-workspace.yaml', "packages: ['packages/*']", [A, B]],
  ['pnpm-workspace.yaml', '{ "packages": [\n  "{apps,tools}/*",\n] }', [WEB, X]],
  ['pnpm-workspace.yaml', '\uFEFF---\r\npackages:\r\n- apps/* # why\r\n#- tools/*\r\n', [WEB]],
  [
    'pnpm-workspace.yaml',
    "packages:\n  - '!packages/*'\n  - packages/b\n  - apps/*\nother:\n  - tools/*",
    [WEB],
  ],
  ['pnpm-workspace.yaml', 'all: &all\n  - >-\n    apps/*\npackages: *all', [WEB]],
  ['pnpm-workspace.yaml', '# Only settings.\n', []],
  ['lerna.json', '{ "packages": ["apps/*"] }', [WEB]],
  ['lerna.json', '{ "version": "1.0.0" }', [A, B]],
  ['rush.json', '{ /* why */ "projects": [{ "projectFolder": "packages/b" }] }', [B]],
])('%s with %j', async (name, text, run) => {
  expect(await search(monorepo({ [name]: text }))).toEqual({ run, errors: [] });
});

test('a package is found under the name of a skipped folder, but build output is no package', async () => {
  const members = ['.internal/lint', 'fixtures/a', 'packages/a', 'packages/coverage'];
  const workspaces = ['packages/**', '{fixtures,.internal}/*'];
  const root = monorepo({ 'package.json': { workspaces } }, [...members, 'packages/a/dist', 'dist/b']);
  expect(await search(root)).toEqual({ run: members, errors: [] });
});

test.each([
  ['pnpm-workspace.yaml', "packages: ['packages/*'", /line 1/],
  ['pnpm-workspace.yaml', 'packages:\n  - **', /alias/i],
  ['pnpm-workspace.yaml', 'packages: packages/*', /"packages\/\*", where a list of globs is expected/],
  ['pnpm-workspace.yaml', '- packages/*', /does not hold an object/],
  ['pnpm-workspace.yaml', Buffer.from('\uFEFFpackages: []', 'utf16le'), /Save it as UTF-8/],
  ['package.json', '{\n"workspaces": ["packages/*"],\n}', /line 3/],
  ['package.json', '{ "workspaces": [1] }', /a list of globs/],
  ['pnpm-workspace.yaml', Buffer.from('packages: [café/*]', 'latin1'), /not saved as UTF-8/],
  ['lerna.json', '', /line 1/],
])('%s that holds %j is an error', async (name, text, cause) => {
  const root = monorepo({ [name]: text });
  const { errors } = await search(root);
  expect(errors).toEqual([expect.stringMatching(cause)]);
  expect(errors[0]).toContain(join(root, name));
});

test("a member's package.json that cannot be read is an error, and a template's is not", async () => {
  const root = monorepo({
    'package.json': { workspaces: ['packages/*'] },
    'packages/b/package.json': '{ "scripts": ',
    'packages/c/index.js': '',
    'templates/new/package.json': '{ "name": {{name}} }',
  });
  symlinkSync(join(root, 'gone.json'), join(root, 'packages/c/package.json'));
  const { run, errors } = await search(root);
  expect([run, errors.sort()]).toEqual([
    [A],
    ['b', 'c'].map((name) => expect.stringContaining(join(root, 'packages', name, 'package.json'))),
  ]);
});

test('the package manager that package.json declares comes before a stray lock file', () => {
  const root = folderWith({ 'package.json': { packageManager: 'pnpm@10.0.0' }, 'package-lock.json': {} });
  expect(packageManagerOf(root)).toBe('pnpm');
});

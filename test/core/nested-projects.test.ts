import { relative } from 'node:path';
import { configs, createProject } from '../support/project';
import { until } from '../support/until';

const snapshotTest = "test('t', () => expect(1).toMatchInlineSnapshot(`2`));";

test("a nested project and the one around it never use each other's Jest, and a monorepo's packages do", async () => {
  const project = createProject(30, {
    'package.json': '{ "name": "shop" }',
    'a.test.js': snapshotTest,
    'packages/listed/package.json': '{ "name": "shop", "scripts": { "test": "jest" } }',
    'packages/listed/b.test.js': "test('t', () => {});",
    'packages/untested/package.json': '{}',
    'examples/demo/package.json': '{ "name": "demo", "scripts": { "test": "jest" } }',
    'examples/demo/c.test.js': "test('t', () => {});",
    'jest.config.js': configs.runner(
      "roots: ['<rootDir>'], modulePathIgnorePatterns: ['<rootDir>/(.trees|copy|examples|packages/listed/package)']",
    ),
  });
  project.git('worktree', 'add', '-q', '.trees/w');
  project.git('clone', '-q', '.', 'copy');
  project.write({ '.trees/plain/package.json': project.read('package.json') });
  const start = (folder: string, ...args: string[]) =>
    project.node([project.jestBin, '--watchAll', ...args], {
      cwd: project.path(folder),
      env: { JEST_TETHER_OWNER: folder },
    });
  const cli = (folder: string, ...args: string[]) =>
    project.node([project.path('node_modules/jest-tether/dist/cli.cjs'), ...args, '--json'], {
      cwd: project.path(folder),
    });
  const jestsSeenFrom = async (folder: string) =>
    (await cli(folder, 'status')).json.processes
      .map(({ rootDir }) => relative(project.root, rootDir).replaceAll('\\', '/') || '.')
      .sort();

  start('.');
  await until(async () => expect(await jestsSeenFrom('.')).toEqual(['.']));
  for (const folder of ['packages/listed', 'packages/untested'])
    expect(await jestsSeenFrom(folder)).toEqual(['.']);
  for (const folder of ['.trees/w', '.trees/w/packages/listed', '.trees/plain', 'copy', 'examples/demo'])
    expect([folder, (await cli(folder, 'run', '--update')).json.error?.code]).toEqual([folder, 'no-watcher']);

  start('.trees/w');
  start('examples/demo', `--config=${JSON.stringify({ watchPlugins: ['jest-tether/watch-plugin'] })}`);
  for (const folder of ['.trees/w', 'examples/demo'])
    await until(async () => expect(await jestsSeenFrom(folder)).toEqual([folder]));
  expect(await jestsSeenFrom('.')).toEqual(['.', 'examples/demo']);
  expect((await cli('.trees/w', 'run', '--update')).code).toBe(0);
  expect([project.read('a.test.js'), project.read('.trees/w/a.test.js')]).toEqual([
    snapshotTest,
    expect.stringContaining('`1`'),
  ]);
});

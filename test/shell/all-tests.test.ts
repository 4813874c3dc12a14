/** A run without files is what the `test` script runs: no less, and no more. */
import { rmSync } from 'node:fs';
import { manifest } from '../launch/editor-side';
import { configs } from '../support/project';
import { inLastTier, tiered } from '../support/tiers';
import { until } from '../support/until';
import { shellProject } from './support';

const PASSES = "test('t', () => {});";
const pack = (name: string) => ({
  [`packages/${name}/package.json`]: manifest({ name, scripts: { test: 'jest' }, jest: {} }),
  [`packages/${name}/${name}.test.js`]: PASSES,
});
const [A, B] = ['packages/a/a.test.js', 'packages/b/b.test.js'];

inLastTier(() => {
  test("in a monorepo with one root config, it is the root's one Jest", async () => {
    const { project, processes, filesRunIn } = shellProject(29, {
      'package.json': manifest({ workspaces: ['packages/*'], scripts: { test: 'jest --maxWorkers 2' } }),
      ...pack('a'),
      ...pack('b'),
    });
    expect(await filesRunIn('.', '--start', A)).toEqual([0, A]);
    project.write({ [B]: "test('t', () => { throw 1; });" });
    expect(await filesRunIn('.')).toEqual([1, `${A} ${B}`]);
    expect(await filesRunIn('packages/a')).toEqual([0, A]);
    expect(await filesRunIn('.', 'packages/b')).toEqual([1, B]);
    expect(await processes()).toMatchObject([{ rootDir: project.root }]);

    // A Jest that was started in one package does not stand for the others.
    await project.cli(['stop']);
    expect(await filesRunIn('packages/a', '--start')).toEqual([0, A]);
    expect(await filesRunIn('.')).toEqual([1, `${A} ${B}`]);
  });
});

test("a terminal's watcher that has only a part of the tests gives no pass", async () => {
  const { project, filesRunIn } = shellProject(30, {
    'package.json': manifest({ workspaces: ['packages/*'], scripts: { test: 'npm test --workspaces' } }),
    ...pack('a'),
    ...pack('b'),
    'packages/a/package.json': manifest({ name: 'a', scripts: { test: 'jest' } }),
    'packages/a/jest.config.js': configs.runner(),
  });
  rmSync(project.path('jest.config.js'));
  const watcher = project.node([project.jestBin, '--watch'], { cwd: project.path('packages/a') });
  await until(() => watcher.output().includes('No tests found'));
  const lacksB = [2, expect.stringMatching(/No running Jest has all the tests of packages.b\. .*--start/)];
  expect(await filesRunIn('.')).toEqual(lacksB);
  expect(await filesRunIn('.', 'packages')).toEqual(lacksB);
  expect(await filesRunIn('.', '--test', 't')).toEqual(lacksB);
  expect(await filesRunIn('.', A, B)).toEqual(lacksB);
  expect(await filesRunIn('packages/a')).toEqual([0, A]);
  for (const args of [['results'], ['key', 'a']])
    expect((await project.cli([...args, '--json'])).json.warnings).toEqual([
      expect.stringMatching(/all the tests of packages.b\./),
    ]);
  expect(await filesRunIn('.', '--start')).toEqual([0, `${A} ${B}`]);
});

inLastTier(() => {
  test('other configs run only when their files are named, and status tells them apart', async () => {
    const scripts = {
      test: 'jest',
      'test:e2e': 'jest -c jest.e2e.config.js',
      bench: 'jest -c bench/jest.config.js',
    };
    const [unit, e2e, bench] = ['test/sum.test.js', 'test/e2e/login.e2e.js', 'bench/sum.bench.js'];
    const { project, processes, filesRunIn } = shellProject(30, {
      'package.json': manifest({ scripts }),
      'jest.e2e.config.js': configs.stock(`testMatch: ['**/*.e2e.js']`),
      'bench/jest.config.js': configs.stock(`testMatch: ['**/*.bench.js']`),
      [unit]: PASSES,
      [e2e]: PASSES,
      [bench]: PASSES,
    });
    expect(await filesRunIn('.', '--start')).toEqual([0, unit]);
    expect(await filesRunIn('.', 'test')).toEqual([0, unit]);
    expect(await processes()).toHaveLength(1);
    expect(await filesRunIn('.', 'test/e2e')).toEqual([0, e2e]);
    expect((await project.cli(['status'])).stdout).toContain('--config jest.e2e.config.js');
    expect((await processes()).map(({ config }) => config).sort()).toEqual([
      project.path('jest.e2e.config.js'),
      undefined,
    ]);
    expect(await filesRunIn('.', bench, e2e)).toEqual([0, `${bench} ${e2e}`]);

    for (const args of [[], ['.'], ['--test', 't']])
      expect(await filesRunIn('.', ...args)).toEqual([0, unit]);
    expect((await project.cli(['key', 'a', '--json'])).json.tests).toMatchObject([
      { file: project.path(unit) },
    ]);
  });
});

tiered([], [29, 30]).test(
  "the script's filters hold in a terminal's watcher, and the watcher's own do not, on Jest %i",
  async (major) => {
    const { project, filesRunIn } = shellProject(major, {
      'package.json': manifest({ scripts: { test: 'jest --coverage=false src' } }),
      'jest.config.js': configs.runner(),
      'src/a.test.js': PASSES,
      'src/b.test.js': PASSES,
      'e2e/c.test.js': PASSES,
    });
    const terminal = await project.watch(['--watch', '-t', 'nothing']);
    expect(await filesRunIn('.')).toEqual([0, 'src/a.test.js src/b.test.js']);
    expect(await filesRunIn('.', 'e2e')).toEqual([0, 'e2e/c.test.js']);
    await terminal.kill('SIGINT');

    await project.watch(['--watch', '--testPathIgnorePatterns', 'b.test']);
    expect(await filesRunIn('.')).toEqual([2, expect.stringContaining('No running Jest has all the tests')]);
    expect(await filesRunIn('.', '--start', '--outdated')).toEqual([0, 'src/a.test.js src/b.test.js']);
    expect(await filesRunIn('.', '--outdated')).toEqual([0, '']);
    expect(await filesRunIn('.', '--test', 't')).toEqual([0, 'src/a.test.js src/b.test.js']);
  },
);

inLastTier(() => {
  test('scripts that choose different projects of one config are told apart', async () => {
    const scripts = { test: 'jest --selectProjects unit', 'test:e2e': 'jest --selectProjects e2e' };
    const projects = ['unit', 'e2e'].map((name) => ({ displayName: name, testMatch: [`**/${name}.js`] }));
    const { project, filesRunIn } = shellProject(29, {
      'package.json': manifest({ scripts }),
      'jest.config.js': configs.runner(`projects: ${JSON.stringify(projects)}`),
      'unit.js': PASSES,
      'e2e.js': PASSES,
    });
    expect(await filesRunIn('.', '--start', 'e2e.js')).toEqual([0, 'e2e.js']);
    expect(await filesRunIn('.')).toEqual([0, 'unit.js']);
    await project.cli(['stop']);
    await project.watch();
    expect(await filesRunIn('.')).toEqual([0, 'unit.js']);
  });

  test('a file that the script runs twice, in two environments, gets both verdicts', async () => {
    const { project, run, filesRunIn } = shellProject(30, {
      'package.json': manifest({ scripts: { test: 'MODE=a jest && MODE=b jest' } }),
      'jest.config.js': configs.runner(),
      'a.test.js': "test(`mode ${process.env.MODE}`, () => expect(process.env.MODE).not.toBe('b'));",
    });
    // Nothing shows which of the two calls a terminal's watcher is, so it stands for neither.
    await project.watch(['--watch'], { MODE: 'a' });
    expect(await filesRunIn('.')).toEqual([2, expect.stringContaining('No running Jest has all the tests')]);
    expect((await run(['--start'])).slice(0, 3).sort()).toEqual([1, 'mode a', 'mode b']);
  });

  test('a named file runs under the call whose filter has it, or else under the first', async () => {
    const { run } = shellProject(29, {
      'package.json': manifest({ scripts: { test: 'KIND=unit jest unit/ && KIND=e2e jest e2e/' } }),
      'unit/a.test.js': 'test(`a ${process.env.KIND}`, () => {});',
      'e2e/b.test.js': 'test(`b ${process.env.KIND}`, () => {});',
      'other/c.test.js': 'test(`c ${process.env.KIND}`, () => {});',
    });
    expect(await run(['--start', 'e2e/b.test.js'])).toEqual([0, 'b e2e']);
    expect((await run([])).sort()).toEqual([0, 'a unit', 'b e2e']);
    expect(await run(['other/c.test.js'])).toEqual([0, 'c unit']);
  });
});

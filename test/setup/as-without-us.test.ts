/** Some of Jest's defaults hold only while an option that we set is unset. Each test compares with stock Jest. */
import { rmSync } from 'node:fs';
import { configs, createProject, type Files, type Project, watcherOf } from '../support/project';
import { shows } from '../workspace/support/shows';
import { inLastTier } from '../support/tiers';

const AGENT = { AI_AGENT: '1' };
const A_TEST = { 'a.test.js': "test('a', () => {});" };

function projectWith(jest: number | string, files: Files): Project {
  const project = createProject(jest, { ...A_TEST, ...files });
  if (!files['jest.config.js']) rmSync(project.path('jest.config.js'));
  return project;
}

/** Jest's exit code and coloured output, without durations. */
async function outputOf(project: Project, env = {}) {
  const { code, stdout, stderr } = await project.jest([], { FORCE_COLOR: '1', ...env });
  return {
    code,
    stdout,
    stderr: stderr.replace(/^.*Time:.*$/m, '').replace(/ \(\S*[\d.]+ m?s\S*?\)/g, ''),
  };
}

const named = { displayName: 'named' };

// Jest 30.3 is the first with a reporter for coding agents. Like all of 30.0 to 30.4, it repeats `reporters` in each project.
test.each<[string, number | string, Files]>([
  [
    'a script whose preset names the project',
    'jest-30.3',
    { 'jest.config.js': configs.stock("preset: './preset.json'"), 'preset.json': JSON.stringify(named) },
  ],
  ['package.json', 'jest-30.3', { 'package.json': JSON.stringify({ jest: named }) }],
  ['JSON with an inline project', 30, { 'jest.config.json': JSON.stringify({ projects: [named] }) }],
  [
    'a project with a config of its own',
    30,
    {
      'jest.config.js': configs.stock("projects: ['<rootDir>/web']"),
      'web/jest.config.js': configs.stock("displayName: 'web'"),
      'web/b.test.js': A_TEST['a.test.js'],
    },
  ],
])(
  'after init on %s, Jest %s prints what it did before, to a person and to an agent',
  async (_, jest, files) => {
    const project = projectWith(jest, files);
    const outputs = async () => [await outputOf(project), await outputOf(project, AGENT)];
    const before = await outputs();
    expect(before.map(({ stderr }) => stderr.includes('PASS'))).toEqual([true, false]);

    expect(await project.cli(['init', '--yes'], AGENT)).toMatchObject({ code: 0 });
    expect(await project.cli(['doctor'], AGENT)).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/^ok .* uses jest-tether\/runner/m),
    });
    expect(await outputs()).toEqual(before);
    expect(await outputOf(project, { ...AGENT, JEST_TETHER: 'off' })).toEqual(before[1]);
  },
);

test('a JSON config, in which our reporter comes first, gives an editor the results of a watcher', async () => {
  const project = projectWith('jest-30.3', { 'package.json': JSON.stringify({ jest: named }) });
  await project.cli(['init', '--yes']);
  const terminal = await project.watch(['--watchAll'], AGENT);
  const client = await project.connect();
  expect((await watcherOf(client))!.can('exact-selection')).toBe(true);
  await shows(() => project.marks(client), ['[named] a.test.js > a: passed']);
  expect(terminal.output).not.toContain('PASS');
});

test("a reporter and a runner that the user has named stay the user's choice", async () => {
  const options = "reporters: ['default'], runner: 'jest-runner', displayName: 'named'";
  const project = projectWith(30, { 'jest.config.js': configs.stock(options) });
  const stock = await outputOf(project, AGENT);
  expect(stock.stderr).toContain('PASS');
  project.write({ 'jest.config.js': configs.runner(options) });
  expect(await outputOf(project, AGENT)).toEqual(stock);
});

inLastTier(() => {
  test('a wrapper that loads the config before it loads Jest leaves the choice of a reporter to Jest', async () => {
    const project = projectWith(30, {
      'jest.config.js': configs.runner(),
      'wrapper.js':
        "const config = JSON.stringify(require('./jest.config')); require('jest').run(['--config', config]);",
    });
    const printsPass = async (env = {}) =>
      (await project.node(['wrapper.js'], { env })).stderr.includes('PASS');
    expect([await printsPass(), await printsPass(AGENT)]).toEqual([true, false]);
  });

  test('the watch plugin and the preload leave the choice of a reporter to Jest', async () => {
    const record = `module.exports = ({ reporters }) => require('fs').appendFileSync(process.env.SCRATCH + '/ran', reporters[0][0] + '\\n');`;
    const options = "globalSetup: './record.js'";
    const project = projectWith(30, {
      'jest.config.js': configs.stock(`${options}, watchPlugins: ['jest-tether/watch-plugin']`),
      'record.js': record,
    });
    const terminal = await project.watch(['--watchAll'], AGENT);
    terminal.type('q');
    await terminal.exited;
    expect(project.takeRan()).toEqual(['agent']);

    project.write({ 'jest.config.js': configs.stock(options) });
    try {
      expect(await project.cli(['run', '--start'], AGENT)).toMatchObject({ code: 0 });
    } finally {
      await project.cli(['stop']);
    }
    expect(project.takeRan()).toEqual(['agent']);
  });
});

test.each([29, 30])("Jest %i prints no warning about withTether in a project's own config", async (major) => {
  const project = projectWith(major, {
    'jest.config.js': configs.runner("projects: ['<rootDir>/web']"),
    'web/jest.config.js': configs.runner(),
  });
  const fromRoot = await project.jest(['--showConfig']);
  expect(fromRoot.stderr).toBe('');
  expect(fromRoot.json.configs[0].runner).toMatch(/runner\.cjs$/);
  const alone = await project.node([project.jestBin, '--showConfig'], { cwd: project.path('web') });
  expect(alone.json.globalConfig.watchPlugins).toHaveLength(1);
});

test("Jest still refuses moduleFileExtensions without 'js', and the doctor does where the runner is named by hand", async () => {
  const options = "moduleFileExtensions: ['ts']";
  const project = projectWith(30, { 'jest.config.js': configs.runner(options) });
  expect((await project.jest()).stderr).toContain("moduleFileExtensions must include 'js'");
  project.write({ 'jest.config.js': configs.plugin(`${options}, runner: 'jest-tether/runner'`) });
  expect((await project.cli(['doctor'])).stdout).toMatch(/^problem +The config has no 'js'/m);
});

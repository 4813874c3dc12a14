import { rmSync } from 'node:fs';
import { configs, createProject, watcherOf, type Files, type Project } from '../support/project';
import { inLastTier, mainlyOn } from '../support/tiers';

const TYPEAHEAD = 'jest-watch-typeahead/filename';
const A_TEST = { 'a.test.js': "test('a', () => {});" };

function projectWith(jest: number | string, files: Files, options?: { git: boolean }): Project {
  const project = createProject(jest, { ...A_TEST, ...files }, options);
  if (!files['jest.config.js']) rmSync(project.path('jest.config.js'));
  return project;
}

/** The entries by their last two names, as the project's Jest resolves them. */
async function resolvedBy(project: Project) {
  const { code, stderr, stdout } = await project.jest(['--showConfig']);
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
  const { globalConfig, configs: projects } = JSON.parse(stdout);
  const short = (path: string) =>
    path
      .split(/[\\/]/)
      .at(-1)!
      .replace(/\.c?js$/, '');
  return {
    reporters: globalConfig.reporters.map(([path]) => short(path)),
    plugins: globalConfig.watchPlugins.map(({ path }) =>
      path.includes('typeahead') ? 'typeahead' : short(path),
    ),
    runners: projects.map(({ runner }) => short(runner)),
  };
}

const preset = { 'node_modules/own/jest-preset.js': `module.exports = { watchPlugins: ['${TYPEAHEAD}'] };` };
const own = `{ watchPlugins: ['${TYPEAHEAD}'] }`;
const typed = `import type { Config } from 'jest';\nconst config: Config = ${own};\n`;
// ts-node checks the config's types at each start, and the DOM's would be most of that work.
const tsconfig = {
  'tsconfig.json': '{ "compilerOptions": { "lib": ["es2022"], "types": [], "skipLibCheck": true } }',
};
const kept = { plugins: ['typeahead', 'watch-plugin'] };
const oursFirst = { reporters: ['reporter', 'default'] };

test.each<[string, number | string, Files, object]>([
  ['none', 29, {}, {}],
  ['none, in an ES module package', 30, { 'package.json': '{ "type": "module" }' }, {}],
  ['an async function', 29, { 'jest.config.cjs': `module.exports = async () => (${own});` }, kept],
  [
    'an ES module with a preset',
    30,
    { ...preset, 'jest.config.mjs': "export default { preset: 'own' };" },
    kept,
  ],
  ['TypeScript', 'config-forms', { ...tsconfig, 'jest.config.ts': `${typed}export default config;` }, kept],
  [
    'CommonJS TypeScript',
    'config-forms',
    {
      'tsconfig.json': '{ "ts-node": { "transpileOnly": true } }',
      'jest.config.cts': `${typed}export = config;`,
    },
    kept,
  ],
  [
    'JSON with comments and a preset',
    30,
    { ...preset, 'jest.config.json': '{ "preset": "own" // why\n}' },
    { ...kept, ...oursFirst },
  ],
  [
    'JSON with a preset that lists absolute paths',
    29,
    {
      'preset.js': `module.exports = { reporters: [[__dirname + '/mine.js', {}]], watchPlugins: [require.resolve('${TYPEAHEAD}')] };`,
      'mine.js': '',
      'jest.config.json': '{ "preset": "./preset.js" }',
    },
    { ...kept, reporters: ['mine', 'reporter'] },
  ],
  ['ts-jest', 30, { 'jest.config.js': configs.stock("preset: 'ts-jest'") }, {}],
  ['ts-jest in package.json', 29, { 'package.json': '{ "jest": { "preset": "ts-jest" } }' }, oursFirst],
  [
    'projects in package.json',
    29,
    {
      'package.json': JSON.stringify(
        { jest: { projects: [{ displayName: 'a' }, { displayName: 'b' }] } },
        null,
        2,
      ),
    },
    { ...oursFirst, runners: ['runner', 'runner'] },
  ],
  [
    'package.json for Jest 27',
    'jest-27',
    { 'package.json': '{ "jest": { "displayName": "a" } }' },
    { ...oursFirst, runners: ['white-runner'] },
  ],
])('init sets up %s, and Jest accepts the result', async (_, jest, files, differences) => {
  const project = projectWith(jest, files);
  expect(await project.cli(['init', '--yes'])).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('\n+'),
  });
  expect(project.git('diff')).not.toContain(project.root);
  expect(await resolvedBy(project)).toEqual({
    reporters: ['default', 'reporter'],
    plugins: ['watch-plugin'],
    runners: ['runner'],
    ...differences,
  });
});

test('init asks first, and the doctor follows a project from nothing to a watcher', async () => {
  const original = '// Ours.\nmodule.exports = { bail: 1 };\n';
  const project = projectWith(30, { 'jest.config.js': original });
  expect(await project.cli(['doctor'])).toMatchObject({
    code: 2,
    stdout: expect.stringMatching(
      /problem +jest-tether\/watch-plugin is not in .*\n +Run `jest-tether init`/,
    ),
  });
  expect(await project.cli(['init'])).toMatchObject({ code: 2, stderr: expect.stringContaining('--yes') });

  const answer = async (keys: string) => {
    const terminal = project.terminal([project.path('node_modules/jest-tether/dist/cli.cjs'), 'init']);
    expect(await terminal.next('[Y/n]')).toContain('+module.exports = withTether({ bail: 1 });');
    terminal.type(keys);
    return terminal.exited;
  };
  expect([await answer('n\r'), await answer('\u0003')]).toEqual([2, 2]);
  expect(project.read('jest.config.js')).toBe(original);
  expect(await answer('\r')).toBe(0);
  expect((await project.cli(['init', '--json'])).json).toEqual({
    file: project.path('jest.config.js'),
    changed: false,
  });

  const { pid } = await project.watch();
  await watcherOf(await project.connect());
  const { code, json } = await project.cli(['doctor', '--json']);
  expect([code, json.findings.filter(({ status }) => status !== 'ok')]).toEqual([0, []]);
  expect(json.findings.at(-1).message).toContain(`pid ${pid}`);
});

test('init and the doctor follow a test script through another to the config that it names', async () => {
  const scripts = { test: 'npm run unit', unit: 'jest -c ./config/unit.js --reporters=summary' };
  const project = projectWith(30, {
    'package.json': JSON.stringify({ scripts }),
    'config/unit.js': configs.stock("rootDir: '..'"),
  });
  expect((await project.cli(['init', '--yes', '--json'])).json.file).toBe(project.path('config/unit.js'));
  expect(await troubles(project)).toEqual([
    expect.stringMatching(/^problem: The test script's --reporters replaces/),
    expect.stringMatching(/^note: No Jest/),
  ]);
});

const troubles = async (project: Project, env = {}) =>
  (await project.cli(['doctor', '--json'], env)).json.findings
    .filter(({ status }) => status !== 'ok')
    .map(({ status, message, remedy = '' }) => `${status}: ${message} ${remedy}`);

mainlyOn(29).test(
  'with Jest %i, the doctor finds parts that are listed only inside projects',
  async (major) => {
    const project = projectWith(major, {
      'jest.config.js': configs.stock(
        "projects: [{ displayName: 'inline', watchPlugins: ['jest-tether/watch-plugin'] }, '<rootDir>/web']",
      ),
      'web/b.test.js': '',
      'web/jest.config.js': configs.reporter("runner: 'jest-tether/runner'"),
    });
    expect(await troubles(project)).toEqual([
      expect.stringMatching(
        /^problem: jest-tether\/reporter is listed only inside .* top level of jest.config.js/,
      ),
      expect.stringMatching(
        /^problem: jest-tether\/watch-plugin is listed only inside .* where Jest ignores it/,
      ),
      expect.stringMatching(/^note: Project inline does not use jest-tether\/runner/),
      expect.stringMatching(/^note: No Jest/),
    ]);
  },
);

inLastTier(() => {
  test('init gives the runner to the projects of a glob that have tests, and the doctor asks for no other', async () => {
    const project = projectWith(29, {
      'jest.config.js': configs.runner("projects: ['<rootDir>/packages/*']"),
      'packages/script/jest.config.js':
        "const config = {\n  displayName: 'script',\n};\nmodule.exports = config;\n",
      'packages/script/a.test.js': '',
      'packages/bare/package.json': '{ "name": "bare" }',
      'packages/bare/a.test.js': '',
      'packages/docs/package.json': '{ "name": "docs" }',
    });
    project.git('add', '-A');
    expect((await project.cli(['init', '--yes'])).stdout).toContain("+  runner: 'jest-tether/white-runner',");
    expect(project.git('diff', '--name-only', '--diff-filter=M')).toBe(
      'packages/bare/package.json\npackages/script/jest.config.js\n',
    );
    expect(await troubles(project)).toEqual([expect.stringMatching(/^note: No Jest/)]);
    await project.watch(['--watchAll']);
    expect((await watcherOf(await project.connect()))!.can('exact-selection')).toBe(true);
  });
});

test.each(['', '// None yet.\n'])('a .vscode/settings.json that holds %j has no settings', async (text) => {
  const project = projectWith(30, { 'jest.config.js': configs.runner(), '.vscode/settings.json': text });
  expect(await troubles(project)).toEqual([expect.stringMatching(/^note: No Jest/)]);
});

test('the doctor names what is wrong around the config', async () => {
  const scripts = { test: 'jest --reporters=summary' };
  const files = { 'jest.config.js': configs.runner(), 'package.json': JSON.stringify({ scripts }) };
  const project = projectWith(30, files, { git: false });
  expect(await troubles(project, { CI: 'true', JEST_TETHER_DIR: project.path('a.test.js') })).toEqual(
    expect.arrayContaining([
      expect.stringMatching(/^problem: The test script's --reporters replaces/),
      expect.stringMatching(/^problem: jest-tether is off .* JEST_TETHER=on/),
      expect.stringMatching(/^problem: .*a\.test\.js.*JEST_TETHER_DIR/),
    ]),
  );

  project.write({ 'jest.config.js': "throw new Error('no database');" });
  expect((await troubles(project))[0]).toMatch(/^problem: Jest cannot load jest.config.js:\n.*no database/);
  project.write({ 'jest.config.json': '{}' });
  expect(await troubles(project)).toEqual([expect.stringMatching(/^problem: .* Jest takes only one/)]);
});

inLastTier(() => {
  test('init and doctor cover every config that the test script runs', async () => {
    const project = projectWith(30, {
      'package.json': JSON.stringify({
        workspaces: ['packages/*'],
        scripts: { test: 'npm test --workspaces' },
      }),
      'packages/a/package.json': JSON.stringify({ scripts: { test: 'jest && jest -c e2e.config.js' } }),
      'packages/a/jest.config.js': configs.stock(),
      'packages/a/e2e.config.js': configs.stock(`testMatch: ['**/*.e2e.js']`),
      'packages/b/package.json': JSON.stringify({ scripts: { test: 'jest' }, jest: {} }),
    });
    const names = ['packages/a/jest.config.js', 'packages/a/e2e.config.js', 'packages/b/package.json'];
    const before = await project.cli(['doctor']);
    expect(before.code).toBe(2);
    for (const name of names) expect(before.stdout).toContain(`${name}: `);
    expect((await project.cli(['init', '--yes', '--json'])).json).toMatchObject({
      changed: true,
      files: names.map((name) => project.path(name)),
    });
    expect(project.git('diff', '--name-only', '--diff-filter=M').trim().split('\n')).toEqual(
      names.toSorted(),
    );
    expect(await project.cli(['doctor'])).toMatchObject({ code: 0 });
  });
});

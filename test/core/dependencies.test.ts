import { rmSync } from 'node:fs';
import { basename } from 'node:path';
import { configs, createProject, type Project, watcherOf } from '../support/project';
import { mainlyOn } from '../support/tiers';
import { until } from '../support/until';

const passes = (before = '') => `${before}\ntest('t', () => {});`;

/** An editor's own watcher reruns nothing by itself, so the outdated marks stay to be seen. */
async function startWatcher(project: Project) {
  const client = await project.connect();
  project.jest(['--watchAll'], { JEST_TETHER_OWNER: 'token' });
  const jest = await watcherOf(client);
  const results = () => client.model.files().flatMap((ref) => client.model.get(ref) ?? []);
  const outdated = () =>
    results()
      .filter((result) => result.outdated)
      .map(({ file }) => basename(file, '.test.js'))
      .sort();
  const run = async (names?: string[]) => {
    const files = client.model
      .files()
      .filter(({ file }) => names?.includes(basename(file, '.test.js')) ?? true);
    expect(await jest.send({ type: 'run', files }).reply).not.toHaveProperty('error');
    expect(project.marks(client).filter((mark) => !mark.endsWith(': passed'))).toEqual([]);
  };
  await run();
  const touch = (file: string) => project.write({ [file]: `${project.read(file)}\n` });
  const outdates = async (file: string, expected: string[], change = touch) => {
    change(file);
    await until(() => expect({ file, outdated: outdated() }).toEqual({ file, outdated: expected }));
    await run(expected);
  };
  return { jest, outdates, touch };
}

const environment = (body = '') =>
  `module.exports = class extends require('jest-environment-node').TestEnvironment { ${body} };`;

const imports = {
  'app/across.test.js': passes("require('../lib');"),
  'app/outside.test.js': passes("require('../built/out');"),
  'app/docblock.test.js': passes('/** @jest-environment ../tools/docblock.js */'),
  'lib/lib.test.js': passes(),
  'lib/index.js': "require('./inner');",
  'lib/inner.js': '',
  'lib/.babelrc': '{}',
  'built/out.js': '',
  'tools/docblock.js': environment(),
  'tools/environment.js': `require('./seed'); ${environment()}`,
  'tools/seed.js': '',
  'tools/setup.js': '',
};

const projects = `projects: [
  { displayName: 'app', rootDir: 'app' },
  { displayName: 'lib', rootDir: 'lib', testEnvironment: '../tools/environment.js', setupFiles: ['../tools/setup.js'] },
]`;

test("what a test imports from beyond its project's roots outdates it, with only the plugin", async () => {
  const project = createProject(29, { ...imports, 'jest.config.js': configs.plugin(projects) });
  const { outdates } = await startWatcher(project);
  await outdates('lib/inner.js', ['across']);
  await outdates('lib/.babelrc', ['across', 'lib']);
  await outdates('tools/docblock.js', ['docblock']);
  await outdates('tools/seed.js', ['lib']);
  await outdates('tools/setup.js', ['lib']);
  await outdates('built/out.js', ['outside'], (file) => {
    rmSync(project.path('built'), { recursive: true });
    project.write({ [file]: '// Rebuilt.' });
  });
  await outdates('built/out.js', ['outside']);
});

mainlyOn(30).test(
  'on Jest %i, what a test loaded or read outdates it, and what it wrote does not',
  async (major) => {
    const project = createProject(major, {
      'computed.test.js': passes("require('./mod' + 'ule');"),
      'module.js': '',
      'reads.test.js': "test('t', () => require('fs/promises').readFile('data/rows.csv').then(() => {}));",
      'data/rows.csv': '',
      'writes.test.js': passes(
        "const fs = require('fs'); fs.writeFileSync('out.txt', String(Math.random())); fs.readFileSync('out.txt'); fs.readFileSync('port.txt');",
      ),
      'environment.test.js': passes('/** @jest-environment ./environment.js */'),
      'environment.js': `require('./se' + 'ed'); ${environment("async setup() { await super.setup(); require('fs').readFileSync('.env'); }")}`,
      'seed.js': '',
      '.env': '',
      'setup.js':
        "require('./data' + 'base'); module.exports = () => require('fs').writeFileSync('port.txt', String(Math.random()));",
      'database.js': '',
      '.babelrc.js':
        "module.exports = { plugins: [['./tools/plugin.js', { size: require('fs').readFileSync(__dirname + '/tools/flags.txt').length }]] };",
      'tools/plugin.js':
        "module.exports = (_, { size }) => ({ visitor: { Program: (path) => void path.addComment('trailing', `${size}`) } });",
      'tools/flags.txt': '',
      'teardown.mjs': "import './close.mjs'; export default () => {};",
      'close.mjs': '',
      'jest.config.js': configs.runner("globalSetup: './setup.js', globalTeardown: './teardown.mjs'"),
    });
    const { jest, outdates, touch } = await startWatcher(project);
    await outdates('writes.test.js', ['writes']);
    await outdates('module.js', ['computed']);
    await outdates('data/rows.csv', ['reads']);
    await outdates('seed.js', ['environment']);
    await outdates('.env', ['environment']);
    await outdates('tools/flags.txt', ['computed', 'environment', 'reads', 'writes']);

    // Jest's main process loads these once.
    for (const file of ['setup.js', 'database.js', 'close.mjs']) {
      const loaded = project.read(file);
      await until(() => jest.status.configChanged === undefined);
      touch(file);
      await until(() => jest.status.configChanged === true);
      if (file === 'setup.js')
        expect((await project.cli(['run', 'reads.test.js'])).stderr).toContain('Restart Jest');
      project.write({ [file]: loaded });
    }
  },
);

test('under ts-jest and without reach, types outdate the files that they fail, and no others', async () => {
  const project = createProject(30, {
    'typed.test.js': passes("require('./typed');"),
    'plain.test.js': passes(),
    'typed.ts': "import type { Id } from './types'; export const id: Id = 1;",
    'types.ts': 'export type Id = number;',
    'unused.ts': 'export {};',
    'globals.d.ts': 'declare const VERSION: string;',
    'tsconfig.json': '{ "compilerOptions": { "types": [], "lib": ["es5"] } }',
    'jest.config.js': configs.runner("preset: 'ts-jest'"),
  });
  const { jest, touch } = await startWatcher(project);
  const areCurrent = () =>
    Promise.all(
      ['plain', 'typed'].map(
        async (name) =>
          (await jest.send({ type: 'why', file: project.path(`${name}.test.js`) }).reply).current,
      ),
    );
  for (const file of ['globals.d.ts', 'unused.ts', 'types.ts']) touch(file);
  expect(await areCurrent()).toEqual([true, true]);
  project.edit('types.ts', 'number', 'string');
  expect(await areCurrent()).toEqual([true, false]);
});

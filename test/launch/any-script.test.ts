/** Test scripts that cannot be seen through, and what the editor does around a script. */
import { rmSync } from 'node:fs';
import { chmodSync, existsSync } from 'node:fs';
import { configs, isAlive, type Files } from '../support/project';
import { until } from '../support/until';
import { openFolder } from '../workspace/support/open-folder';
import { editorSide, manifest, noting, stockProject } from './editor-side';

const scripts = (all: object) => ({ 'package.json': manifest({ scripts: all }) });
const quick = (extra = '') => configs.stock(`transform: {}, ${extra}`);
/** Neither its name nor its text tells of Jest, and it takes no argument. */
const wrapper = (body: string) =>
  `if (process.argv[2]) throw 'Unknown argument'; const name = 'je' + 'st'; const { spawn, execSync } = require('child_process');\n${body}`;

test.each<[string, number, string, Files]>([
  [
    'calls Jest in its own process',
    29,
    'eslint . && node check.js',
    { 'check.js': wrapper("process.env.A = '1'; require(name).run([]);") },
  ],
  [
    'gives Jest an environment of its own, twice over',
    30,
    'node check.js',
    {
      'check.js': wrapper(
        "execSync('node inner.js', { stdio: 'inherit', env: { PATH: process.env.PATH, A: '1', SCRATCH: process.env.SCRATCH } });",
      ),
      'inner.js': wrapper(
        "spawn(process.execPath, [require.resolve(name + '/bin/' + name)], { stdio: 'inherit', env: { ...process.env, NODE_OPTIONS: '' } });",
      ),
    },
  ],
  [
    'is a shell script that clears the environment',
    30,
    '"./run all.sh"',
    { 'run all.sh': '#!/bin/sh\nenv -i PATH="$PATH" SCRATCH="$SCRATCH" A=1 je"st"\n' },
  ],
  [
    'reads its variables in a shell of its own',
    29,
    "bash -c 'source .env.test; jest'",
    { '.env.test': 'export A=1' },
  ],
])('a wrapper that %s gives a watcher that runs only on command', async (_, major, test, files) => {
  const seen =
    'ran([process.env.A, process.env.NODE_OPTIONS, /jest-tether-\\w+.bin/.test(process.env.PATH)].join());';
  const project = stockProject(major, {
    ...scripts({ test }),
    ...files,
    'jest.config.js': quick(),
    'a.test.js': noting('a'),
    'b.test.js': noting('b', seen),
  });
  for (const name of Object.keys(files)) chmodSync(project.path(name), 0o755);
  const editor = await editorSide(project);
  await editor.run('b.test.js');
  expect(project.takeRan()).toEqual(['b', '1,,false']);
  expect(editor.client.processes[0].can('exact-selection')).toBe(true);
});

test('a script that starts no Jest in time is ended, and the user gets its output and the wizard', async () => {
  const project = stockProject(30, {
    ...scripts({ test: 'sh serve.sh' }),
    'serve.sh': 'echo "Listening as $$"; exec tail -f /dev/null',
    'a.test.js': noting('a'),
  });
  const { folder, told } = openFolder(project, { settings: { startTimeout: 2 } });
  await folder.runs.run({});
  expect(told).toEqual([
    expect.stringMatching(
      /"sh serve.sh" started no Jest within 2 seconds.* It printed: Listening as \d+\. .*\[set-up show-output/,
    ),
  ]);
  expect([isAlive(Number(/as (\d+)/.exec(told[0])![1])), project.takeRan()]).toEqual([false, []]);
});

test('pretest is offered after a failure, and then mends it', async () => {
  const project = stockProject(30, {
    ...scripts({ pretest: 'eslint . && node make.js', test: 'jest' }),
    'jest.config.js': quick(),
    'make.js': "require('fs').writeFileSync('made.js', '');",
    'a.test.js': `require('./made'); ${noting('a')}`,
  });
  const { folder, told, showsTree } = openFolder(project);
  await folder.runs.run({});
  expect(told).toEqual([
    expect.stringMatching(/runs "node make.js"\. The editor has not run that.*\[run-pretest\]/),
  ]);
  expect(existsSync(project.path('made.js'))).toBe(false);

  expect(await folder.pretest.run()).toBe(true);
  await showsTree(`
    a.test.js
      ✓ a`);
  expect(told).toHaveLength(1);
});

test("of several configs for the same files, the script's starts, with its filters, and the others are offered", async () => {
  const variant = (name: string) => quick(`globals: { CONFIG: '${name}' }`);
  const project = stockProject(29, {
    ...scripts({ test: 'jest unit', 'test:esm': 'jest -c jest-esm.config.js' }),
    'jest.config.js': variant('default'),
    'jest-esm.config.js': variant('esm'),
    'jest-isolated.config.js': variant('isolated'),
    'unit/a.test.js': noting('a', 'ran(CONFIG);'),
    'slow/b.test.js': noting('b'),
  });
  const { folder, ranBy, status } = openFolder(project, { settings: {} });
  const states = () => folder.pool.watchers.map(({ state }) => state);
  folder.starter.didShowTests();
  await until(() => states()[0] === 'running');
  expect(await ranBy(() => folder.runs.run({}))).toEqual(['a', 'default']);
  expect(await ranBy(() => folder.runs.press('a'))).toEqual(['a', 'default']);
  expect(states()).toEqual(['running', 'stopped', 'stopped']);
  await until(() => expect(status()).toBe('Jest: watching, 1 passed, 0 failed, on demand'));

  await folder.watchers.choose(folder.pool.watchers[1]);
  const include = [{ path: project.path('unit/a.test.js'), project: null }];
  expect(await ranBy(() => folder.runs.run({ include }))).toEqual(['a', 'esm']);

  const { findings } = (await project.cli(['doctor', '--json'])).json;
  expect(findings.map(({ message }) => message).filter((text) => text.startsWith('The editor'))).toEqual([
    'The editor would run `jest unit`.\nThat is the step of the test script that starts Jest.',
    expect.stringMatching(/`jest -c jest-esm.config.js`, only for files .*\n.* of the test:esm script/),
    expect.stringMatching(/`jest --config jest-isolated.config.js`, only .*\nNo script names this config\./),
  ]);
});

test('a watch plugin that does not load is left out, and the others are kept', async () => {
  const project = stockProject(30, {
    'package.json': manifest({
      scripts: { test: 'jest' },
      jest: { watchPlugins: ['./unbuilt.mjs', './own.mjs'] },
    }),
    'unbuilt.mjs': "export { default } from './build/plugin.mjs';",
    'own.mjs': "export default class { apply() { console.log('own plugin applied'); } }",
    'a.test.js': noting('a'),
  });
  rmSync(project.path('jest.config.js'));
  const editor = await editorSide(project);
  await editor.run();
  expect(editor.marks()).toEqual(['a.test.js > a: passed']);
  expect(editor.output()).toMatch(/unbuilt\.mjs is left out[^]*own plugin applied/);
});

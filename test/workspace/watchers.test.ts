import { untetheredWatchers } from '../../project/setups/untethered-watchers';
import { missingTestReasonsOf } from '../../workspace/tree/absences';
import { manifest, noting, stockProject } from '../launch/editor-side';
import { configs, isAlive } from '../support/project';
import { inLastTier } from '../support/tiers';
import { Terminal } from '../support/terminal';
import { until } from '../support/until';
import { followRuns } from './support/follow-runs';
import { openFolder } from './support/open-folder';
import { shows } from './support/shows';

test('a managed watcher starts for an open test file, and runs what the run mode or a continuous run says', async () => {
  const project = stockProject(29, {
    'package.json': manifest({ scripts: { test: 'jest' } }),
    'sum.js': 'exports.three = 3;\n',
    'sum.test.js': noting('adds', `expect(require('./sum').three).toBe(3);`),
    'other.test.js': noting('other'),
  });
  const settings: Record<string, unknown> = {};
  const { folder, view, open, click, change, status, showsTree, told } = openFolder(project, { settings });
  const { ranBy } = followRuns(project, folder.client);

  const source = open('sum.js');
  await folder.watchers.configure();
  expect(status()).toBe('Jest: not connected');
  open('sum.test.js');
  await shows(status, 'Jest: watching, on demand');
  await showsTree('other.test.js\nsum.test.js\n  ○ adds');
  expect(await click('adds')).toEqual(['adds']);
  expect(await ranBy(() => folder.runs.runRelated(source.fileName))).toEqual(['adds']);

  const toggle = new AbortController();
  const request = { include: [view.target('adds')] };
  expect(await ranBy(() => folder.runs.runContinuously(request, toggle.signal))).toEqual(['adds']);
  expect(await ranBy(() => change('sum.js', 'exports.three = 4;\n'))).toEqual(['adds']);
  await showsTree('other.test.js\nsum.test.js\n  ✗ adds');
  toggle.abort();
  change('sum.js', 'exports.three = 1 + 2;\n');
  await showsTree('other.test.js\nsum.test.js\n  ✗ adds (outdated)');
  expect(await click('other.test.js')).toEqual(['other']);
  await showsTree('other.test.js\n  ✓ other\nsum.test.js\n  ✗ adds (outdated)');

  settings.runMode = 'on-save';
  await folder.watchers.configure();
  source.edit(`/* saved */ ${source.getText()}`);
  expect(await ranBy(() => source.save())).toEqual(['adds']);
  await shows(status, 'Jest: watching, 2 passed, 0 failed, on save');

  const { pid } = folder.client.processes[0].info;
  await folder.watchers.restart();
  await until(() => !isAlive(pid) && folder.client.processes.length === 1);
  await folder.watchers.stop();
  await shows(status, 'Jest: not connected, 0 passed, 0 failed, 2 outdated');
  await folder.watchers.start();
  await shows(status, expect.stringMatching(/^Jest: watching/));
  expect(told).toEqual([]);
});

test('choosing the run mode watch runs the files that lack a current result, and no others', async () => {
  const project = stockProject(30, {
    'package.json': manifest({ scripts: { test: 'jest' } }),
    'current.test.js': noting('current'),
    'half.test.js': `${noting('first')}test('second', () => ran('second'));`,
    'never.test.js': noting('never'),
    'outdated.test.js': noting('outdated'),
  });
  const settings: Record<string, unknown> = {};
  const { folder, open, click, change, status } = openFolder(project, { settings });
  const { ranBy } = followRuns(project, folder.client);
  open('half.test.js');
  await shows(() => folder.tree.files.length, 4);
  for (const label of ['current.test.js', 'first', 'outdated.test.js']) await click(label);
  change('outdated.test.js', `${noting('outdated')}// changed`);
  await shows(status, 'Jest: watching, 2 passed, 0 failed, 1 outdated, on demand');

  settings.runMode = 'watch';
  expect(await ranBy(() => folder.watchers.configure())).toEqual(['first', 'never', 'outdated', 'second']);
  await shows(status, 'Jest: watching, 5 passed, 0 failed, watch');
});

test('a failed start and a bad setting are each told once, and a changed package.json is tried again', async () => {
  const project = stockProject(30, {
    'package.json': manifest({ scripts: { test: 'jest --nonsense' } }),
    'a.test.js': noting('a'),
  });
  const settings: Record<string, unknown> = { autoStart: false };
  const { folder, view, open, click, change, status, showsTree, told } = openFolder(project, { settings });
  // An open file shows before any Jest has listed it, unless it has been deleted.
  project.write({ 'gone.test.js': noting('gone') });
  open('gone.test.js').edit(noting('gone'));
  await showsTree('gone.test.js\n  ○ gone');
  change('gone.test.js');
  await shows(() => view.picture(), '');
  open('a.test.js');
  await showsTree('a.test.js\n  ○ a');

  await click('a.test.js');
  expect(told.splice(0)).toEqual([
    expect.stringMatching(/^warning: Jest did not start.*nonsense.*\[set-up show-output switch-off\]$/s),
  ]);
  expect(status()).toBe('Jest: not connected, did not start');
  await click('a');
  expect(view.refusals.at(-1)).toMatch(/^! a: Jest did not start/);
  expect(told).toEqual([]);

  change('package.json', manifest({ scripts: { test: 'jest' } }));
  await shows(status, 'Jest: watching, on demand');

  settings.runMode = 'sometimes';
  await folder.watchers.configure();
  await folder.watchers.configure();
  expect(told).toEqual([expect.stringMatching(/^warning: The setting jestTether.runMode is "sometimes"/)]);
  expect(status()).toBe('Jest: watching, check settings');
});

test('each new cause of a failed start is told with its file and line, and the tree says why it is empty', async () => {
  const project = stockProject(30, {
    'package.json': manifest({ scripts: { test: 'jets' } }),
    'a.test.js': noting('a'),
  });
  const { workspace, folder, change, status, told } = openFolder(project, { settings: {} });
  const absences = () => missingTestReasonsOf(folder).map(({ title }) => title);
  const tells = async (pattern: RegExp) => {
    await shows(() => told, [expect.stringMatching(pattern)]);
    told.length = 0;
    expect(absences()).toEqual(['Jest did not start']);
  };
  await folder.watchers.configure();
  expect(absences()).toEqual(['Jest has not been started']);
  folder.starter.didShowTests();
  expect(absences()).toEqual(['Jest is starting']);
  await tells(/^warning: Jest did not start .*jets.* \[set-up /);

  change('jest.config.js', 'module.exports = {\n  bail: 1\n  verbose: true,\n};');
  change('package.json', manifest({ scripts: { test: 'jest' } }));
  await tells(/^warning: .* jest.config.js:3: SyntaxError: Unexpected identifier.* \[open:jest.config.js:3 /);
  // The same cause is repeated only to someone who asks for a run.
  await workspace.press('a');
  await tells(/^error: .* jest.config.js:3: SyntaxError.* \[open:jest.config.js:3 show-output\]$/);

  change('jest.config.js');
  change('jest.config.json', '{\n  "bail": 1,\n  "verbose": true\n  "silent": true\n}');
  await tells(/jest.config.json:4: JSONError.* \[open:jest.config.json:4 /);
  change('jest.config.json', '{ "preset": "missing" }');
  await tells(/Preset missing not found.* \[open:jest.config.json: /);
  change('jest.config.json');
  change('jest.config.mjs', 'export default {\n  bail: 1 verbose: true };');
  await tells(/jest.config.mjs:2: SyntaxError.* \[open:jest.config.mjs:2 /);

  // Mending the file that was named starts Jest, whatever that file is called.
  project.write({ 'my tools/base.mjs': '\nthrow new Error("no base");' });
  change('jest.config.mjs', 'import "./my tools/base.mjs";\nexport default {};');
  await tells(/no base.* \[open:my tools.base.mjs:2 /);
  change('my tools/base.mjs', '');
  await shows(status, 'Jest: watching, on demand');
  await shows(absences, []);
});

inLastTier(() => {
  test('packages start as they are unfolded, and a watcher without the plugin is pointed out', async () => {
    const pack = (name: string) => ({
      [`packages/${name}/package.json`]: manifest({ scripts: { test: 'jest' } }),
      [`packages/${name}/jest.config.js`]: configs.stock(),
      [`packages/${name}/${name}.test.js`]: noting(name, 'ran(process.env.FROM);'),
    });
    const project = stockProject(29, {
      'package.json': manifest({ workspaces: ['packages/*'] }),
      ...pack('api'),
      ...pack('web'),
    });
    project.git('rm', '-q', 'jest.config.js');
    project.commit();
    const unseen = new Terminal([project.jestBin, '--watch'], {
      cwd: project.path('packages/api'),
      env: project.env,
    });
    const options = { settings: {}, vscodeJestSettings: { nodeEnv: { FROM: 'vscode-jest' } } };
    const { workspace, folder, ranBy, showsTree, told } = openFolder(project, options);
    folder.starter.didShowTests();
    await showsTree('packages/\n  api/\n  web/');
    await shows(() => untetheredWatchers(project.root, () => []), [unseen.pid]);
    expect(folder.client.processes).toEqual([]);

    await folder.unfold({ path: project.path('packages/web'), project: null });
    await showsTree('packages/\n  api/\n  web/\n    web.test.js');
    expect(folder.client.processes.map(({ info }) => info.rootDir)).toEqual([project.path('packages/web')]);
    await shows(
      () => told,
      [expect.stringContaining(`warning: A Jest (pid ${unseen.pid}) is watching shop`)],
    );

    expect(await ranBy(() => workspace.press('a'))).toEqual(['api', 'vscode-jest', 'vscode-jest', 'web']);
    await showsTree(`
    packages/
      api/
        api.test.js
          ✓ api
      web/
        web.test.js
          ✓ web
  `);
    expect(told).toHaveLength(1);
  });
});

test('a click that starts Jest runs its test in each project, and a failure outlasts its changing title', async () => {
  const project = stockProject(30, {
    'jest.config.js': configs.stock(`projects: ['node', 'web'].map((displayName) => ({ displayName }))`),
    'a.test.js': `${noting('a')}test.each([Math.random()])('draws %d', () => expect(1).toBe(2));`,
  });
  const { view, open, click, showsTree } = openFolder(project);
  open('a.test.js');
  await showsTree('a.test.js\n  ○ a\n  ○ draws %d');
  expect(await click('a')).toEqual(['a', 'a']);

  const branch = (name: string, mark: string) =>
    `[${name}]\n  a.test.js\n    ✓ a\n    draws %d\n      ${mark} draws N`;
  const tree = () => view.picture().replace(/draws [\d.e-]+/g, 'draws N');
  await click('draws %d');
  expect(await click('a')).toEqual(['a']);
  await shows(tree, `${branch('node', '✗')}\n${branch('web', '○')}`);
});

test('Run All leaves out the config of another script even while its Jest is up, and u still reaches it', async () => {
  const project = stockProject(30, {
    'package.json': manifest({ scripts: { test: 'jest', 'test:e2e': 'jest -c e2e.json' } }),
    'e2e.json': manifest({ testMatch: ['**/*.e2e.js'] }),
    'a.test.js': noting('unit'),
    'b.e2e.js': noting('e2e', 'expect(2).toMatchInlineSnapshot(`1`);'),
  });
  const { folder, ranBy, told } = openFolder(project);
  const e2e = { path: project.path('b.e2e.js'), project: null };
  expect(await ranBy(() => folder.runs.run({}))).toEqual(['unit']);
  expect(await ranBy(() => folder.runs.run({ include: [e2e] }))).toEqual(['e2e']);
  expect(await ranBy(() => folder.runs.run({}))).toEqual(['unit']);
  expect(await ranBy(() => folder.runs.press('a'))).toEqual(['unit']);
  expect(await ranBy(() => folder.runs.press('enter'))).toEqual(['unit']);
  expect(await ranBy(() => folder.runs.press('u'))).toEqual(['e2e']);
  expect([project.read('b.e2e.js'), told]).toEqual([expect.stringContaining('Snapshot(`2`)'), []]);
});

import { buildSync } from 'esbuild';
import { cpSync, mkdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { processTable, withDescendants } from '../../common/process-table';
import { repoRoot } from '../support/install';
import { configs, createProject, isAlive } from '../support/project';
import { mainlyOn } from '../support/tiers';
import { until } from '../support/until';
import { bundles, editorSide, manifest, noting, stockProject } from './editor-side';

const notingClass = (name: string) =>
  `module.exports = class { constructor() { require('fs').writeFileSync(process.env.SCRATCH + '/${name}', 'loaded'); } };`;

mainlyOn(29).test(
  'Jest %i starts as its test script says, with no test run and nothing written',
  async (major) => {
    const project = stockProject(major, {
      'package.json': manifest({
        name: 'shop',
        scripts: {
          pretest: 'touch built',
          test: 'touch linted && npm run unit -- --testTimeout 4321 && touch deployed',
          unit: `ZONE='a b' NODE_OPTIONS="$NODE_OPTIONS --no-deprecation" jest --ci --coverage -u --onlyChanged --globals '{"FLAG":7}'`,
        },
      }),
      'jest.config.js': configs.stock(
        `preset: './preset/jest-preset.js', reporters: ['default', './reporter.js']`,
      ),
      'preset/jest-preset.js': `module.exports = { watchPlugins: [__dirname + '/plugin.js'] };`,
      'preset/plugin.js': notingClass('plugin'),
      'reporter.js': notingClass('reporter'),
      '__snapshots__/gone.test.js.snap': 'exports[`kept 1`] = `1`;\n',
      'a.test.js': noting(
        'sees',
        `const { ZONE, NODE_OPTIONS, JEST_TETHER_OWNER, npm_package_name } = process.env;
       ran(JSON.stringify([FLAG, ZONE, NODE_OPTIONS, JEST_TETHER_OWNER, npm_package_name]));`,
      ),
      'b.test.js': noting('other', 'expect(1).toMatchSnapshot();'),
    });
    const editor = await editorSide(project, { env: { CI: 'true', NODE_OPTIONS: '--no-warnings' } });
    expect(editor.client.processes).toEqual([]);

    await editor.open('a.test.js');
    expect(editor.client.model.files()).toHaveLength(2);
    expect(editor.client.processes[0].can('exact-selection')).toBe(true);

    await editor.run('a.test.js');
    expect(project.takeRan()).toEqual(['sees', '[7,"a b","--no-warnings --no-deprecation",null,"shop"]']);
    expect(editor.marks()).toEqual(['a.test.js > sees: passed']);
    expect(editor.output()).toContain('--testTimeout 4321');
    await until(() => expect(editor.output()).toContain('PASS ./a.test.js'));
    for (const name of ['plugin', 'reporter'])
      expect(readFileSync(join(project.scratch, name), 'utf8')).toBe('loaded');
    expect(project.git('status', '--porcelain', '--ignored')).toBe('!! node_modules/\n');

    await editor.run('b.test.js');
    expect(editor.marks()).toContain('b.test.js > other: failed');
    const update = {
      type: 'run',
      files: [{ file: project.path('b.test.js') }],
      snapshots: 'update',
    } as const;
    expect((await editor.client.processes[0].send(update).reply).error).toBeUndefined();
    expect(project.git('status', '--porcelain')).toBe('?? __snapshots__/b.test.js.snap\n');
  },
);

test('a config that has jest-tether works without git, and a custom runner is kept', async () => {
  const tethered = createProject(30, { 'a.test.js': noting('once') }, { git: false });
  const editor = await editorSide(tethered);
  await editor.run();
  await editor.run('a.test.js');
  expect(tethered.takeRan()).toEqual(['once', 'once']);
  expect(editor.client.processes).toHaveLength(1);

  tethered.write({
    'runner.js': `module.exports = class extends require('jest-runner').default {
      runTests(...args) { console.log('the custom runner'); return super.runTests(...args); } };`,
    'jest.config.js': configs.stock(`runner: './runner.js'`),
  });
  await until(() => editor.client.processes[0]?.can('exact-selection') === false);
  await editor.run();
  expect(editor.marks()).toEqual(['a.test.js > once: passed']);
  await until(() => expect(editor.output()).toContain('the custom runner'));
});

test('config, script and settings apply without a reload, and a stop completes before the next start', async () => {
  const project = stockProject(29, {
    'package.json': manifest({ scripts: { test: 'jest' } }),
    'a.test.js': noting(
      'a',
      'ran([globalThis.FROM_CONFIG, process.env.FROM_SCRIPT, process.env.FROM_SETTING].join());',
    ),
  });
  const editor = await editorSide(project);
  const pids: number[] = [];
  const survivors: number[] = [];
  editor.client.on('connect', ({ info }) => {
    survivors.push(...pids.filter(isAlive));
    pids.push(info.pid);
  });
  await editor.open('a.test.js');

  project.write({ 'jest.config.js': configs.stock('globals: { FROM_CONFIG: 1 }') });
  await until(() => pids.length === 2);
  project.write({ 'package.json': manifest({ scripts: { test: 'FROM_SCRIPT=2 jest' } }) });
  await editor.configure({});
  await editor.configure({ env: { FROM_SETTING: '3' } });
  await editor.run();
  expect(project.takeRan()).toEqual(['a', '1,2,3']);

  const starts = pids.length;
  await editor.configure({ env: { FROM_SETTING: '3' }, runMode: 'on-save' });
  await editor.run();
  expect(pids).toHaveLength(starts);

  project.write({ 'jest.config.js': 'module.exports = { preset: "nowhere" };' });
  await until(() => editor.pool.watchers[0].state === 'failed');
  expect(editor.pool.watchers[0].failure?.message).toMatch(
    /Jest did not start in .*Preset nowhere not found/,
  );
  project.write({ 'jest.config.js': configs.stock() });
  await editor.configure({});
  await until(() => editor.pool.watchers[0].state === 'running');

  await editor.pool.stop();
  await editor.open('a.test.js');
  expect([...survivors, ...pids.filter(isAlive)]).toEqual([]);
  expect(editor.pool.watchers[0].state).toBe('stopped');
});

test('a Jest that dies or gets stuck restarts three times, then waits to be asked', async () => {
  const project = stockProject(30, {
    'jest.config.js': configs.stock(`globalSetup: './setup.js'`),
    'setup.js': `module.exports = () => { if (require('fs').existsSync('down')) throw new Error('no database'); };`,
    down: '',
    'a.test.js': noting('a'),
  });
  const editor = await editorSide(project);
  const [watcher] = editor.pool.watchers;
  await expect(editor.run()).rejects.toThrow('no database');
  project.git('rm', '-q', 'down');
  await editor.run();
  expect(editor.marks()).toEqual(['a.test.js > a: passed']);

  for (let kills = 0; kills < 3; kills++) {
    const jest = await until(() => watcher.jest);
    process.kill(jest!.info.pid, 'SIGKILL');
    await until(() => watcher.jest !== jest);
  }
  expect(watcher.failure?.message).toContain('stays off after 3 restarts');
  await editor.open('a.test.js');
  expect(watcher.state).toBe('failed');

  await editor.run();
  expect(editor.marks()).toEqual(['a.test.js > a: passed']);

  // Whoever kills the editor by name kills the supervisor too.
  const { pid } = watcher.jest!.info;
  const table = await processTable();
  const supervisor = table.find(
    (row) =>
      row.parent === process.pid &&
      withDescendants(table, (each) => each === row).some((each) => each.pid === pid),
  );
  process.kill(supervisor!.pid, 'SIGKILL');
  await until(() => !isAlive(pid));
});

test('nothing outlives a killed editor, in a run started through npm, while a terminal’s Jest goes on', async () => {
  const project = createProject(30, { 'package.json': manifest({ scripts: { test: 'jest' } }) });
  const latch = project.latch();
  const spawnChild = `require('child_process').spawn('node', ['-e', 'process.on("SIGTERM", () => {}); setInterval(() => {}, 1e3)'], { detached: true, stdio: 'ignore' });`;
  project.write({ 'a.test.js': noting('holds', spawnChild + latch.wait) });
  project.commit();
  const terminal = await project.watch(['--watch'], { JEST_TETHER: 'off' });
  const script = join(project.scratch, 'editor.cjs');
  const contents = `
    import { launch } from './project/launch/launch';
    import { resolveSettings } from './project/settings/settings';
    import { describedSetup } from './project/setups/setups';
    import { TetherClient } from './client/tether-client';
    const root = process.cwd();
    const setup = describedSetup(root, resolveSettings('', { command: 'npm test' }, {}).common);
    TetherClient.connect({ root, name: 'editor' }).then((client) => {
      const host = { client, bundles: ${JSON.stringify(bundles)}, env: process.env, onOutput() {} };
      return launch(setup, host, new AbortController().signal, (jest) => jest.send({ type: 'run' }));
    });`;
  buildSync({
    stdin: { contents, resolveDir: repoRoot },
    outfile: script,
    bundle: true,
    platform: 'node',
    mainFields: ['module', 'main'],
  });
  const editor = project.node([script]);
  const { child } = editor;
  expect(await Promise.race([latch.reached(), editor.then(({ stderr }) => stderr)])).toEqual(
    expect.any(Number),
  );
  const started = withDescendants(await processTable(), ({ pid }) => pid === child.pid);
  expect(started.map(({ command }) => command).join('\n')).toMatch(/npm test[^]*SIGTERM/);

  process.kill(-child.pid!, 'SIGKILL');
  await until(() => expect(started.filter(({ pid }) => isAlive(pid))).toEqual([]));
  expect(isAlive(terminal.pid)).toBe(true);
});

test('Node is found on the PATH of the interactive shell, or the error says where it was looked for', async () => {
  const project = stockProject(30, { 'a.test.js': noting('a') });
  const [home, tools, nodeFolder] = ['home', 'tools', 'nvm'].map((name) => join(project.scratch, name));
  for (const folder of [home, tools, nodeFolder]) mkdirSync(folder);
  symlinkSync(process.execPath, join(nodeFolder, 'node'));
  // The system's profile would put this machine's own Node on the PATH.
  writeFileSync(join(home, '.bash_profile'), `PATH=${tools}\n`);
  const editor = await editorSide(project, { env: { HOME: home, PATH: tools, SHELL: '/bin/bash' } });
  await expect(editor.run()).rejects.toThrow("node is on neither the editor's PATH nor your shell's");

  writeFileSync(join(home, '.bashrc'), `case $- in *i*) echo Welcome; PATH=${nodeFolder}:$PATH;; esac\n`);
  await editor.run();
  expect(editor.marks()).toEqual(['a.test.js > a: passed']);

  // A command in the settings has all that the chosen shell's profile defines.
  await editor.pool.stop();
  writeFileSync(join(home, '.bash_profile'), `mine() { PATH=${nodeFolder} node ${project.jestBin} "$@"; }\n`);
  await editor.configure({ command: 'mine', shell: { path: '/bin/bash', args: ['-l'] } });
  await editor.run();
  expect(project.takeRan()).toEqual(['a', 'a']);
});

test('a start that fails says why', async () => {
  const project = stockProject(30, { 'a.test.js': noting('a') });
  const editor = await editorSide(project);
  const failureWith = async (settings) => {
    await editor.pool.stop();
    await editor.configure(settings);
    return editor.run().catch((error) => error.message);
  };
  expect(await failureWith({ command: 'jets' })).toMatch(/"jets" ended with code 127.*jets: .*not found/);
  expect(await failureWith({ command: 'true' })).toContain('"true" ended without starting a Jest');
  expect(await failureWith({ command: 'jest --nonsense' })).toContain('Unrecognized option "nonsense"');
  expect(await failureWith({ cwd: 'nowhere' })).toContain('nowhere does not exist. Correct jestTether.cwd.');
  expect(await failureWith({ command: 'jest', shell: '/no/shell' })).toContain(
    'The shell /no/shell could not be started',
  );
  rmSync(project.path('jest.config.js'));
  project.write({ 'package.json': '{ "scripts": { "test": "jest" }, }' });
  expect(await failureWith({})).toMatch(/did not start.*package\.json/);
});

test('Jest 28 runs, and Jest 26 gets one clear message', async () => {
  const linked = stockProject('jest-28', { 'a.test.js': noting('a') });
  // Through a link, and with the extension in a folder whose name needs quoting.
  const [link, extension] = ['link (1)', "Zoë's editor"].map((name) => join(linked.scratch, name));
  symlinkSync(linked.root, link);
  cpSync(linked.path('node_modules'), join(extension, 'node_modules'), { recursive: true });
  const supported = await editorSide(Object.assign(Object.create(linked), { root: link }), {
    bundles: join(extension, 'node_modules', 'jest-tether', 'dist'),
  });
  await supported.run('a.test.js');
  expect(supported.marks()).toEqual(['a.test.js > a: passed']);

  const project = stockProject('jest-26', { 'a.test.js': noting('a') });
  await expect((await editorSide(project)).run()).rejects.toMatchObject({
    code: 'old-jest',
    message: expect.stringMatching(
      /\. This project has Jest 26, and jest-tether needs Jest 27 or later\. Upgrade Jest\.$/,
    ),
  });
  expect(project.takeRan()).toEqual([]);
});

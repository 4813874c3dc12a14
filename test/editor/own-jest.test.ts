import { renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { untetheredWatchers } from '../../launch/untethered-watchers';
import { processTable, withDescendants } from '../../common/process-table';
import { manifest, noting, stockProject } from '../launch/editor-side';
import { configs, isAlive } from '../support/project';
import { Terminal } from '../support/terminal';
import { until } from '../support/until';
import { openEditor, shows } from './support/editor';
import { picture } from './support/test-explorer';

const asNewUser = { settings: { 'jestTether.autoStart': undefined } };

test('with no config change, the editor starts a Jest, runs it in each mode, and takes it along when killed', async () => {
  const project = stockProject(30, {
    'package.json': manifest({ scripts: { test: 'jest' } }),
    'sum.js': 'exports.three = 3;\n',
    'sum.test.js': noting('adds', `expect(require('./sum').three).toBe(3);`),
    'other.test.js': noting('other'),
    '__snapshots__/away.test.js.snap': 'exports[`away 1`] = `1`;\n',
  });
  const observer = await project.connect();
  const editor = await openEditor(project, asNewUser);
  const { text, tests } = editor;
  const ran: string[] = [];
  const expectRan = async (...names: string[]) => {
    await until(() => ran.push(...project.takeRan()) >= names.length);
    await shows(() => editor.status(), expect.stringContaining('watching'));
    expect([...ran.splice(0), ...project.takeRan()]).toEqual(names);
  };
  // In one step: a file that is emptied and then filled may count as two changes.
  const setThree = (value: number) => {
    writeFileSync(join(project.scratch, 'sum'), `exports.three = ${value};\n`);
    renameSync(join(project.scratch, 'sum'), project.path('sum.js'));
  };
  const fromMenu = async (...labels: (string | RegExp)[]) => {
    await editor.statusItem.click();
    for (const label of labels) await editor.pick(label);
  };

  await editor.open('sum.js');
  await shows(() => editor.status(), 'Jest: not connected');
  await editor.open('sum.test.js');
  await shows(() => editor.status(), 'Jest: watching, on demand');
  await text.clickGutter(2);
  await expectRan('adds');
  await shows(() => text.gutter(), { 2: '✓' });
  expect(project.git('status', '--porcelain')).toBe('');
  await fromMenu(/Show Jest's Output/);
  await editor.page
    .locator('.output-view')
    .getByText(/PASS.*sum\.test\.js/)
    .waitFor();

  await editor.open('sum.js');
  await editor.page.keyboard.press('ControlOrMeta+;');
  await editor.page.keyboard.press('r');
  await expectRan('adds');

  await tests.tree();
  await tests.press('adds', 'Turn on Continuous Run');
  await expectRan('adds');
  setThree(4);
  await expectRan('adds');
  await shows(() => tests.tree(), expect.stringContaining('✗ adds'));
  await tests.press('adds', 'Turn off Continuous Run');
  setThree(3);
  await shows(() => tests.tree(), expect.stringContaining('✗ adds (outdated)'));
  await tests.press('other.test.js');
  await expectRan('other');

  await fromMenu(/Run Mode/, /On save$/);
  await shows(() => editor.status(), expect.stringMatching(/on save$/));
  await editor.open('sum.js');
  await text.insert(1, '/* saved */ ');
  await text.save();
  await expectRan('adds');
  await shows(() => editor.status(), 'Jest: watching, 2 passed, 0 failed, on save');
  await editor.screenshot('own-jest');

  // A .snap file is no longer obsolete once its test file is back, though nothing has run since.
  await editor.command('Jest: Remove Obsolete Snapshots...');
  await shows(() => editor.choices(), [expect.stringContaining('its test file is gone')]);
  await editor.page.keyboard.press('Escape');
  project.write({ 'away.test.js': noting('away') });
  await tests.row('away.test.js').waitFor();
  await editor.command('Jest: Remove Obsolete Snapshots...');
  await editor.page.locator('.statusbar').getByText('No snapshot is known to be obsolete').waitFor();

  const { pid } = observer.processes[0].info;
  await fromMenu(/Restart Jest/);
  await until(() => !isAlive(pid) && observer.processes.length === 1);
  await editor.command('Jest: Stop Jest');
  await shows(() => editor.status(), expect.stringContaining('not connected'));
  await editor.command('Jest: Start Jest');
  await shows(() => editor.status(), expect.stringContaining('watching'));
  expect(await editor.notifications()).toEqual([]);

  const started = withDescendants(await processTable(), (row) => row.pid === observer.processes[0].info.pid);
  expect(started).not.toEqual([]);
  await editor.kill();
  await until(() => started.every((row) => !isAlive(row.pid)));
});

test('in a multi-root workspace, packages start as they are needed, and vscode-jest’s settings hold', async () => {
  const pack = (name: string) => ({
    [`mono/packages/${name}/package.json`]: manifest({ scripts: { test: 'jest' } }),
    [`mono/packages/${name}/${name}.test.js`]: noting(name),
  });
  const project = stockProject(29, {
    'mono/package.json': manifest({ workspaces: ['packages/*'] }),
    ...pack('api'),
    ...pack('web'),
    'old/.vscode/settings.json': manifest({
      'jest.rootPath': 'app',
      'jest.nodeEnv': { FROM: 'vscode-jest' },
    }),
    'old/app/jest.config.js': configs.stock(),
    'old/app/old.test.js': noting('old', 'ran(process.env.FROM);'),
    'off/jest.config.js': configs.stock(),
    'off/off.test.js': noting('off'),
    'all.code-workspace': manifest({
      folders: [{ path: 'mono' }, { path: 'old' }, { path: 'off' }],
      settings: { 'jest.disabledWorkspaceFolders': ['off'], 'jestTether.maxWatchers': 2 },
    }),
  });
  const unseen = new Terminal([project.jestBin, '--watch'], {
    cwd: project.path('old/app'),
    env: project.env,
  });
  const observer = await project.connect();
  const roots = () =>
    observer.processes.map(({ info }) => info.rootDir.slice(project.root.length + 1)).sort();
  const editor = await openEditor(
    { root: join(project.root, 'all.code-workspace'), env: project.env },
    asNewUser,
  );
  const { tests } = editor;

  await shows(() => untetheredWatchers(project.root, () => []), [unseen.pid]);
  expect(roots()).toEqual([]);
  await tests.show();
  await shows(roots, ['old/app']);
  await shows(
    () => editor.notifications(),
    [expect.stringContaining(`A Jest (pid ${unseen.pid}) is watching old`)],
  );
  await editor.command('Notifications: Clear All Notifications');
  await tests.row('packages').locator('.monaco-tl-twistie').click();
  await tests.row('web').locator('.monaco-tl-twistie').click();
  await tests.row('web.test.js').waitFor();
  expect(roots()).toEqual(['mono/packages/web', 'old/app']);

  await editor.command('Jest: Run All');
  await shows(() => editor.status(), expect.stringMatching(/watching, 3 passed, 0 failed/));
  expect(project.takeRan().sort()).toEqual(['api', 'old', 'vscode-jest', 'web']);
  expect(roots()).toHaveLength(2);
  await shows(
    async () => (await tests.tree()).replaceAll(' (outdated)', ''),
    picture(`
      ✓ Jest (mono)
        ✓ packages
          ✓ api
            ✓ api.test.js
              ✓ api
          ✓ web
            ✓ web.test.js
              ✓ web
      ✓ Jest (old)
        ✓ app
          ✓ old.test.js
            ✓ old
    `),
  );

  await editor.command('Jest: Set Up...');
  const answers = [
    'mono',
    'Workspaces or several configs',
    /Try them/,
    'With the same command',
    /^No, leave/,
  ];
  for (const answer of answers) await editor.pick(answer);
  await shows(() => JSON.parse(project.read('mono/.vscode/settings.json')), {
    'jestTether.setups': ['packages/api', 'packages/web'].map((cwd) => ({
      name: cwd,
      command: 'npm test --',
      cwd,
    })),
  });
  expect(await editor.notifications()).toEqual([]);
});

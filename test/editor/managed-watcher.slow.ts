import { processTable, withDescendants } from '../../common/process-table';
import { manifest, noting, stockProject } from '../launch/editor-side';
import { isAlive } from '../support/project';
import { until } from '../support/until';
import { replaceFile } from '../workspace/support/follow-runs';
import { openEditor, shows } from './support/editor';
import { followRuns } from './support/runs';

const asNewUser = {
  asksForTrust: true,
  settings: { 'jestTether.autoStart': undefined, 'security.workspace.trust.startupPrompt': 'never' },
};

test('with no config change, the editor starts a Jest, runs it in each mode, and takes it along when killed', async () => {
  const project = stockProject(30, {
    'package.json': manifest({ scripts: { test: 'jest' } }),
    'sum.js': 'exports.three = 3;\n',
    'sum.test.js': noting('adds', `expect(require('./sum').three).toBe(3);`),
    'other.test.js': noting('other'),
  });
  const observer = await project.connect();
  const editor = await openEditor(project, asNewUser);
  const { text, tests } = editor;
  const { ranBy } = await followRuns(project, editor);
  const setThree = (value: number | string) => replaceFile(project, 'sum.js', `exports.three = ${value};\n`);
  const fromMenu = async (...labels: (string | RegExp)[]) => {
    await editor.statusItem.click();
    for (const label of labels) await editor.pick(label);
  };

  // Until the folder is trusted, the extension only says why it does nothing.
  await shows(() => editor.status(), 'Jest: needs trust');
  await editor.command('Jest: Run All');
  await shows(() => editor.notifications(), [expect.stringContaining('only once you trust the folder')]);
  await editor.press('Manage Trust');
  await editor.press(/^Trust/);

  await editor.open('sum.js');
  await shows(() => editor.status(), 'Jest: not connected');
  expect(observer.processes).toEqual([]);
  await editor.open('sum.test.js');
  await shows(() => editor.status(), 'Jest: watching, on demand');
  expect(await ranBy(() => text.clickGutter(2))).toEqual(['adds']);
  await shows(() => text.gutter(), { 2: '✓' });
  expect(project.git('status', '--porcelain')).toBe('');
  await fromMenu(/Show Jest's Output/);
  await editor.page
    .locator('.output-view')
    .getByText(/PASS.*sum\.test\.js/)
    .waitFor();

  await editor.open('sum.js');
  await editor.page.keyboard.press('ControlOrMeta+;');
  expect(await ranBy(() => editor.page.keyboard.press('r'))).toEqual(['adds']);

  await tests.tree();
  expect(await ranBy(() => tests.press('adds', 'Turn on Continuous Run'))).toEqual(['adds']);
  expect(await ranBy(() => setThree(4))).toEqual(['adds']);
  await shows(() => tests.tree(), expect.stringContaining('✗ adds'));
  await tests.press('adds', 'Turn off Continuous Run');
  // An undo brings back the earlier result, with no run.
  setThree(3);
  await shows(() => tests.tree(), expect.stringMatching(/✓ adds$/));
  setThree('1 + 2');
  await shows(() => tests.tree(), expect.stringContaining('✓ adds (outdated)'));
  expect(await ranBy(() => tests.press('other.test.js'))).toEqual(['other']);

  await fromMenu(/Run Mode/, /On save$/);
  await shows(() => editor.status(), expect.stringMatching(/on save$/));
  await editor.open('sum.js');
  await text.insert(1, '/* saved */ ');
  expect(await ranBy(() => text.save())).toEqual(['adds']);
  await shows(() => editor.status(), 'Jest: watching, 2 passed, 0 failed, on save');
  await editor.screenshot('own-jest');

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

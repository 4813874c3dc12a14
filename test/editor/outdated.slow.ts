import { rmSync } from 'node:fs';
import { VENDORED_ARCHIVE } from '../../project/setups/install-package';
import { manifest, stockProject } from '../launch/editor-side';
import { until } from '../support/until';
import { editFile } from '../workspace/support/follow-runs';
import { openEditor, shows } from './support/editor';

const STORED = '// Jest Snapshot v1, https://goo.gl/fbAQLP\n\nexports[`renders 1`] = `"old"`;\n';
const RENDERS = `test('renders', () => expect(require('./word').word()).toMatchSnapshot());\n`;

test('a failed start, outdated marks, problems and values, and a stopped run look like what they are, and the wizard installs the package', async () => {
  const project = stockProject(30, {
    'package.json': manifest({ scripts: { test: 'jest' } }),
    'jest.config.js': 'module.exports = {\n  bail: 0\n  transform: {},\n};\n',
    'word.js': `exports.word = () => {\n  const word = 'seen';\n  return word;\n};\n`,
    'b.test.js': RENDERS,
    '__snapshots__/a.test.js.snap': STORED,
    '__snapshots__/b.test.js.snap': STORED,
  });
  rmSync(project.path('node_modules', 'jest-tether'), { recursive: true });
  const latch = project.latch();
  latch.open();
  project.write({
    'a.test.js': `${RENDERS}describe('group', () => {
  test('passes', () => console.log('an old log'));
  test('waits', async () => {
    console.log('before the wait');
    process.stdout.write('raw output\\n');
    ${latch.wait}
  }, 120000);
});\n`,
  });
  const editor = await openEditor(project, { settings: { 'jestTether.autoStart': true } });
  const { page, text, tests } = editor;
  const tabs = () => page.locator('.tab').allTextContents();

  await tests.show();
  await shows(() => editor.notifications(), [expect.stringContaining('jest.config.js:3: SyntaxError')]);
  await shows(() => tests.view.innerText(), expect.stringMatching(/Jest did not start\s*jest.config.js:3/));
  await shows(() => page.locator('.welcome-view-content:visible').count(), 0);
  await editor.screenshot('broken-config');
  await editor.press('Open File');
  await shows(() => page.locator('[id="status.editor.selection"]').innerText(), 'Ln 3, Col 1');
  editFile(project, 'jest.config.js', '0', '0,');
  await shows(() => editor.status(), 'Jest: watching, on demand');

  await editor.open('a.test.js');
  await editor.command('Jest: Run All');
  await shows(() => editor.status(), 'Jest: watching, 2 passed, 2 failed, on demand');
  await shows(() => text.gutter(), { 1: '✗', 2: '✓', 3: '✓', 4: '✓' });
  await shows(() => text.dimmedLines(), []);
  await tests.tree();

  // The marks of a file that stays open dim, even in a busy window, and one that comes out the same is bright again.
  const busy = editor.keepBusy(2000);
  editFile(project, 'word.js', 'seen', 'unseen');
  await busy;
  await shows(() => text.dimmedLines(), [1, 2, 3, 4]);
  await shows(() => editor.problems(), Array(2).fill(expect.stringMatching(/:1 \(outdated\) renders: /)));
  await shows(() => editor.errorCount(), 0);
  await text.hover(3, 4, /outdated.*word\.js.has.changed/s);
  await editor.screenshot('outdated-marks');
  await page.keyboard.press('Escape');
  await text.clickGutter(3);
  await shows(() => text.dimmedLines(), [1, 4]);
  // The items that make VS Code redraw the gutter are gone again.
  await shows(() => tests.tree(), expect.stringMatching(/✓ waits \(outdated\)\n✗ b.test.js/));
  await shows(() => tests.view.locator('[aria-level="3"][aria-expanded]').count(), 0);

  // A stopped test keeps its mark, and Test Results has its logs.
  latch.close();
  await text.clickGutter(4);
  await latch.reached();
  await shows(() => text.gutter(), expect.objectContaining({ 4: '…' }));
  await editor.command('Jest: Stop Run');
  await shows(() => text.gutter(), { 1: '✗', 2: '✓', 3: '✓', 4: '✓' });
  await shows(() => text.dimmedLines(), expect.arrayContaining([1, 4]));
  await editor.command('Test Results: Focus on Test Results View');
  await shows(
    () => editor.testOutput(),
    expect.stringMatching(/\nbefore the wait\n.*process.stdout.*\nraw output\nStopped \([^)]*\)$/),
  );
  expect(await editor.testOutput()).not.toMatch(/an old log|Nothing ran/);
  await editor.screenshot('stopped-run');
  latch.open();

  // The value that an update would store is not the one that was shown.
  await editor.command('Jest: Update Snapshots');
  await shows(() => editor.notifications(), [expect.stringMatching(/^No snapshot was updated/)]);
  expect(project.read('__snapshots__/a.test.js.snap')).toContain('"old"');
  await page.locator('.notification-toast').getByRole('button', { name: 'Review Snapshots' }).click();
  await shows(
    tabs,
    expect.arrayContaining([expect.stringMatching(/^Snapshot 1 of 2: [ab].test.js › renders/)]),
  );
  await editor.screenshot('review-title');
  await editor.command('Jest: Update Snapshots');
  await shows(() => editor.status(), expect.stringMatching(/watching, \d passed, 0 failed/));
  await shows(tabs, expect.not.arrayContaining([expect.stringContaining('Snapshot')]));

  await editor.open('word.js');
  await text.goTo(2, 4);
  await editor.command('Jest: Show Values');
  await shows(() => text.values(), [expect.stringContaining('word = \\"unseen')]);
  const colourOf = async () => (await text.values())[0].split(' "')[0];
  const current = await colourOf();
  await text.insert(1, '// Another line.\n');
  await shows(() => text.values(), [expect.stringContaining('(outdated) word = ')]);
  await shows(async () => (await colourOf()) === current, false);
  await editor.screenshot('outdated-values');

  // The wizard installs the copy of the package that the extension carries.
  await editor.command('Jest: Set Up...');
  await editor.pick('Plain Jest');
  await shows(() => page.locator('.quick-input-box input').inputValue(), 'npm test --');
  await page.keyboard.press('Enter');
  await editor.pick('With the same command');
  await editor.pick('Show the change to the Jest config');
  await shows(() => editor.choices(), expect.arrayContaining([expect.stringContaining('Install it now')]));
  await editor.screenshot('wizard-install');
  await editor.pick('Install it now');
  await editor.pick('Make this change');
  await until(() => project.read('jest.config.js').includes('withTether'));
  expect(JSON.parse(project.read('package.json')).devDependencies).toEqual({
    'jest-tether': `file:${VENDORED_ARCHIVE}`,
  });
  expect((await project.cli(['--version'])).code).toBe(0);
});

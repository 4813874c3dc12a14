import { existsSync } from 'node:fs';
import { createProject } from '../support/project';
import { mainlyOn } from '../support/tiers';
import { openEditor, shows, textsOf } from './support/editor';

const SNAP = '__snapshots__/words.test.js.snap';
const ORPHAN = '__snapshots__/gone.test.js.snap';
const NAMES = ['tree', 'gutter', 'message', 'quick fix', 'skipped', 'accepted'];

mainlyOn(29).test('on Jest %i each way to update a snapshot changes just that one', async (major) => {
  const project = createProject(major, {
    'word.js': `module.exports = 'old';`,
    'words.test.js': [
      `const word = require('./word');`,
      ...NAMES.map((name) => `test('${name}', () => expect({ word }).toMatchSnapshot('hint'));`),
      `test('inline', () => expect(word).toMatchInlineSnapshot());`,
      `test('dropped', () => expect(word).toMatchSnapshot());`,
    ].join('\n'),
  });
  await project.jest();
  project.edit('words.test.js', `test('dropped', () => expect(word).toMatchSnapshot());`, '');
  project.write({ [ORPHAN]: project.read(SNAP), 'word.js': `module.exports = 'new';` });
  await project.watch();
  const editor = await openEditor(project);
  const { tests, text, page } = editor;

  let expected = project.read(SNAP);
  let failing = NAMES.length + 1;
  async function accepts(name: string): Promise<void> {
    expected = expected.replace(new RegExp(`(\`${name}: hint 1\`[^;]*)old`), '$1new');
    await shows(() => project.read(SNAP), expected);
    await shows(() => editor.errorCount(), --failing);
    await shows(() => tests.tree(), expect.stringContaining(`✓ ${name}`));
    await shows(() => editor.status(), expect.stringContaining('watching'));
  }
  await editor.open('words.test.js');
  await shows(() => editor.errorCount(), failing);
  await tests.tree();

  await tests.menu('tree', 'Update Snapshot');
  await accepts('tree');

  await text.gutterMenu(3, 'Update Snapshot');
  await accepts('gutter');

  await text.gutterMenu(4, 'Peek Error');
  await page.locator('.test-output-peek').getByText('Update Snapshot').first().click();
  await accepts('message');
  await page.keyboard.press('Escape');

  await text.goTo(5, 50);
  await editor.command('Quick Fix...');
  await page.locator('.action-widget').getByText('Update Snapshot').waitFor();
  await page.keyboard.press('Enter');
  await accepts('quick fix');

  // An unsaved edit survives the update of an inline snapshot.
  await text.insert(1, '/* not saved yet */\n');
  await editor.command('Jest: Review Snapshots');
  const tab = () => page.locator('.tab.active').allTextContents();
  await shows(tab, ['Snapshot 1 of 3: words.test.js › skipped']);
  const side = (name: string) =>
    textsOf(page.locator(`.editor-instance .editor.${name} .view-lines`).first());
  await shows(() => side('original'), [expect.stringContaining('"word": "old"')]);
  await shows(() => side('modified'), [expect.stringContaining('"word": "new"')]);
  await editor.press('Skip Snapshot');
  await shows(tab, ['Snapshot 2 of 3: words.test.js › accepted']);
  await editor.press('Accept Snapshot');
  await accepts('accepted');
  await shows(tab, ['Snapshot 3 of 3: words.test.js › inline']);
  await editor.press('Accept Snapshot');
  await shows(tab, [expect.stringMatching(/^words.test.js/)]);
  await shows(
    () => project.read('words.test.js'),
    expect.stringMatching(/^\/\* not saved yet \*\/\n.*`"new"`/s),
  );
  await shows(() => editor.problems(), [expect.stringMatching(/^words.test.js:7 skipped/)]);
  expect(project.read(SNAP)).toBe(expected);
  expect(await editor.notifications()).toEqual([]);

  await tests.menu('skipped', 'View Snapshot');
  await shows(tab, [expect.stringContaining('words.test.js.snap')]);
  const line = expected.split('\n').findIndex((entry) => entry.includes('`skipped: hint 1`')) + 1;
  await shows(() => textsOf(page.locator('[id="status.editor.selection"]')), [`Ln ${line}, Col 1`]);
  await shows(() => textsOf(page.locator('[id="status.editor.mode"]')), ['Jest Snapshot']);
  const colours = () =>
    text.locator
      .locator('.view-line span[class^=mtk]')
      .evaluateAll((spans) => new Set(spans.map((span) => span.className)).size > 3);
  await shows(colours, true);

  // Only a request removes what is obsolete, and it accepts nothing.
  expect(existsSync(project.path(ORPHAN))).toBe(true);
  await shows(() => textsOf(tests.view), [expect.stringContaining('1 obsolete snapshot')]);
  await editor.statusItem.click();
  await editor.pick(/Remove Obsolete Snapshots/);
  await shows(() => editor.choices(), [`${SNAP}1 snapshot dropped 1`, `${ORPHAN}its test file is gone`]);
  await editor.press('OK');
  await shows(() => project.read(SNAP), expected.replace(/exports\[`dropped 1`\].*\n\n/, ''));
  await shows(() => existsSync(project.path(ORPHAN)), false);
  await shows(() => textsOf(tests.view), [expect.not.stringContaining('obsolete')]);
});

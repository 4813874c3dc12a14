import { renameSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { configs, createProject, RAN } from '../support/project';
import { openEditor, shows } from './support/editor';
import { followRuns } from './support/runs';
import { picture } from './support/test-explorer';

const FOLDER = '(shop) [id] é';

test('each test has one item, runs alone and keeps a true mark', async () => {
  const project = createProject(30, {
    'helper.js': `${RAN}\nmodule.exports = (name) => test('helps ' + name, () => ran('helper'));`,
    [`${FOLDER}/names.test.js`]: `${RAN}
describe('twins', () => {
  test('same', () => ran('first'));
  test('same', () => { ran('second'); expect(1).toBe(2); });
});
test.each([1, 2])('row %i', (n) => ran('row ' + n));
test('a $(bug) [x]\\ny @smoke', () => ran('odd'));
require('../helper')('me');
test.skip('skipped', () => {});
test.todo('todo');
jest.retryTimes(1); let tries = 0;
test('retried', () => expect(++tries).toBe(2));`,
  });
  // The editor knows the project by another path than Jest does.
  const link = join(project.scratch, 'link');
  symlinkSync(project.root, link, 'junction');
  await project.watch();
  const editor = await openEditor({ root: link, env: project.env });
  const { tests, text } = editor;
  const ranBy = await followRuns(project, editor);

  await editor.open('names.test.js');
  await shows(() => text.gutter(), { 2: '○', 3: '○', 4: '○', 6: '○', 7: '○', 9: '○', 10: '○', 12: '○' });
  // A test that fails is tried twice in this file.
  expect(await ranBy(() => text.clickGutter(4))).toEqual(['second', 'second']);
  expect(await ranBy(() => text.clickGutter(3))).toEqual(['first']);
  // The group stays red although its latest run passed.
  await shows(() => text.gutter(), expect.objectContaining({ 2: '✗', 3: '✓', 4: '✗' }));
  expect(await ranBy(() => text.clickGutter(6))).toEqual(['row 1', 'row 2']);
  expect(await ranBy(() => text.clickGutter(7))).toEqual(['odd']);
  await tests.tree();
  expect(await ranBy(() => tests.press('row 2'))).toEqual(['row 2']);
  expect(await ranBy(() => tests.press('helps me'))).toEqual(['helper']);

  // A hidden test is left out of a run of its file.
  await tests.menu('same', 'Hide Test', 1);
  expect(await ranBy(() => tests.press('names.test.js'))).toEqual([
    'first',
    'helper',
    'odd',
    'row 1',
    'row 2',
  ]);
  await editor.press('More Filters...');
  await editor.menu('Unhide All Tests');
  const names = (second: string) =>
    picture(`
      ${second} ${FOLDER}
        ${second} names.test.js
          ${second} twins
            ✓ same
            ${second} same
          ✓ row %i
            ✓ row 1
            ✓ row 2
          ✓ a $(bug) [x] ⏎ y @smoke
          ✓ helps me
          - skipped
          - todo
          ✓ retried
    `);
  await shows(() => tests.tree(), names('✗'));

  for (const [tag, row] of [
    ['flaky', '✓ retried'],
    ['todo', '- todo'],
    ['smoke', '✓ a $(bug) [x] ⏎ y @smoke'],
  ]) {
    await tests.filter(`@jestTether-link:${tag} `);
    await shows(async () => (await tests.tree()).split('\n').slice(2), [`    ${row}`]);
  }
  await tests.filter('');

  // Unsaved edits: marks and Problems move with their tests, and a new test gets its button.
  await text.insert(2, `${'\n'.repeat(9)}test('new', () => {});\n`);
  await shows(() => text.gutter(), expect.objectContaining({ 11: '○', 12: '✗', 13: '✓', 14: '✗', 16: '✓' }));
  await shows(() => editor.problems(), [expect.stringMatching(/^names.test.js:14 same: /)]);
  await editor.command('File: Revert File');
  await shows(() => tests.tree(), names('✗'));

  project.edit(`${FOLDER}/names.test.js`, 'toBe(2); }', 'toBe(1); }');
  await shows(() => tests.tree(), names('✓'));
  await shows(() => text.gutter(), expect.objectContaining({ 2: '✓', 3: '✓', 4: '✓', 8: '✓' }));
  await shows(() => editor.problems(), []);
});

test('no mark outlasts the code that it was about', async () => {
  const project = createProject(29, {
    'lib.js': 'module.exports = 1;',
    'unit/lib.test.js': `const lib = require('../lib');\ntest('is one', () => expect(lib).toBe(1));`,
  });
  const latch = project.latch();
  latch.open();
  project.write({
    'slow.test.js': `require('./lib');\ntest('instant', () => {});\ntest('long', async () => { ${latch.wait} }, 120000);`,
  });
  project.commit();
  const watcher = await project.watch();
  const editor = await openEditor(project);
  const { tests } = editor;
  const all = (slow: string, unit: string) =>
    picture(`
      ${slow} slow.test.js
        ${slow} instant
        ${slow} long
      ${unit} unit
        ${unit} lib.test.js
          ${unit} is one
    `);
  await shows(() => tests.tree(), all('○', '○'));

  // The view's own button is a one-off: the first mark shows at once, and Stop ends the rest.
  latch.close();
  await tests.view.hover();
  await editor.press(/^Run Tests/);
  await shows(() => tests.tree(), expect.stringContaining('  ✓ instant\n  … long'));
  await editor.press(/^Cancel Test Run/);
  await shows(() => editor.status(), expect.stringContaining('watching'));
  await shows(() => tests.tree(), expect.not.stringMatching(/…|✓ long/));
  latch.open();
  await editor.press(/^Run Tests/);
  await shows(() => tests.tree(), all('✓', '✓'));

  // A stopped run gives back the marks that it did not reach.
  latch.close();
  await tests.press('long');
  await latch.reached();
  await editor.command('Jest: Stop Run');
  await shows(() => tests.tree(), all('✓', '✓'));

  // What depends on a changed source is outdated until it has run again.
  latch.close();
  project.edit('lib.js', '1', '2');
  await latch.reached();
  await editor.command('Jest: Stop Run');
  await shows(() => tests.tree(), expect.stringContaining('  ✓ long (outdated)'));
  latch.open();

  project.edit('lib.js', '2', '= broken');
  await shows(() => tests.tree(), all('!', '!'));
  await shows(
    () => editor.problems(),
    [expect.stringContaining('SyntaxError'), expect.stringContaining('SyntaxError')],
  );

  // After the undo Jest finds nothing changed.
  project.git('checkout', '.');
  await shows(() => tests.tree(), all('✓', '✓'));
  await shows(() => editor.problems(), []);

  project.edit('unit/lib.test.js', 'toBe(1)', 'toBe(3)');
  await shows(() => editor.problems(), [expect.stringMatching(/^lib.test.js:2 is one/)]);
  renameSync(project.path('unit'), join(project.scratch, 'unit'));
  await shows(() => tests.tree(), expect.not.stringContaining('unit'));
  await shows(() => editor.problems(), []);

  project.write({ 'jest.config.js': configs.reporter() });
  await shows(() => editor.status(), expect.stringContaining('out of date'));
  await watcher.kill();

  // With the reporter alone, one-off runs show, and the editor itself notices what happens on the disk.
  project.write({ 'once.test.js': `test('fails', () => expect(1).toBe(2));` });
  await project.jest(['once']);
  await shows(() => tests.tree(), expect.stringContaining('✗ once.test.js\n  ✗ fails\n'));
  project.edit('lib.js', '1', '1 + 0');
  await shows(() => tests.tree(), expect.stringContaining('✗ fails (outdated)'));
  await project.jest(['once']);
  await shows(() => tests.tree(), expect.stringContaining('✗ fails\n'));
  project.edit('once.test.js', '(2)', '(1)');
  await shows(() => tests.tree(), expect.stringContaining('✗ fails (outdated)'));
  rmSync(project.path('once.test.js'));
  await shows(() => tests.tree(), expect.not.stringContaining('once'));
  await shows(() => editor.problems(), []);
});

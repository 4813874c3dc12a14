import { renameSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { createProject, RAN } from '../support/project';
import { editFile } from '../workspace/support/follow-runs';
import { picture } from '../workspace/support/shows';
import { isOldestVscode } from './support/code-server';
import { openEditor, shows } from './support/editor';
import { followRuns } from './support/runs';

const FOLDER = '(shop) [id] é';

test('the gutter and the tree run what is clicked, and show no mark that is not true', async () => {
  const project = createProject(29, {
    'lib.js': 'module.exports = 1;',
    'helper.js': `${RAN}\nmodule.exports = (name) => test('helps ' + name, () => ran('helper'));`,
    [`${FOLDER}/names.test.js`]: `${RAN}
describe('twins', () => {
  test('same', () => ran('first'));
  test('same', () => { ran('second'); expect(1).toBe(2); });
});
test.each([1, 2])('row %i', (n) => ran('row ' + n));
test('a $(bug) [x]\\ny @smoke', () => ran('odd'));
require('../helper')('me');
test.todo('todo');`,
  });
  const latch = project.latch();
  project.write({
    'slow.test.js': `require('./lib');\ntest('instant', () => {});\ntest('long', async () => { ${latch.wait} }, 120000);`,
  });
  project.commit();
  // The editor knows the project by another path than Jest does.
  const link = join(project.scratch, 'link');
  symlinkSync(project.root, link, 'junction');
  const watcher = await project.watch();
  const editor = await openEditor({ root: link, env: project.env });
  const { tests, text } = editor;
  const { ranBy, ranUnasked } = await followRuns(project, editor);

  await editor.open('names.test.js');
  await shows(() => text.gutter(), { 2: '○', 3: '○', 4: '○', 6: '○', 7: '○', 9: '○' });
  expect(await ranBy(() => text.clickGutter(4))).toEqual(['second']);
  expect(await ranBy(() => text.clickGutter(3))).toEqual(['first']);
  // The group stays red although its latest run passed.
  await shows(() => text.gutter(), { 2: '✗', 3: '✓', 4: '✗', 6: '○', 7: '○', 8: '○', 9: '○' });
  expect(await ranBy(() => text.clickGutter(6))).toEqual(['row 1', 'row 2']);
  await tests.tree();
  expect(await ranBy(() => tests.press('row 2'))).toEqual(['row 2']);

  // A hidden test is left out of a run of its file.
  await tests.menu('same', 'Hide Test', 1);
  const ranInFile = await ranBy(() => tests.press('names.test.js'));
  expect(ranInFile).toEqual(['first', 'helper', 'odd', 'row 1', 'row 2']);
  await editor.press('More Filters...');
  await editor.menu('Unhide All Tests');
  const slow = (file: string, instant = file, long = file) =>
    `${file} slow.test.js\n  ${instant} instant\n  ${long} long`;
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
          - todo
    `) + `\n${slow('○')}`;
  await shows(() => tests.tree(), names('✗'));

  for (const [tag, row] of [
    ['todo', '- todo'],
    ['smoke', '✓ a $(bug) [x] ⏎ y @smoke'],
  ]) {
    await tests.filter(`@jestTether-link:${tag} `);
    await shows(async () => (await tests.tree()).split('\n').slice(2), [`    ${row}`]);
  }
  await tests.filter('');

  // Unsaved edits: marks and Problems move with their tests, and a new test gets its button.
  await text.insert(2, `${'\n'.repeat(9)}test('new', () => {});\n`);
  const moved = { 11: '○', 12: '✗', 13: '✓', 14: '✗', 16: '✓', 17: '✓', 18: '✓', 19: '-' };
  await shows(() => text.gutter(), moved);
  await shows(() => editor.problems(), [expect.stringMatching(/^names.test.js:14 same: /)]);
  await editor.command('File: Revert File');
  await shows(() => tests.tree(), names('✗'));

  editFile(project, `${FOLDER}/names.test.js`, 'toBe(2); }', 'toBe(1); }');
  await shows(() => tests.tree(), names('✓'));
  await shows(() => editor.problems(), []);

  // A click that matches no test says so on its item.
  const absent = `\nif (process.env.NEVER) test('absent', () => {});`;
  await ranUnasked(() => editFile(project, `${FOLDER}/names.test.js`, `('todo');`, `('todo');${absent}`));
  // Until it redraws the gutter, VS Code may show the button of line 9 on the new line.
  const earlier = { 2: '✓', 3: '✓', 4: '✓', 6: '✓', 7: '✓', 8: '✓', 9: '-' };
  await shows(() => text.gutter(), { ...earlier, 10: '○' });
  await ranBy(() => text.clickGutter(10));
  await shows(() => text.gutter(), { ...earlier, 10: '!' });
  renameSync(project.path(FOLDER), join(project.scratch, 'moved'));
  await shows(() => tests.tree(), slow('○'));
  project.commit();

  // The view's own button is a one-off: the first mark shows at once, and Stop ends the rest.
  await tests.view.hover();
  await editor.press(/^Run Tests/);
  await shows(() => tests.tree(), slow('…', '✓', '…'));
  await editor.press(/^Cancel Test Run/);
  // VS Code shows a test that was queued and got no verdict as skipped. Version 1.96 shows no result for it.
  const unreached = isOldestVscode ? '○' : '-';
  await shows(() => tests.tree(), slow('✓', '✓', unreached));
  latch.open();
  await ranBy(() => editor.press(/^Run Tests/));
  await shows(() => tests.tree(), slow('✓'));

  // A stopped run gives back the marks that it did not reach.
  latch.close();
  await tests.press('long');
  await shows(() => tests.tree(), slow('…', '✓', '…'));
  await editor.command('Jest: Stop Run');
  await shows(() => tests.tree(), slow('✓'));

  // What depends on a changed source is outdated until it has run again.
  latch.close();
  editFile(project, 'lib.js', '1', '2');
  await shows(() => tests.tree(), slow('…', '✓', '…'));
  await editor.command('Jest: Stop Run');
  await shows(() => tests.tree(), `${slow('✓')} (outdated)`);
  latch.open();

  editFile(project, 'lib.js', '2', '= broken');
  await shows(() => tests.tree(), slow('!'));
  await shows(() => editor.problems(), [expect.stringContaining('SyntaxError')]);
  editFile(project, 'lib.js', '= broken', '1');
  await shows(() => tests.tree(), slow('✓'));
  await shows(() => editor.problems(), []);

  // With no watcher, the editor itself notices what happens on the disk.
  await watcher.kill();
  await project.jest();
  await shows(() => editor.status(), 'Jest: not connected, 2 passed, 0 failed');
  await shows(() => tests.tree(), slow('✓'));
  project.edit('lib.js', '1', '1 + 0');
  await shows(() => tests.tree(), slow('✓').replace(/$/gm, ' (outdated)'));
  rmSync(project.path('slow.test.js'));
  await shows(() => editor.status(), 'Jest: not connected');
  expect(await editor.notifications()).toEqual([]);
});

import { renameSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { errorTextsAt, targetsAtLine } from '../../workspace/tree/queries';
import { configs, createProject, RAN } from '../support/project';
import { inLastTier } from '../support/tiers';
import { editFile } from './support/follow-runs';
import { openFolder } from './support/open-folder';
import { shows } from './support/shows';

test('each test has one item and runs alone, and its mark follows unsaved edits', async () => {
  const FILE = '(shop) [id] é/names.test.js';
  const project = createProject(30, {
    'helper.js': `${RAN}\nmodule.exports = (name) => test('helps ' + name, () => ran('helper'));`,
    [FILE]: `${RAN}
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
  const root = join(project.scratch, 'link');
  symlinkSync(project.root, root, 'junction');
  await project.watch();
  const { folder, view, open, click, ranBy, showsTree, told } = openFolder(project, { root });
  const document = open(FILE);
  await showsTree(
    `
    (shop) [id] é/
      names.test.js
        twins :2
          ○ same :3
          ○ same :4
        ○ row %i :6
        ○ a $(bug) [x] ⏎ y @smoke :7
        ○ skipped :9
        ○ todo :10
        ○ retried :12
    `,
    { lines: true },
  );

  // A test that fails is tried twice in this file.
  expect(await click('same', 1)).toEqual(['second', 'second']);
  expect(await click('same', 0)).toEqual(['first']);
  expect(await click('row %i')).toEqual(['row 1', 'row 2']);
  expect(await click('a $(bug) [x]\ny @smoke')).toEqual(['odd']);
  expect(await click('row 2')).toEqual(['row 2']);
  expect(await click('helps me')).toEqual(['helper']);
  const request = { include: [view.target('names.test.js')], exclude: [view.target('same', 1)] };
  expect(await ranBy(() => folder.runs.run(request))).toEqual(['first', 'helper', 'odd', 'row 1', 'row 2']);
  expect(view.queued.filter((title) => title === 'same')).toEqual(['same']);
  const all = (second: string) => `
    (shop) [id] é/
      names.test.js
        twins
          ✓ same
          ${second} same
        row %i
          ✓ row 1
          ✓ row 2
        ✓ a $(bug) [x] ⏎ y @smoke [@smoke]
        ✓ helps me
        - skipped [skipped]
        - todo [todo]
        ✓ retried [flaky]
  `;
  await showsTree(all('✗'), { tags: true });

  const atLine = (line: number) => targetsAtLine(folder.tree, document.fileName, line);
  expect([1, 4, 5, 6].flatMap(atLine)).toEqual([
    view.target('names.test.js'),
    view.target('same', 1),
    view.target('twins'),
    view.target('row %i'),
  ]);
  expect(errorTextsAt(folder.tree, atLine(5))).toEqual([
    expect.stringMatching(/^twins same\n\n.*toBe.*\n +at .*names.test.js:4:/s),
  ]);
  expect(errorTextsAt(folder.tree, atLine(3))).toEqual([]);

  document.edit(document.getText().replace('\n', `${'\n'.repeat(10)}test('new', () => {});\n`));
  await showsTree(
    `
    (shop) [id] é/
      names.test.js
        ○ new :11
        twins :12
          ✓ same :13
          ✗ same :14
        row %i :16
          ✓ row 1 :16
          ✓ row 2 :16
        ✓ a $(bug) [x] ⏎ y @smoke :17
        ✓ helps me :18
        - skipped :19
        - todo :20
        ✓ retried :22
    `,
    { lines: true },
  );
  expect(view.problems()).toEqual([expect.stringMatching(/names.test.js:14 same: /)]);
  document.edit();
  await showsTree(all('✗'), { tags: true });

  editFile(project, FILE, 'toBe(2); }', 'toBe(1); }');
  await showsTree(all('✓'), { tags: true });
  expect(view.problems()).toEqual([]);
  expect(told).toEqual([]);
});

inLastTier(() => {
  test('no mark outlasts the code that it was about', async () => {
    const project = createProject(29, {
      'lib.js': 'module.exports = 1;',
      'unit/lib.test.js': `const lib = require('../lib');\ntest('is one', () => expect(lib).toBe(1));`,
    });
    const latch = project.latch();
    project.write({
      'slow.test.js': `require('./lib');\ntest('instant', () => {});\ntest('long', async () => { ${latch.wait} }, 120000);`,
    });
    project.commit();
    const watcher = await project.watch();
    const { folder, view, status, showsTree, change, told } = openFolder(project);
    const all = (instant: string, long: string, isOne: string, file = '') => `
    ${file}slow.test.js
      ${instant} instant
      ${long} long
    unit/
      ${file}lib.test.js
        ${isOne} is one
  `;
    await showsTree('slow.test.js\nunit/\n  lib.test.js');
    await folder.unfold(view.target('slow.test.js'));
    await folder.unfold(view.target('lib.test.js'));
    await showsTree(all('○', '○', '○'));

    // The first mark shows at once, and Stop ends the rest.
    let run = folder.runs.run({ include: [view.target('slow.test.js')] });
    await showsTree(all('✓', '○', '○'));
    expect(view.queued).toEqual(['instant', 'long']);
    expect(status()).toMatch(/^Jest: running/);
    folder.runs.stop();
    expect(await run).toBe(false);
    await showsTree(all('✓', '○', '○'));
    latch.open();
    expect(await folder.runs.run({})).toBe(true);
    await showsTree(all('✓', '✓', '✓'));

    // A stopped run leaves the marks that it did not reach.
    latch.close();
    run = folder.runs.run({ include: [view.target('long')] });
    await latch.reached();
    folder.runs.stop();
    await run;
    await showsTree(all('✓', '✓', '✓'));

    // What depends on a changed source is outdated until it has run again. Stop also ends a run that Jest began.
    latch.close();
    editFile(project, 'lib.js', '1', '2');
    await latch.reached();
    folder.runs.stop();
    await shows(status, expect.stringMatching(/^Jest: watching/));
    await shows(() => view.picture(), expect.stringContaining('  ✓ long (outdated)'));
    latch.open();

    editFile(project, 'lib.js', '2', '= broken');
    await showsTree(all('!', '!', '!', '! '));
    expect(view.problems()).toEqual([
      expect.stringMatching(/^slow.test.js:\d+ .*SyntaxError/),
      expect.stringMatching(/^unit.lib.test.js:\d+ .*SyntaxError/),
    ]);

    // After the undo Jest finds nothing changed.
    editFile(project, 'lib.js', '= broken', '1');
    await showsTree(all('✓', '✓', '✓'));
    expect(view.problems()).toEqual([]);

    editFile(project, 'unit/lib.test.js', 'toBe(1)', 'toBe(3)');
    await showsTree(all('✓', '✓', '✗'));
    expect(view.problems()).toEqual([expect.stringMatching(/^unit.lib.test.js:2 is one/)]);
    renameSync(project.path('unit'), join(project.scratch, 'unit'));
    await showsTree('slow.test.js\n  ✓ instant\n  ✓ long');
    expect(view.problems()).toEqual([]);

    project.write({ 'jest.config.js': configs.reporter() });
    await shows(status, expect.stringMatching(/^Jest: watching.*out of date$/));
    await watcher.kill();

    // With the reporter alone, one-off runs show, and the editor's own file events outdate them.
    const SLOW = 'slow.test.js\n  ✓ instant (outdated)\n  ✓ long (outdated)';
    project.write({ 'once.test.js': `test('fails', () => expect(1).toBe(2));` });
    for (const name of ['lib.js', 'once.test.js']) {
      await project.jest(['once']);
      await showsTree(`once.test.js\n  ✗ fails\n${SLOW}`);
      change(name, `${project.read(name)}\n`);
      await showsTree(`once.test.js\n  ✗ fails (outdated)\n${SLOW}`);
    }
    change('once.test.js');
    await showsTree(SLOW);
    expect(view.problems()).toEqual([]);
    expect([...view.openRuns]).toEqual([]);
    expect(told).toEqual([]);
  });
});

test('without the runner, the marks are still true, and a refusal names its cause', async () => {
  const project = createProject(30, {
    'jest.config.js': configs.plugin(),
    'plain.test.js': `${RAN}
test('same', () => ran('first'));
test('same', () => { ran('second'); expect(1).toBe(2); });
test('logs', () => console.log('hello' + ' there'));
test('snaps', () => expect(1).toMatchInlineSnapshot(\`2\`));
if (process.env.NEVER) test('absent', () => {});`,
  });
  await project.watch(['--watch', '--ci']);
  const { folder, view, open, click, showsTree, told } = openFolder(project);
  const tree = (...marks: string[]) =>
    [
      'plain.test.js',
      ...['same', 'same', 'logs', 'snaps', 'absent'].map((title, n) => `  ${marks[n] ?? '○'} ${title}`),
    ].join('\n');
  open('plain.test.js');
  await showsTree(tree());

  // A name filter cannot tell the two apart, so both show what they did.
  expect(await click('same')).toEqual(['first', 'second']);
  await showsTree(tree('✓', '✗'));

  await click('logs');
  expect(folder.tree.files[0].testMarks[2].logs).toMatchObject([{ text: 'hello there', line: 4 }]);

  await click('absent');
  expect(view.refusals).toEqual([expect.stringMatching(/^! absent: No test matches/)]);
  expect(told).toEqual([]);

  await click('snaps');
  expect(view.problems()).toHaveLength(2);
  expect(await folder.snapshots.update([view.target('snaps')])).toBe(false);
  expect(told).toEqual([expect.stringMatching(/^error: .*--ci/)]);
  await showsTree(tree('✓', '✗', '✓', '✗'));
});

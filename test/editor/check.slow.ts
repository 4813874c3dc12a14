import { CART, SHOP } from '../check/support';
import { manifest, stockProject } from '../launch/editor-side';
import { isAlive, RAN } from '../support/project';
import { until } from '../support/until';
import { openEditor, shows } from './support/editor';

test('Jest: Check lists the untested changed lines, a reloaded window shows every result without a run, and a survivor is a problem', async () => {
  const project = stockProject(30, {
    ...SHOP,
    'package.json': manifest({ scripts: { test: 'jest' } }),
    'logs.test.js': `${RAN}\ntest('logs', () => { ran('logs'); console.log('A stored log'); });`,
  });
  project.write({
    'cart.js': CART.replace('  return name', "  if (!name)\n    throw new Error('No name');\n  return name"),
  });
  const editor = await openEditor(project, { settings: { 'jestTether.autoStart': true } });
  await editor.open('cart.js');
  await editor.command('Jest: Check');
  await shows(
    () => editor.notifications(),
    ['3 passed: 3 files ran, 0 unchanged. Problems lists 2 untested changed lines.'],
  );
  await shows(
    () => editor.problems(),
    [
      expect.stringMatching(/:6 No test reaches this changed line/),
      expect.stringMatching(/:5 The tests reach only a part/),
    ],
  );
  await editor.screenshot('check');
  expect(project.takeRan()).toEqual(['logs']);

  await editor.reload();
  await shows(() => editor.status(), 'Jest: watching, 3 passed, 0 failed, on demand');
  await shows(() => editor.text.bars(), expect.objectContaining({ 2: 'solid', 5: 'dashed', 6: 'dotted' }));
  await editor.command('Test Results: Focus on Test Results View');
  await shows(() => editor.testOutput(), expect.stringContaining('A stored log'));
  await editor.screenshot('stored-results');
  expect(project.takeRan()).toEqual([]);

  await editor.command('Jest: Mutate Changed Lines');
  const survivor =
    'No test notices a change from `!name` to `false`. These ran it and passed: label.test.js › label.';
  await shows(() => editor.problems(), [`cart.js:5 ${survivor}`]);
  await shows(() => editor.notifications(), ['4 mutants: 1 survived, 2 killed, 1 unreached.']);
  await editor.screenshot('mutants');
  await editor.text.insert(1, '\n');
  await shows(() => editor.problems(), [`cart.js:6 ${survivor}`]);
  await editor.text.insert(6, ' ');
  await shows(() => editor.problems(), []);

  // With a selection, only its lines are mutated, and the notification's button stops the run.
  const latch = project.latch();
  project.write({
    'sum.js': 'exports.sum = function (a, b) {\n  return a + b;\n};\n',
    'sum.test.js': `test('adds', async () => { if (require('./sum').sum(1, 1) === 0) { ${latch.wait} } }, 120000);`,
  });
  await editor.open('sum.js');
  await editor.text.goTo(2);
  await editor.page.keyboard.press('Shift+ArrowDown');
  await editor.command('Jest: Mutate Changed Lines');
  const worker = await latch.reached();
  await shows(() => editor.notifications(), expect.arrayContaining(['Jest: Mutants: 0 of 1 tried']));
  await editor.screenshot('mutants-progress');
  await editor.press('Cancel');
  await until(() => !isAlive(worker));
  await shows(() => editor.notifications(), expect.not.arrayContaining([expect.stringContaining('tried')]));
});

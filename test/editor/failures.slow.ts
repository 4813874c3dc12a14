import { configs, createProject } from '../support/project';
import { openEditor, shows, textsOf } from './support/editor';
import { followRuns } from './support/runs';

const TYPES = Array.from({ length: 10 }, (_, n) => `interface Shape${n} {\n  size: number;\n}\n`).join('');
const MARKUP = '**bold** <b>tag</b> [link](command:workbench.action.closeWindow)';

test('a failure explains itself, and output stands beside its line', async () => {
  const project = createProject(30, {
    'jest.config.js': configs.runner(`globalSetup: './setup.js'`),
    'babel.config.js': `module.exports = { presets: ['@babel/preset-typescript'] };`,
    'setup.js': `module.exports = () => {\n  if (require('fs').existsSync(__dirname + '/no-database')) throw new Error('no database');\n};`,
    'check.js': `exports.check = function check(value) {\n  expect(value).toEqual({ size: 2 });\n};`,
    'typed.test.ts': `\uFEFF${TYPES}const { check } = require('./check');
test('compares', () => {
  console.log('about to compare');
  check({ size: 1 });
});
test('throws', () => {
  throw new Error('\\x1b[31m${MARKUP}\\x1b[0m');
});
`.replaceAll('\n', '\r\n'),
  });
  await project.watch();
  const editor = await openEditor(project, { viewport: { width: 1400, height: 1300 } });
  const { tests, text, page } = editor;
  const { ranBy } = await followRuns(project, editor);
  await editor.open('typed.test.ts');
  await tests.tree();
  await tests.press('typed.test.ts');

  await shows(() => text.gutter(), { 32: '✗', 36: '✗' });
  // So soon after its start, VS Code does not always open this by itself.
  await editor.command('Test Results: Focus on Test Results View');
  await shows(
    () => editor.testOutput(),
    expect.stringMatching(/\n● throws typed.test.ts:37\n.*\*\*bold[^]*\n2 failed \(1 file, [\d.]+ m?s\)$/),
  );
  await shows(
    () => editor.problems(),
    [
      expect.stringMatching(/^typed.test.ts:34 compares: .*toEqual/),
      expect.stringMatching(/^typed.test.ts:37 throws: (Error: )?\*\*bold\*\* <b>tag<\/b> \[link\]/),
    ],
  );
  const beside = async (code: string) => (await text.lines()).find((line) => line.includes(code));
  await shows(() => beside('console.log'), expect.stringMatching(/;.*about to compare/));

  await text.gutterMenu(36, 'Copy Error');
  await shows(
    () => editor.clipboard(),
    expect.stringMatching(/^throws\n\n.*\*\*bold.*\n +at .*typed.test.ts:37:/),
  );

  const peek = page.locator('.test-output-peek');
  await text.gutterMenu(36, 'Peek Error');
  await shows(() => textsOf(peek), [expect.stringContaining(MARKUP)]);
  expect(await peek.locator('a[data-href]').count()).toBe(0);
  await page.keyboard.press('Escape');

  await text.gutterMenu(32, 'Peek Error');
  const side = (name: string) =>
    textsOf(peek.locator(`.monaco-diff-editor .editor.${name} .view-lines`).first());
  await shows(() => side('original'), [expect.stringContaining('"size": 2')]);
  await shows(() => side('modified'), [expect.stringContaining('"size": 1')]);
  const frame = peek.locator('.multiCallStackFrame', { hasText: 'check.js' });
  // The frame's button is there at once, but does nothing until VS Code has read the file.
  await shows(() => textsOf(frame.locator('.view-line')), [expect.stringContaining('expect(value)')]);
  await frame.getByRole('button', { name: 'Open File' }).click();
  await page.locator('.tab.active', { hasText: 'check.js' }).waitFor();

  // A refusal is a notification.
  await tests.menu('compares', 'View Snapshot');
  await shows(() => editor.notifications(), [expect.stringMatching(/^No stored snapshot was found/)]);

  // The status shows when VS Code has read the new settings.
  project.write({ '.vscode/settings.json': '{ "jestTether.inlineLogs": false, "jestTether.runMode": "?" }' });
  await shows(() => editor.status(), expect.stringContaining('check settings'));
  await editor.open('typed.test.ts');
  await page.keyboard.press('Escape');
  await ranBy(() => tests.press('compares'));
  await shows(() => text.gutter(), { 32: '✗', 36: '✗' });
  await shows(() => beside('console.log'), `  console.log('about to compare');`);

  project.write({ 'no-database': '' });
  await tests.press('compares');
  await shows(() => tests.tree(), expect.stringMatching(/^! The run failed\n[^…]*$/));
  await shows(() => textsOf(tests.view), [expect.stringContaining('no database')]);
  await shows(() => editor.status(), expect.stringMatching(/the run failed.*restart needed/));
});

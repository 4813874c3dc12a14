import { parse } from 'jsonc-parser';
import { execFileSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { manifest, noting, stockProject } from '../launch/editor-side';
import { until } from '../support/until';
import { openEditor, shows } from './support/editor';

/** An empty extension with vscode-jest's id, which is all that we look at. */
function namesakeOfVscodeJest(scratch: string): string {
  const cwd = join(scratch, 'namesake');
  mkdirSync(cwd);
  const fields = {
    publisher: 'Orta',
    name: 'vscode-jest',
    version: '0.0.1',
    engines: { vscode: '^1.96.0' },
    main: 'main.js',
  };
  writeFileSync(
    join(cwd, 'package.json'),
    manifest({ ...fields, activationEvents: ['onLanguage:javascript'], files: ['main.js'] }),
  );
  writeFileSync(join(cwd, 'main.js'), 'exports.activate = () => {};');
  const packagePath = join(scratch, 'namesake.vsix');
  const flags = ['--no-dependencies', '--allow-missing-repository', '--skip-license', '--out', packagePath];
  execFileSync(process.execPath, [require.resolve('@vscode/vsce/vsce'), 'package', ...flags], {
    cwd,
    stdio: 'pipe',
  });
  return packagePath;
}

test('a failed start offers the wizard once, which tries the command, asks before it overwrites and keeps comments', async () => {
  const project = stockProject(30, {
    'package.json': manifest({ scripts: { test: 'jest' } }),
    '.vscode/settings.json': '{\n  // why\n  "jestTether.command": "jets"\n}\n',
    '.vscode/launch.json':
      '{\n  "configurations": [\n    // the app\n    { "name": "App", "type": "node", "request": "launch" }\n  ]\n}\n',
    'a.test.js': noting('a'),
  });
  const extensions = [namesakeOfVscodeJest(project.scratch)];
  const editor = await openEditor(project, { settings: { 'jestTether.autoStart': undefined }, extensions });
  const { page } = editor;
  const type = async (old: string, text: string) => {
    const input = page.locator('.quick-input-box input');
    await shows(() => input.inputValue(), old);
    await input.fill(text);
    await input.press('Enter');
  };

  await editor.open('a.test.js');
  await shows(
    async () => (await editor.notifications()).sort(),
    [
      expect.stringMatching(/^Jest did not start in .*jets: not found/),
      expect.stringMatching(/^vscode-jest is active too/),
    ],
  );
  await editor.screenshot('failed-start');

  // All the way to the last question, and then no.
  await editor.press('Set Up...');
  await editor.pick('Plain Jest');
  await type('npm test --', 'npm test -- --nonsense');
  await shows(
    () => editor.choices(),
    expect.arrayContaining([expect.stringContaining('Unrecognized option "nonsense"')]),
  );
  await page
    .locator('.output-view')
    .getByText(/Unrecognized.option."nonsense"/)
    .last()
    .waitFor();
  await editor.screenshot('wizard-failed-try');
  await editor.pick('Edit the command');
  await type('npm test -- --nonsense', 'npm test --');
  const answerTheRest = async () => {
    await page.getByPlaceholder(/Jest 30.* found 1 test file\./).waitFor();
    await editor.pick('Add an entry to launch.json');
    await editor.pick('Show the change to the Jest config');
    await shows(
      () => editor.text.lines(),
      expect.arrayContaining([expect.stringMatching(/^\+.*withTether/)]),
    );
    await editor.screenshot('wizard-change');
    await editor.pick('Make this change');
    await page.getByText('jestTether.command: "jets"').waitFor();
  };
  await answerTheRest();
  await editor.press('Cancel');

  // Neither message comes again, while the status bar goes on saying it.
  await editor.reload();
  await shows(() => editor.status(), expect.stringContaining('did not start'));
  expect(await editor.notifications()).toEqual([]);
  expect(project.git('status', '--porcelain')).toBe('');
  await editor.text.clickGutter(2);
  await shows(() => editor.text.gutter(), { 2: '!' });

  await editor.command('Jest: Set Up...');
  await editor.pick('Plain Jest');
  await type('npm test --', 'npm test --');
  await answerTheRest();
  await editor.press('Replace');
  await until(() => project.read('jest.config.js').includes('withTether'));
  expect(project.read('.vscode/settings.json')).toContain('// why');
  expect(parse(project.read('.vscode/settings.json'))).toEqual({
    'jestTether.command': 'npm test --',
    'jestTether.debugConfiguration': 'Debug Jest',
  });
  expect(project.read('.vscode/launch.json')).toContain('// the app');
  expect(parse(project.read('.vscode/launch.json')).configurations).toMatchObject([
    { name: 'App' },
    { name: 'Debug Jest', runtimeExecutable: 'npm', runtimeArgs: ['test', '--'] },
  ]);
  expect(project.takeRan()).toEqual([]);

  await shows(() => editor.status(), 'Jest: watching, on demand');
  await editor.open('a.test.js');
  // Through the entry that the wizard wrote.
  await editor.text.gutterMenu(2, 'Debug Test');
  await shows(() => editor.text.gutter(), { 2: '✓' });
  await page.locator('.debug-toolbar').waitFor({ state: 'hidden' });
  await editor.command('Test Results: Focus on Test Results View');
  await shows(
    () => editor.testOutput(),
    expect.stringMatching(/^Started in the editor: Debug [^]*\n1 passed/),
  );

  // A new failure is news again, and the folder can be switched off from it.
  project.write({ 'jest.config.js': 'throw new Error("broken config");' });
  await shows(() => editor.notifications(), [expect.stringContaining('broken config')]);
  await editor.press('Switch Off in This Folder');
  await editor.statusItem.waitFor({ state: 'hidden' });
  expect(parse(project.read('.vscode/settings.json'))['jestTether.enable']).toBe(false);
});

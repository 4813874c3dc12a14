import { configs, createProject, RAN } from '../support/project';
import { openEditor, shows } from './support/editor';
import { followRuns } from './support/runs';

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
  const editor = await openEditor(project);
  const { text } = editor;
  const ranBy = await followRuns(project, editor);
  await editor.open('plain.test.js');

  // A name filter cannot tell the two apart, so both show what they did.
  expect(await ranBy(() => text.clickGutter(2))).toEqual(['first', 'second']);
  await shows(() => text.gutter(), { 2: '✓', 3: '✗', 4: '○', 5: '○', 6: '○' });

  await ranBy(() => text.clickGutter(4));
  await shows(async () => (await text.lines())[3], expect.stringContaining('hello there'));

  await ranBy(() => text.clickGutter(6));
  await shows(() => text.gutter(), { 2: '✓', 3: '✗', 4: '✓', 5: '○', 6: '!' });

  await ranBy(() => text.clickGutter(5));
  await shows(() => editor.errorCount(), 2);
  await editor.command('Jest: Update Snapshots');
  await shows(() => editor.notifications(), [expect.stringContaining('--ci')]);
  await shows(() => text.gutter(), expect.objectContaining({ 5: '✗' }));
});

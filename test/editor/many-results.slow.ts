import { createProject, watcherOf } from '../support/project';
import { openEditor, shows } from './support/editor';

test('marks outlast the runs that VS Code keeps, and a large file gets its items when they are wanted', async () => {
  const project = createProject(30, {
    'kept.test.js': `test('kept', () => {});`,
    'large.test.js': `describe('many', () => {\n  for (let n = 0; n < 3001; n++) test('case ' + n, () => {});\n});`,
    'often.test.js': `test('often', () => {});`,
  });
  await project.watch();
  const jest = await watcherOf(await project.connect());
  await jest.send({ type: 'run' }).reply;
  const editor = await openEditor(project);
  const { tests } = editor;
  const folded = (mark: string) => `${mark} kept.test.js\n${mark} large.test.js\n${mark} often.test.js`;
  const tree = () => tests.tree({ expand: false });
  await shows(tree, folded('✓'));

  await editor.command('Test: Clear All Results');
  await shows(tree, folded('○'));
  await editor.command('Test: Refresh Tests');
  await shows(tree, folded('✓'));

  // VS Code keeps 128 runs.
  for (let run = 0; run < 130; run++) {
    await jest.send({ type: 'run', files: [{ file: project.path('often.test.js') }] }).reply;
  }
  project.edit('often.test.js', '{}', `{ throw new Error('last run'); }`);
  await shows(tree, '✓ kept.test.js\n✓ large.test.js\n✗ often.test.js');

  await editor.open('large.test.js');
  await shows(() => editor.text.gutter(), { 1: '✓', 2: '✓' });
});

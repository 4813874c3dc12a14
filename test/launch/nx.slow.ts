/** Nx takes long to work out its projects. */
import { join } from 'node:path';
import { templatesFor } from '../../project/setups/templates';
import { matrixProject, rightMarks } from '../matrix/project';
import { setupNamed } from '../matrix/setups';
import { install } from '../support/install';
import { until } from '../support/until';
import { bundles, editorSide } from './editor-side';

const withoutProject = (marks: string[]) => marks.map((mark) => mark.replace(/^\[\w+\] /, '')).sort();

test('Nx runs as it is found and through its template, and its tasks add up', async () => {
  const setup = setupNamed('Nx');
  install('nx');
  const project = matrixProject(setup);
  const editor = await editorSide(project);
  await editor.run(setup.testFiles[0]);
  expect(project.git('status', '--porcelain')).toBe('');

  const [{ entries }] = await templatesFor(project.root);
  await editor.pool.stop();
  await editor.configure({ setups: entries });
  await editor.run(setup.testFiles[1]);
  expect(editor.output()).toContain('nx run cart:test');
  expect(withoutProject(editor.marks()).map((mark) => mark.replace(' (outdated)', ''))).toEqual(
    rightMarks(setup),
  );
  await editor.pool.stop();

  // Nx refuses a reporter that is neither in the workspace nor in its lock file.
  project.write({
    'reporter.cjs': `module.exports = require(${JSON.stringify(join(bundles, 'reporter.cjs'))});`,
  });
  project.edit('jest.preset.js', ' };', ", reporters: ['default', __dirname + '/reporter.cjs'] };");
  const tasks = ['node_modules/.bin/nx', 'run-many', '-t', 'test', '--parallel=2'];
  const { stdout, stderr } = await project.node(tasks, { env: { NX_DAEMON: 'false' } });
  expect(stdout + stderr).toContain('FAIL');
  await until(() => expect(withoutProject(editor.marks())).toEqual(rightMarks(setup)));
});

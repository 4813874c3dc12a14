import { join } from 'node:path';
import { templatesFor } from '../../client/launch/templates';
import { matrixProject } from '../matrix/project';
import { SETUPS, type MatrixSetup } from '../matrix/setups';
import { until } from '../support/until';
import { bundles, editorSide } from './editor-side';

const setupNamed = (name: string) => SETUPS.find((setup) => setup.name === name)!;
const rightMarks = ({ testFiles }: MatrixSetup) =>
  testFiles.flatMap((file) => [`${file} > fails: failed`, `${file} > passes: passed`]).sort();
const withoutProject = (marks: string[]) => marks.map((mark) => mark.replace(/^\[\w+\] /, '')).sort();

// Those that start Jest in a way of their own. `npm run matrix` tries all ten, through the editor.
test.each(['Native ES modules', 'Create React App', 'pnpm workspaces', "Yarn Plug'n'Play"])(
  '%s runs with no config change',
  async (name) => {
    const project = matrixProject(setupNamed(name));
    const editor = await editorSide(project);
    await editor.run();
    expect(withoutProject(editor.marks())).toEqual(rightMarks(setupNamed(name)));
    expect(project.git('status', '--porcelain')).toBe('');
  },
);

test('Nx runs as it is found and through its template, and its tasks add up', async () => {
  const setup = setupNamed('Nx');
  const project = matrixProject(setup);
  const editor = await editorSide(project);
  await editor.run(setup.testFiles[0]);
  expect(project.git('status', '--porcelain')).toBe('');

  const [{ entries }] = await templatesFor(project.root);
  await editor.own.stop();
  await editor.configure({ setups: entries });
  await editor.run(setup.testFiles[1]);
  expect(editor.output()).toContain('nx run cart:test');
  expect(withoutProject(editor.marks()).map((mark) => mark.replace(' (outdated)', ''))).toEqual(
    rightMarks(setup),
  );
  await editor.own.stop();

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

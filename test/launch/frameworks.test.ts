import { matrixProject, rightMarks } from '../matrix/project';
import { setupNamed } from '../matrix/setups';
import { THOROUGH } from '../support/thorough';
import { editorSide } from './editor-side';

// Those that start Jest in a way of their own. `npm run matrix` tries all ten, through the editor.
test.each([
  'Native ES modules',
  'pnpm workspaces',
  ...(THOROUGH ? ['Create React App', "Yarn Plug'n'Play"] : []),
])('%s runs with no config change', async (name) => {
  const project = matrixProject(setupNamed(name));
  const editor = await editorSide(project);
  await editor.run();
  expect(editor.marks().sort()).toEqual(rightMarks(setupNamed(name)));
  expect(project.git('status', '--porcelain')).toBe('');
});

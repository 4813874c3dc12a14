import { matrixProject, rightMarks } from '../matrix/project';
import { setupNamed } from '../matrix/setups';
import { editorSide } from './editor-side';

/** Run All gives the right marks in that project of the matrix, and changes none of its files. */
export async function expectRunsAsItIs(name: string): Promise<void> {
  const project = matrixProject(setupNamed(name));
  const editor = await editorSide(project);
  await editor.run();
  expect(editor.marks().sort()).toEqual(rightMarks(setupNamed(name)));
  expect(project.git('status', '--porcelain')).toBe('');
}

import { matrixProject } from '../matrix/project';
import { SETUPS } from '../matrix/setups';
import { editorSide } from './editor-side';

/** Those that start Jest in a way of their own. `npm run matrix` tries all ten, through the editor. */
const CHOSEN = /ES modules|Create React App|pnpm|Yarn|Nx/;

test.each(SETUPS.filter(({ name }) => CHOSEN.test(name)))(
  '$name runs with no config change',
  async (setup) => {
    const project = matrixProject(setup);
    const editor = await editorSide(project);
    await editor.run();
    expect(
      editor
        .marks()
        .map((mark) => mark.replace(/^\[\w+\] | \(outdated\)$/g, ''))
        .sort(),
    ).toEqual(
      setup.testFiles.flatMap((file) => [`${file} > fails: failed`, `${file} > passes: passed`]).sort(),
    );
    expect(project.git('status', '--porcelain')).toBe('');
  },
);

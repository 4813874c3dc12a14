import type { Project } from '../../support/project';
import { followRuns as followJest } from '../../workspace/support/follow-runs';
import { shows, type Editor } from './editor';

/** As the workspace's `followRuns`, but each function also waits until the editor has seen the run end. */
export async function followRuns(project: Project, editor: Editor) {
  const { ranBy, ranUnasked } = followJest(project, await project.connect());
  const inEditor = (follow: typeof ranBy) => async (action: () => unknown) => {
    const names = await follow(action);
    await shows(() => editor.status(), expect.stringContaining('watching'));
    return names;
  };
  return { ranBy: inEditor(ranBy), ranUnasked: inEditor(ranUnasked) };
}

import type { Project } from '../../support/project';
import { until } from '../../support/until';
import { shows, type Editor } from './editor';

/** Returns a function that does an action, waits for the run that it causes, and names the tests that `ran`. */
export async function followRuns(project: Project, editor: Editor) {
  let runsEnded = 0;
  const client = await project.connect();
  client.on('event', ({ type }) => void (type === 'run-end' && runsEnded++));
  return async function ranBy(action: () => unknown): Promise<string[]> {
    // Jest may take one save for two, and run again.
    await until(() => client.processes.every(({ running }) => !running));
    project.takeRan();
    const before = runsEnded;
    await action();
    await until(() => runsEnded > before);
    await shows(() => editor.status(), expect.stringContaining('watching'));
    return project.takeRan().sort();
  };
}

import { renameSync, writeFileSync } from 'node:fs';
import type { TetherClient } from '../../../client/tether-client';
import type { Project } from '../../support/project';
import { until } from '../../support/until';

/** Each function does an action, waits for the end of the very run that it starts, and names the tests that `ran`. */
export function followRuns(project: Project, client: TetherClient) {
  const runs: { id: string; isCommanded: boolean; hasEnded?: boolean }[] = [];
  client.on('event', (event, { info }) => {
    if (event.type !== 'run-start' && event.type !== 'run-end') return;
    const id = `${info.id} ${event.run}`;
    if (event.type === 'run-start') runs.push({ id, isCommanded: event.commands.length > 0 });
    else for (const run of runs) run.hasEnded ||= run.id === id;
  });
  const ranIn = (isCommanded: boolean) => async (action: () => unknown) => {
    await until(() => client.processes.every(({ running }) => !running));
    project.takeRan();
    const before = runs.length;
    await action();
    await until(() => runs.slice(before).find((run) => run.isCommanded === isCommanded)?.hasEnded);
    return project.takeRan().sort();
  };
  return {
    /** For a run that an editor asks for. */
    ranBy: ranIn(true),
    /** For a run that Jest begins by itself: after a save, or a key in its terminal. */
    ranUnasked: ranIn(false),
  };
}

/** In one step. Jest may take a file that is emptied and then filled for two changes, and run twice. */
export function replaceFile(project: Project, name: string, text: string): void {
  const staged = project.path('node_modules', 'staged');
  writeFileSync(staged, text);
  renameSync(staged, project.path(name));
}

export function editFile(project: Project, name: string, from: string, to: string): void {
  expect(project.read(name)).toContain(from);
  replaceFile(
    project,
    name,
    project.read(name).replace(from, () => to),
  );
}

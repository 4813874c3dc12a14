import { TestRunProfileKind, type TestRunRequest } from 'vscode';
import { watchersFor } from '../../launch/routing';
import type { FileRef } from '../../protocol/messages';
import { TetherError } from '../../protocol/tether-error';
import type { Folder } from '../folder';
import type { OwnJests } from '../own-jest/own-jests';
import { debugConfigurationName } from '../own-jest/settings';
import type { Task } from '../runs/runs';
import { Selection } from '../runs/selection';
import { debugInWatcher } from './attach';
import { debugUntilEnd } from './debug-session';
import { namedLaunch, ownLaunch } from './launch';

export function addDebugProfile(folder: Folder, ownJests: OwnJests): void {
  folder.profiles.add({
    kind: TestRunProfileKind.Debug,
    verb: 'Debug',
    handler: (request) =>
      folder.runs.perform(request, undefined, (task) => debugTests(folder, ownJests, request, task)),
  });
}

async function debugTests(
  folder: Folder,
  ownJests: OwnJests,
  request: TestRunRequest,
  task: Task,
): Promise<void> {
  const holder = ownJests.of(folder);
  if (!holder) return;
  const selection = await Selection.of(folder, request);
  const chosen = (refs: FileRef[]) => refs.flatMap((ref) => selection.pick(ref) ?? []);

  await folder.dispatch(
    selection.paths,
    async (watcher, refs) => {
      const files = chosen(refs);
      if (!files[0]) return;
      const candidates = watchersFor(holder.own, [files[0].file]);
      const setup = (candidates.find(({ jest }) => jest === watcher) ?? candidates[0])?.setup;
      const name = debugConfigurationName(folder.workspaceFolder, setup);
      if (!name && watcher.can('debug')) return debugInWatcher(folder, watcher, files, task);
      const launch = { folder, files, bundles: ownJests.shared.bundles, env: holder.env };
      if (name) return debugUntilEnd(folder, namedLaunch(launch, name, setup), task);
      if (!setup)
        throw new TetherError(
          'It is not known how this Jest starts. Run "Jest: Set Up", or add our runner to its config.',
        );
      return debugUntilEnd(folder, await ownLaunch(launch, setup), task);
    },
    task.signal,
  );
}

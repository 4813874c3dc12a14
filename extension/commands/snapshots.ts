import { Disposable, Range, Uri, window, workspace as vscodeWorkspace } from 'vscode';
import { counted } from '../../common/text';
import { TetherError } from '../../protocol/tether-error';
import { findStoredSnapshot } from '../../workspace/snapshots/stored-snapshot';
import type { Workspace } from '../../workspace/workspace';
import type { Folders } from '../folders';
import { command, remark } from '../messages';
import { positionOf } from '../testing/run-writer';
import { asLabel } from '../text';
import { chosenTargets } from './runs';

export const registerSnapshotCommands = (workspace: Workspace, folders: Folders): Disposable =>
  Disposable.from(
    command('updateSnapshots', () => updateFailing(workspace)),
    command('updateItemSnapshots', (...args) =>
      Promise.all(
        chosenTargets(folders, args).map(({ folder, targets }) => folder.snapshots.update(targets)),
      ),
    ),
    command('viewSnapshot', (...args) => {
      const [place] = chosenTargets(folders, args).flatMap(({ folder, targets }) =>
        targets.flatMap((target) => findStoredSnapshot(folder, workspace.documents, target) ?? []),
      );
      if (!place)
        throw new TetherError(
          'No stored snapshot was found. Choose a test or a file that has run and has one.',
        );
      return window.showTextDocument(Uri.file(place.file), {
        selection: new Range(positionOf(place), positionOf(place)),
      });
    }),
    command('removeObsoleteSnapshots', () => removeObsolete(workspace)),
  );

async function updateFailing({ folders }: Workspace): Promise<void> {
  const updates = folders.flatMap(({ snapshots }) => {
    const targets = snapshots.failing().map(({ target }) => target);
    return targets.length > 0 ? snapshots.update(targets) : [];
  });
  if (updates.length === 0) remark('No snapshot is failing.');
  await Promise.all(updates);
}

async function removeObsolete({ folders }: Workspace): Promise<void> {
  const choices = folders.flatMap((folder) =>
    folder.obsolete.list().map((entry) => ({
      label: asLabel(vscodeWorkspace.asRelativePath(entry.file)),
      description: entry.kind === 'keys' ? counted(entry.keys.length, 'snapshot') : 'its test file is gone',
      detail: entry.kind === 'keys' ? asLabel(entry.keys.join(', ')) : undefined,
      picked: true,
      folder,
      entry,
    })),
  );
  if (choices.length === 0) return remark('No snapshot is known to be obsolete. A full run finds them all.');
  const chosen = await window.showQuickPick(choices, {
    canPickMany: true,
    title: 'Remove these obsolete snapshots?',
  });
  for (const folder of folders) {
    await folder.obsolete.remove(chosen?.flatMap((each) => (each.folder === folder ? each.entry : [])) ?? []);
  }
}

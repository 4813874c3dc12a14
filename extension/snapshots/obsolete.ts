import { existsSync } from 'node:fs';
import { Uri, window, workspace, type Disposable, type QuickPickItem, type TestItem } from 'vscode';
import type { Folder } from '../folder';
import type { Folders } from '../folders';
import { remark } from '../log';
import { command } from '../ui/command';
import type { StatusBar } from '../ui/status-bar';
import { asLabel, counted } from '../ui/text';
import { snapshotFileOf } from './snapshot-files';
import { changeSnapshots } from './update';

interface Obsolete extends QuickPickItem {
  folder: Folder;
  file: string;
  /** Absent where the test file is gone, and with it the use of the whole .snap file. */
  item?: TestItem;
}

export function registerObsoleteSnapshots(folders: Folders, statusBar: StatusBar): Disposable {
  /** The .snap files without a test file, as the last run of each Jest found them. */
  const orphans = new WeakMap<Folder, Map<string, string[]>>();
  folders.forEach((folder) => {
    const byRoot = new Map<string, string[]>();
    orphans.set(folder, byRoot);
    folder.client.on('event', (event, { info }) => {
      if (event.type === 'run-end' && event.outcome === 'completed') {
        byRoot.set(info.rootDir, event.obsoleteSnapshotFiles ?? []);
      }
    });
  });

  const list = () =>
    folders.all.flatMap((folder) => [
      ...obsoleteEntries(folder),
      ...[...(orphans.get(folder)?.values() ?? [])]
        .flat()
        .filter((file) => folder.owns(file) && existsSync(file) && !hasTestFile(folder, file))
        .map((file): Obsolete => ({
          folder,
          file,
          label: labelOf(file),
          description: 'its test file is gone',
        })),
    ]);

  statusBar.add({
    menu: () => {
      const { length } = list();
      const label = '$(trash) Remove Obsolete Snapshots...';
      const description = `in ${counted(length, 'file')}`;
      return length > 0 ? [{ label, description, command: 'jestTether.removeObsoleteSnapshots' }] : [];
    },
  });

  return command('removeObsoleteSnapshots', async () => {
    const found = list().map((entry) => ({ ...entry, picked: true }));
    if (found.length === 0) return remark('No snapshot is known to be obsolete. A full run finds them all.');
    const chosen = await window.showQuickPick(found, {
      canPickMany: true,
      title: 'Remove these obsolete snapshots?',
    });
    for (const folder of folders.all)
      await remove(folder, chosen?.filter((entry) => entry.folder === folder) ?? []);
  });
}

const labelOf = (file: string): string => asLabel(workspace.asRelativePath(file));

/** A checkout may have brought the test file back since the run that missed it. */
const hasTestFile = (folder: Folder, snapshotFile: string): boolean =>
  folder.client.model.files().some((ref) => snapshotFileOf(folder, ref) === snapshotFile);

function obsoleteEntries(folder: Folder): Obsolete[] {
  return folder.tree.views.flatMap(({ ref, item }) => {
    const keys = folder.client.model.get(ref)?.obsoleteSnapshots ?? [];
    if (keys.length === 0) return [];
    const file = snapshotFileOf(folder, ref);
    const description = counted(keys.length, 'snapshot');
    return [{ folder, file, item, label: labelOf(file), description, detail: asLabel(keys.join(', ')) }];
  });
}

async function remove(folder: Folder, chosen: Obsolete[]): Promise<void> {
  const items = chosen.flatMap(({ item }) => item ?? []);
  if (items.length > 0) await changeSnapshots(folder, items, 'prune');
  for (const { file, item } of chosen) if (!item) await workspace.fs.delete(Uri.file(file));
}

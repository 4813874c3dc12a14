import { basename } from 'node:path';
import { CodeAction, CodeActionKind, Disposable, languages, window, workspace } from 'vscode';
import type { CodeActionContext, TestItem, TextDocument } from 'vscode';
import { TetherError } from '../../protocol/tether-error';
import type { Folder } from '../folder';
import type { Folders } from '../folders';
import { remark } from '../log';
import { snapshotProblems } from '../results/problems';
import { requestFor } from '../runs/runs';
import { chosenItems, isBelow } from '../ui/chosen-items';
import { command } from '../ui/command';
import { failingSnapshots, snapshotFileOf } from './snapshot-files';

export function registerSnapshotUpdates(folders: Folders): Disposable {
  return Disposable.from(
    command('updateSnapshots', async () => {
      const failing = folders.all
        .map((folder) => ({ folder, items: failingSnapshots(folder).map(({ item }) => item) }))
        .filter(({ items }) => items.length > 0);
      if (failing.length === 0) remark('No snapshot is failing.');
      await Promise.all(failing.map(({ folder, items }) => changeSnapshots(folder, items, 'update')));
    }),
    command('updateItemSnapshots', (...args) =>
      Promise.all(
        chosenItems(folders, args).map(({ folder, items }) => changeSnapshots(folder, items, 'update')),
      ),
    ),
    languages.registerCodeActionsProvider(
      { scheme: 'file' },
      { provideCodeActions: (_document, _range, context) => quickFixes(context) },
      { providedCodeActionKinds: [CodeActionKind.QuickFix] },
    ),
  );
}

/** Resolves to whether Jest did it. */
export async function changeSnapshots(
  folder: Folder,
  items: TestItem[],
  snapshots: 'update' | 'prune',
): Promise<boolean> {
  if (!(await saveEdits(unsavedDocuments(folder, items)))) return false;
  const name = snapshots === 'update' ? 'Update Snapshots' : 'Remove Obsolete Snapshots';
  return folder.runs.run(requestFor(items), { name, fields: { snapshots } });
}

export function unsavedDocuments(folder: Folder, items: TestItem[]): TextDocument[] {
  const owners = new Set(items.map((item) => folder.tree.placeOf(item)?.view));
  const views = folder.tree.views.filter(
    (view) => owners.has(view) || (owners.has(undefined) && isBelow(view.item, items)),
  );
  const files = new Set(views.flatMap(({ ref }) => [ref.file, snapshotFileOf(folder, ref)]));
  return workspace.textDocuments.filter(({ isDirty, uri }) => isDirty && files.has(uri.fsPath));
}

/** Jest writes to the disk, which would leave an unsaved test or .snap file in conflict with it. */
export async function saveEdits(unsaved: TextDocument[]): Promise<boolean> {
  if (unsaved.length === 0) return true;

  if (!workspace.getConfiguration('testing').get('saveBeforeTest', true)) {
    const names = unsaved.map(({ fileName }) => basename(fileName)).join(', ');
    const question = `Jest may write to ${names}. Save your edits first?`;
    if (!(await window.showWarningMessage(question, { modal: true }, 'Save and Continue'))) return false;
  }
  for (const document of unsaved) {
    if (!(await document.save()) && document.isDirty) {
      throw new TetherError(
        `${basename(document.fileName)} could not be saved, so no snapshot was changed. Save it and try again.`,
      );
    }
  }
  return true;
}

function quickFixes({ diagnostics }: CodeActionContext): CodeAction[] {
  const mendable = diagnostics.filter((diagnostic) => snapshotProblems.has(diagnostic));
  const items = [...new Set(mendable.map((diagnostic) => snapshotProblems.get(diagnostic)))];
  if (items.length === 0) return [];
  // The rows of a table fail on one line.
  const title = items.length === 1 ? 'Update Snapshot' : `Update Snapshots of ${items.length} Tests`;
  const action = new CodeAction(title, CodeActionKind.QuickFix);
  action.diagnostics = mendable;
  action.command = { title, command: 'jestTether.updateItemSnapshots', arguments: items };
  return [action];
}

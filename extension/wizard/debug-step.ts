import { existsSync } from 'node:fs';
import { Range, Uri, workspace, WorkspaceEdit, type WorkspaceFolder } from 'vscode';
import { jestCommand } from '../../launch/command';
import { hasLaunchEntry, launchEntry, withLaunchEntry, type LaunchEntry } from '../../launch/launch-json';
import type { SetupEntry } from '../../launch/templates';
import { TetherError } from '../../protocol/tether-error';
import { launchEntryNames } from '../own-jest/settings';
import { asLabel } from '../ui/text';
import { setupOf } from './command-step';
import { choose, confirm } from './prompts';

const launchFile = (folder: WorkspaceFolder) => Uri.joinPath(folder.uri, '.vscode', 'launch.json');

/** Sets each entry's `debugConfiguration`, and returns what is to be added to launch.json. */
export async function debugStep(
  folder: WorkspaceFolder,
  entries: SetupEntry[],
  outcome: string,
): Promise<LaunchEntry[]> {
  const { add, name } = await choose<{ label: string; description?: string; add?: true; name?: string }>(
    'Debugging',
    `${outcome} How should tests be debugged?`,
    [
      { label: 'With the same command', description: 'needs no launch.json' },
      { label: 'Add an entry to launch.json', description: 'to change as you like', add: true },
      ...launchEntryNames(folder).map((each) => ({
        label: asLabel(each),
        description: 'in launch.json',
        name: each,
      })),
    ],
  );
  const added: LaunchEntry[] = [];
  for (const entry of entries) {
    entry.debugConfiguration = add ? `Debug Jest${entry.name ? `: ${entry.name}` : ''}` : name;
    if (!add || !entry.debugConfiguration) continue;
    const setup = setupOf(folder, entry);
    added.push(launchEntry(entry.debugConfiguration, folder.uri.fsPath, setup, await jestCommand(setup)));
  }
  if (added.length === 0 || !existsSync(launchFile(folder).fsPath)) return added;

  const text = (await workspace.openTextDocument(launchFile(folder))).getText();
  const taken = added.map((entry) => entry.name).filter((each) => hasLaunchEntry(text, each));
  if (taken.length > 0) await confirm('Replace these entries of launch.json?', taken.join('\n'), 'Replace');
  return added;
}

/** Edits the document rather than the file, so that its encoding and unsaved edits are kept, and Undo works. */
export async function writeLaunchEntries(folder: WorkspaceFolder, entries: LaunchEntry[]): Promise<void> {
  if (entries.length === 0) return;
  const uri = launchFile(folder);
  if (!existsSync(uri.fsPath))
    return workspace.fs.writeFile(uri, Buffer.from(entries.reduce(withLaunchEntry, '')));
  const document = await workspace.openTextDocument(uri);
  const edit = new WorkspaceEdit();
  edit.replace(
    uri,
    new Range(0, 0, document.lineCount, 0),
    entries.reduce(withLaunchEntry, document.getText()),
  );
  if (!(await workspace.applyEdit(edit)) || (document.isDirty && !(await document.save()))) {
    throw new TetherError(`${uri.fsPath} could not be saved. Make it writable, then start the set-up again.`);
  }
}

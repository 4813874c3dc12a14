import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { Range, Uri, workspace, WorkspaceEdit, type WorkspaceFolder } from 'vscode';
import { jestCommand } from '../../project/launch/command';
import {
  hasLaunchEntry,
  launchEntry,
  withLaunchEntry,
  type LaunchEntry,
} from '../../project/setups/launch-json';
import type { SetupEntry } from '../../project/setups/templates';
import { TetherError } from '../../protocol/tether-error';
import { launchEntries } from '../settings';
import { asLabel } from '../text';
import type { FolderToSetUp } from './command-step';
import { choose, confirm } from './prompts';

const launchFile = (folder: WorkspaceFolder) => Uri.joinPath(folder.uri, '.vscode', 'launch.json');

/** Sets each entry's `debugConfiguration`, and returns the function that makes the agreed change to launch.json. */
export async function debugStep(
  folder: WorkspaceFolder,
  { entries, outcome }: { entries: SetupEntry[]; outcome: string },
  setupOf: FolderToSetUp['setupOf'],
): Promise<() => Promise<void>> {
  const { add, name } = await choose<{ label: string; description?: string; add?: true; name?: string }>(
    'Debugging',
    `${outcome} How should tests be debugged?`,
    [
      { label: 'With the same command', description: 'needs no launch.json' },
      { label: 'Add an entry to launch.json', description: 'to change as you like', add: true },
      ...launchEntries(folder).map(({ name: each }) => ({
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
    const setup = setupOf(entry);
    added.push(launchEntry(entry.debugConfiguration, folder.uri.fsPath, setup, await jestCommand(setup)));
  }
  if (added.length === 0) return () => Promise.resolve();

  const uri = launchFile(folder);
  const reviewedText = existsSync(uri.fsPath) ? (await workspace.openTextDocument(uri)).getText() : '';
  const taken = namesTaken(reviewedText, added);
  if (taken.length > 0) await confirm('Replace these entries of launch.json?', taken.join('\n'), 'Replace');
  return () => writeLaunchEntries(uri, added, reviewedText);
}

const namesTaken = (text: string, entries: LaunchEntry[]): string[] =>
  entries.map(({ name }) => name).filter((name) => hasLaunchEntry(text, name));

/** Edits the document rather than the file, so that its encoding and unsaved edits are kept, and Undo works. */
async function writeLaunchEntries(uri: Uri, entries: LaunchEntry[], reviewedText: string): Promise<void> {
  if (!existsSync(uri.fsPath)) {
    mkdirSync(dirname(uri.fsPath), { recursive: true });
    return writeFileSync(uri.fsPath, entries.reduce(withLaunchEntry, ''), { flag: 'wx' });
  }
  const document = await workspace.openTextDocument(uri);
  const text = document.getText();
  if (text !== reviewedText && namesTaken(text, entries).length > 0) {
    throw new TetherError('launch.json was edited during the set-up, so it was left alone. Start again.');
  }
  const edit = new WorkspaceEdit();
  edit.replace(uri, new Range(0, 0, document.lineCount, 0), entries.reduce(withLaunchEntry, text));
  if (!(await workspace.applyEdit(edit)) || (document.isDirty && !(await document.save()))) {
    throw new TetherError(`${uri.fsPath} could not be saved. Make it writable, then start the set-up again.`);
  }
}

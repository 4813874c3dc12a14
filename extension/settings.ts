import { basename } from 'node:path';
import { ConfigurationTarget, window, workspace, type WorkspaceFolder } from 'vscode';
import {
  isSwitchedOn,
  OUR_KEYS,
  resolveSettings,
  VSCODE_JEST_KEYS,
  type RawSettings,
} from '../project/settings/settings';
import type { DebugConfiguration } from '../workspace/editor';

export const settingsOf = (folder?: WorkspaceFolder) => workspace.getConfiguration('jestTether', folder);

export const maxWatchers = (): number => settingsOf().get('maxWatchers', 3);

/**
 * Returns only the values that the user has set. If defaults were included, ours would always override the user's
 * vscode-jest settings.
 */
function userValues(section: string, keys: string[], folder: WorkspaceFolder): RawSettings {
  const settings = workspace.getConfiguration(section, folder);
  return Object.fromEntries(
    keys.map((key) => {
      const { workspaceFolderValue, workspaceValue, globalValue } = settings.inspect(key) ?? {};
      return [
        key,
        (workspaceFolderValue ?? workspaceValue ?? globalValue) === undefined ? undefined : settings.get(key),
      ];
    }),
  );
}

export const rawSettings = (folder: WorkspaceFolder): [ours: RawSettings, vscodeJest: RawSettings] => [
  userValues('jestTether', OUR_KEYS, folder),
  userValues('jest', VSCODE_JEST_KEYS, folder),
];

export const readSettings = (folder: WorkspaceFolder) => resolveSettings(folder.name, ...rawSettings(folder));

/**
 * Returns whether Jest is switched on in the folder. This runs as the window opens, so it reads only the keys that it
 * needs.
 */
export const isEnabledIn = (folder: WorkspaceFolder): boolean =>
  isSwitchedOn(
    folder.name,
    userValues('jestTether', ['enable'], folder),
    userValues('jest', ['enable', 'disabledWorkspaceFolders'], folder),
  );

/** Writes a folder's setting through VS Code, which keeps the comments in settings.json. */
export const writeSetting = (folder: WorkspaceFolder, key: string, value: unknown) =>
  settingsOf(folder).update(key, value, ConfigurationTarget.WorkspaceFolder);

export const launchEntries = (folder: WorkspaceFolder): DebugConfiguration[] =>
  (workspace.getConfiguration('launch', folder).get<unknown[]>('configurations') ?? []).filter(
    (entry): entry is DebugConfiguration => typeof (entry as { name?: unknown } | null)?.name === 'string',
  );

export const savesBeforeTests = (): boolean =>
  workspace.getConfiguration('testing').get('saveBeforeTest', true);

export async function maySave(files: string[]): Promise<boolean> {
  if (savesBeforeTests()) return true;
  const question = `Jest may write to ${files.map((file) => basename(file)).join(', ')}. Save your edits first?`;
  return (await window.showWarningMessage(question, { modal: true }, 'Save and Continue')) !== undefined;
}

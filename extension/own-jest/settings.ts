import { ConfigurationTarget, workspace, type WorkspaceFolder } from 'vscode';
import {
  isSwitchedOn,
  OUR_KEYS,
  resolveSettings,
  VSCODE_JEST_KEYS,
  type RawSettings,
} from '../../launch/settings';
import type { Setup } from '../../launch/setups';
import { vscodeJestDebugNames } from '../../launch/vscode-jest-settings';

/** Without the defaults, or ours would always win over what the user has set for vscode-jest. */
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

/** It is asked during activation, and looking up every key would show there. */
export const isEnabled = (folder: WorkspaceFolder): boolean =>
  isSwitchedOn(
    folder.name,
    userValues('jestTether', ['enable'], folder),
    userValues('jest', ['enable', 'disabledWorkspaceFolders'], folder),
  );

/** VS Code's own writer keeps the comments in settings.json. */
export const writeSetting = (folder: WorkspaceFolder, key: string, value: unknown) =>
  workspace.getConfiguration('jestTether', folder).update(key, value, ConfigurationTarget.WorkspaceFolder);

export const launchEntryNames = (folder: WorkspaceFolder): string[] =>
  (workspace.getConfiguration('launch', folder).get<({ name?: unknown } | null)[]>('configurations') ?? [])
    .map((entry) => entry?.name)
    .filter((name) => typeof name === 'string');

/** The launch.json entry that the user wants to debug with: the one that our setting names, else vscode-jest's. */
export function debugConfigurationName(folder: WorkspaceFolder, setup?: Setup): string | undefined {
  const present = launchEntryNames(folder);
  const inherited = vscodeJestDebugNames(...(setup ? [setup.name] : []), folder.name);
  const named = (setup?.settings ?? readSettings(folder).common).debugConfiguration;
  return named ?? inherited.find((name) => present.includes(name));
}

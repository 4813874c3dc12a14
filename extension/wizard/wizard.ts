/** Asks how a folder's Jest starts, tries the answer, and writes it down. Until its last step it changes nothing. */
import { isDeepStrictEqual } from 'node:util';
import { Uri, workspace, type Disposable, type WorkspaceFolder } from 'vscode';
import type { SetupEntry } from '../../launch/templates';
import { TetherError } from '../../protocol/tether-error';
import { remark } from '../log';
import type { Shared } from '../own-jest/folder-jest';
import { isEnabled, rawSettings, writeSetting } from '../own-jest/settings';
import { command } from '../ui/command';
import { asLabel } from '../ui/text';
import { commandStep, setupOf } from './command-step';
import { debugStep, writeLaunchEntries } from './debug-step';
import { initStep } from './init-step';
import { Aborted, choose, confirm } from './prompts';

async function folderStep(uri: unknown): Promise<WorkspaceFolder> {
  const all = workspace.workspaceFolders ?? [];
  const known = uri instanceof Uri ? workspace.getWorkspaceFolder(uri) : all.length === 1 && all[0];
  if (known) return known;
  if (all.length === 0) throw new TetherError('Open the folder of your project first.');
  const items = all.map((folder) => ({ label: asLabel(folder.name), folder }));
  return (await choose('Folder', 'Which folder?', items)).folder;
}

/** The settings that differ from those in force, once the user has agreed to lose the old values. */
async function settingsStep(folder: WorkspaceFolder, entries: SetupEntry[]): Promise<[string, unknown][]> {
  const only = entries.length === 1 ? entries[0] : undefined;
  const [ours, theirs] = rawSettings(folder);
  const wanted = {
    command: only?.command,
    // Unset, it would fall back to vscode-jest's folder, in which the command was not tried.
    cwd: only?.cwd ?? (theirs.rootPath ? '.' : undefined),
    debugConfiguration: only?.debugConfiguration,
    setups: only ? undefined : (JSON.parse(JSON.stringify(entries)) as unknown),
  };
  const changes = Object.entries(wanted).filter(([key, value]) => !isDeepStrictEqual(value, ours[key]));
  const lost = changes
    .filter(([key]) => ours[key])
    .map(([key]) => `jestTether.${key}: ${JSON.stringify(ours[key])}`);
  if (lost.length > 0) await confirm('Replace these settings?', lost.join('\n'), 'Replace');
  return isEnabled(folder) ? changes : [...changes, ['enable', true]];
}

async function setUp(uri: unknown, shared: Shared): Promise<void> {
  const folder = await folderStep(uri);
  const { entries, outcome } = await commandStep(folder, shared);
  const launchEntries = await debugStep(folder, entries, outcome);
  const configChanges = await initStep(entries.map((entry) => setupOf(folder, entry)));
  const settings = await settingsStep(folder, entries);

  for (const [key, value] of settings) await writeSetting(folder, key, value);
  await writeLaunchEntries(folder, launchEntries);
  for (const change of configChanges) (await import('../../setup/init')).applyInit(change);
  remark(`Jest is set up in ${folder.name}.`);
}

export const registerWizard = (shared: Shared): Disposable =>
  command('setUp', (uri) =>
    setUp(uri, shared).catch((error: unknown) => {
      if (!(error instanceof Aborted)) throw error;
    }),
  );

/**
 * The set-up wizard asks how a folder's Jest starts, tries the answer, and saves it in the settings. The wizard changes
 * nothing before its last step, unless the user asks it to install the package.
 */
import { isDeepStrictEqual } from 'node:util';
import { Uri, workspace, type WorkspaceFolder } from 'vscode';
import { describedSetup } from '../../project/setups/setups';
import type { SetupEntry } from '../../project/setups/templates';
import { TetherError } from '../../protocol/tether-error';
import { remark } from '../messages';
import { isEnabledIn, rawSettings, readSettings, writeSetting } from '../settings';
import { asLabel } from '../text';
import { commandStep, type Tools } from './command-step';
import { debugStep } from './debug-step';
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

/** Resolves to the settings that have to change, once the user has agreed to replace their old values. */
async function settingsStep(folder: WorkspaceFolder, entries: SetupEntry[]): Promise<[string, unknown][]> {
  const only = entries.length === 1 ? entries[0] : undefined;
  const [ours, theirs] = rawSettings(folder);
  const wanted = {
    command: only?.command,
    // An unset cwd would fall back to vscode-jest's rootPath, where the command was not tried.
    cwd: only?.cwd ?? (theirs.rootPath ? '.' : undefined),
    debugConfiguration: only?.debugConfiguration,
    setups: only ? undefined : (JSON.parse(JSON.stringify(entries)) as unknown),
  };
  const changes = Object.entries(wanted).filter(([key, value]) => !isDeepStrictEqual(value, ours[key]));
  const lost = changes
    .filter(([key]) => ours[key])
    .map(([key]) => `jestTether.${key}: ${JSON.stringify(ours[key])}`);
  if (lost.length > 0) await confirm('Replace these settings?', lost.join('\n'), 'Replace');
  // The settings may have been edited since the user agreed to replace them.
  if (!isDeepStrictEqual(rawSettings(folder)[0], ours)) return settingsStep(folder, entries);
  return isEnabledIn(folder) ? changes : [...changes, ['enable', true]];
}

async function setUp(uri: unknown, tools: Tools): Promise<void> {
  const folder = await folderStep(uri);
  const root = folder.uri.fsPath;
  const setupOf = (entry: SetupEntry) =>
    describedSetup(root, { ...readSettings(folder).common, ...entry, cwd: entry.cwd });
  const commands = await commandStep({ ...tools, name: folder.name, root, setupOf });
  const writeLaunchEntries = await debugStep(folder, commands, setupOf);
  const configChanges = await initStep(commands.entries.map(setupOf), tools);
  const settings = await settingsStep(folder, commands.entries);

  // The settings may name an entry of launch.json, so that file is written first.
  await writeLaunchEntries();
  for (const [key, value] of settings) await writeSetting(folder, key, value);
  for (const change of configChanges) await (await import('../../project/init/init')).applyInit(change);
  remark(`Jest is set up in ${folder.name}.`);
}

export const runWizard = (uri: unknown, tools: Tools): Promise<void> =>
  setUp(uri, tools).catch((error: unknown) => {
    if (!(error instanceof Aborted)) throw error;
  });

import { QuickPickItemKind, window } from 'vscode';
import { RUN_MODES, type RunMode } from '../../launch/setup-settings';
import type { FolderJest } from './folder-jest';
import { readSettings, writeSetting } from './settings';

export const MODE_NAMES: Record<RunMode, [label: string, description: string]> = {
  'on-demand': ['On demand', 'Only when you ask'],
  'on-save-test-file': ['On save of a test file', 'The test file that you save'],
  'on-save': ['On save', 'The tests that depend on the file that you save'],
  watch: ['Watch', 'The tests that depend on any file that changes on disk'],
};

export async function chooseRunMode({ folder: { workspaceFolder }, own }: FolderJest): Promise<void> {
  const { runMode, runAllOnStart } = readSettings(workspaceFolder).common;
  const mark = (isOn: boolean) => (isOn ? '$(check)' : '$(blank)');
  const chosen = await window.showQuickPick(
    [
      ...RUN_MODES.map((mode) => ({
        label: `${mark(mode === runMode)} ${MODE_NAMES[mode][0]}`,
        description: MODE_NAMES[mode][1],
        setting: ['runMode', mode] as const,
      })),
      { label: '', kind: QuickPickItemKind.Separator, setting: undefined },
      {
        label: `${mark(runAllOnStart)} Run all tests at start`,
        setting: ['runAllOnStart', !runAllOnStart] as const,
      },
    ],
    {
      title: `Run mode of ${workspaceFolder.name}`,
      placeHolder:
        own.terminalWatchers.length > 0 ? 'The watcher in your terminal keeps its own mode' : undefined,
    },
  );
  if (chosen?.setting) await writeSetting(workspaceFolder, chosen.setting[0], chosen.setting[1]);
}

import {
  commands,
  Disposable,
  extensions,
  QuickPickItemKind,
  Uri,
  window,
  workspace,
  type Memento,
} from 'vscode';
import { plainCall } from '../../project/launch/command';
import { RUN_MODES } from '../../project/settings/setup-settings';
import { TetherError } from '../../protocol/tether-error';
import { RUN_MODE_NAMES } from '../../workspace/status';
import type { Folders, OpenFolder } from '../folders';
import { command, warn } from '../messages';
import { readSettings, writeSetting } from '../settings';
import { asLabel } from '../text';

const VSCODE_JEST = 'Orta.vscode-jest';

const hasJest = ({ folder }: OpenFolder) => folder.pool.watchers.length > 0;

export function registerWatcherCommands(folders: Folders): Disposable {
  function foldersWithJest(): OpenFolder[] {
    if (folders.all.some(hasJest)) return folders.all.filter(hasJest);
    throw new TetherError('No Jest was found in this workspace. Run "Jest: Set Up" to say how it starts.');
  }
  return Disposable.from(
    command('startJest', () => Promise.all(foldersWithJest().map(({ folder }) => folder.watchers.start()))),
    command('restartJest', () =>
      Promise.all(foldersWithJest().map(({ folder }) => folder.watchers.restart())),
    ),
    command('stopJest', () => Promise.all(folders.all.map(({ folder }) => folder.watchers.stop()))),
    command('runPretest', (uri) => {
      const asked = foldersWithJest().filter(
        ({ folder }) => !(uri instanceof Uri) || folder.scope.root === uri.fsPath,
      );
      const withPretest = asked.filter(({ folder }) => folder.pretest.watchers.length > 0);
      return Promise.all(
        (withPretest.length > 0 ? withPretest : asked.slice(0, 1)).map(({ folder }) => folder.pretest.run()),
      );
    }),
    command('chooseConfig', () => chooseConfig(foldersWithJest())),
    command('chooseRunMode', async (uri) => {
      const items = foldersWithJest()
        .filter(({ folder }) => !(uri instanceof Uri) || folder.scope.root === uri.fsPath)
        .map((open) => ({ label: asLabel(open.workspaceFolder.name), open }));
      const chosen = items.length === 1 ? items[0] : await window.showQuickPick(items, { title: 'Folder' });
      if (chosen) await chooseRunMode(chosen.open);
    }),
  );
}

async function chooseConfig(folders: OpenFolder[]): Promise<void> {
  const items = folders.flatMap(({ folder }) =>
    folder.pool.watchers.map((watcher) => ({
      label: asLabel(watcher.setup.name),
      description: watcher.state === 'stopped' ? undefined : watcher.state,
      detail: asLabel(
        watcher.setup.settings.command ?? (watcher.setup.call ?? plainCall(watcher.setup)).text,
      ),
      choose: () => folder.watchers.choose(watcher),
    })),
  );
  const placeHolder = 'The chosen set-up starts, and runs the test files that several set-ups include';
  await (await window.showQuickPick(items, { title: 'Jest config', placeHolder }))?.choose();
}

async function chooseRunMode({ workspaceFolder, folder }: OpenFolder): Promise<void> {
  const { runMode, runAllOnStart } = readSettings(workspaceFolder).common;
  const mark = (isOn: boolean) => (isOn ? '$(check)' : '$(blank)');
  const hasTerminal = folder.pool.terminalWatchers.length > 0;
  const chosen = await window.showQuickPick(
    [
      ...RUN_MODES.map((mode) => ({
        label: `${mark(mode === runMode)} ${RUN_MODE_NAMES[mode][0]}`,
        description: RUN_MODE_NAMES[mode][1],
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
      placeHolder: hasTerminal ? 'The watcher in your terminal keeps its own mode' : undefined,
    },
  );
  if (chosen?.setting) await writeSetting(workspaceFolder, chosen.setting[0], chosen.setting[1]);
}

/** Warns that vscode-jest is active too. The warning is shown only once on each machine. */
export function warnOfVscodeJest(folders: Folders, memory: Memento): void {
  if (memory.get('toldOfVscodeJest') || !extensions.getExtension(VSCODE_JEST)) return;
  // vscode-jest may activate after this extension, and VS Code does not say when. We assume that it is active in any
  // folder that has Jest, because it will activate there.
  const hasBoth = (open: OpenFolder) =>
    hasJest(open) && workspace.getConfiguration('jest', open.workspaceFolder).get('enable', true);
  if (!folders.all.some(hasBoth)) return;
  void memory.update('toldOfVscodeJest', true);
  const show = () => commands.executeCommand('workbench.extensions.search', `@installed ${VSCODE_JEST}`);
  warn(
    'vscode-jest is active too, so tests show and run twice. Disable it: Jest Tether reads its settings.',
    [['Show vscode-jest', show]],
  );
}

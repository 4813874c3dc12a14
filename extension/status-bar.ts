import {
  commands,
  Disposable,
  StatusBarAlignment,
  ThemeColor,
  Uri,
  window,
  type QuickPickItem,
} from 'vscode';
import { counted } from '../common/text';
import type { Folder } from '../workspace/folder';
import { RUN_MODE_NAMES, statusOf, type Status } from '../workspace/status';
import type { Workspace } from '../workspace/workspace';
import { command } from './messages';
import { asLabel } from './text';

const ICONS: Record<Status['state'], string> = {
  running: 'sync~spin',
  'the run failed': 'warning',
  watching: 'eye',
  connected: 'plug',
  'not connected': 'debug-disconnect',
};

interface MenuEntry extends QuickPickItem {
  /** A command's id, without `jestTether.`. */
  name: string;
  folder?: Folder;
}

const entry = (name: string, label: string, description?: string): MenuEntry => ({
  name,
  label,
  description,
});

/** The one status bar item for all folders. It shows the connection, the run and the counts, and opens a menu. */
export class StatusBar {
  readonly #item = window.createStatusBarItem('jestTether.status', StatusBarAlignment.Left);
  readonly #disposable = Disposable.from(
    this.#item,
    command('showMenu', () => this.#showMenu()),
  );
  readonly #context = new Map<string, boolean>();

  constructor(private readonly workspace: Workspace) {
    this.#item.name = 'Jest';
    this.#item.command = 'jestTether.showMenu';
    workspace.on('change', () => this.#update());
  }

  dispose(): void {
    this.#disposable.dispose();
  }

  #update(): void {
    const item = this.#item;
    const status = statusOf(this.workspace.folders);
    const { state, counts, progress, words, summary, details, isWarning, usesJest } = status;
    const { passed, failed, outdated } = counts;
    item.text = [
      `$(${ICONS[state]}) Jest`,
      progress ? `${progress.done}/${progress.total}` : [],
      passed + failed + outdated > 0 ? [`$(pass) ${passed}`, `$(error) ${failed}`] : [],
      outdated > 0 ? `$(history) ${outdated} outdated` : [],
      words.map((word) => `· ${word}`),
    ]
      .flat()
      .join(' ');
    item.tooltip = [summary, ...details].join('\n');
    item.accessibilityInformation = { label: summary, role: 'button' };
    item.backgroundColor = isWarning ? new ThemeColor('statusBarItem.warningBackground') : undefined;
    if (this.#setContext('hasJest', usesJest)) item[usesJest ? 'show' : 'hide']();
    // The next two context keys tick off steps of the walkthrough.
    this.#setContext('hasResults', passed + failed > 0);
    this.#setContext(
      'hasTerminalWatcher',
      this.workspace.folders.some(({ pool }) => pool.terminalWatchers.length > 0),
    );
  }

  /** Sets a context key, and returns whether its value has changed. */
  #setContext(name: string, value: boolean): boolean {
    if (value === (this.#context.get(name) ?? false)) return false;
    this.#context.set(name, value);
    void commands.executeCommand('setContext', `jestTether.${name}`, value);
    return true;
  }

  async #showMenu(): Promise<void> {
    const { folders } = this.workspace;
    const { state, summary } = statusOf(folders);
    const withJest = folders.filter(({ pool }) => pool.watchers.length > 0);
    const isJestRunning = folders.some(({ pool }) =>
      pool.watchers.some((each) => ['running', 'starting'].includes(each.state)),
    );
    const obsolete = folders.flatMap((folder) => folder.obsolete.list()).length;
    const chosen = await window.showQuickPick(
      [
        state === 'running' ? entry('stop', '$(debug-stop) Stop Run') : [],
        entry('runAll', '$(checklist) Run All', 'a'),
        entry('runFailed', '$(run-errors) Toggle Only Failed Tests', 'f'),
        entry('runChanged', '$(git-compare) Run Only Changed Files', 'o'),
        entry('clearFilters', '$(clear-all) Clear Watch Filters', 'c'),
        entry('rerun', '$(debug-rerun) Run Again', 'Enter'),
        entry('updateSnapshots', '$(device-camera) Update Snapshots'),
        entry('reviewSnapshots', '$(diff) Review Snapshots'),
        withJest.map((folder) => runModeEntry(folder, withJest.length > 1)),
        isJestRunning
          ? [
              entry('restartJest', '$(debug-restart) Restart Jest'),
              entry('stopJest', '$(stop-circle) Stop Jest'),
            ]
          : entry('startJest', '$(play) Start Jest'),
        folders.some(({ pool }) => pool.watchers.some(({ setup }) => setup.isSecondaryConfig))
          ? entry('chooseConfig', '$(list-selection) Choose Config...')
          : [],
        folders.some(({ pretest }) => pretest.watchers.length > 0)
          ? entry('runPretest', '$(tasklist) Run the Steps Before Jest')
          : [],
        entry('showOutput', "$(terminal) Show Jest's Output"),
        entry('setUp', '$(tools) Set Up...'),
        obsolete > 0
          ? entry(
              'removeObsoleteSnapshots',
              '$(trash) Remove Obsolete Snapshots...',
              `in ${counted(obsolete, 'file')}`,
            )
          : [],
        entry('showLog', '$(output) Show Log'),
      ].flat(),
      { placeHolder: summary },
    );
    if (!chosen) return;
    const args = chosen.folder ? [Uri.file(chosen.folder.scope.root)] : [];
    await commands.executeCommand(`jestTether.${chosen.name}`, ...args);
  }
}

function runModeEntry(folder: Folder, isOneOfSeveral: boolean): MenuEntry {
  const modes = new Set(folder.pool.watchers.map(({ setup }) => RUN_MODE_NAMES[setup.settings.runMode][0]));
  const label = `$(settings) Run Mode${isOneOfSeveral ? ` of ${asLabel(folder.scope.name)}` : ''}...`;
  return { ...entry('chooseRunMode', label, [...modes].join(', ')), folder };
}

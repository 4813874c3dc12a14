import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { commands, Disposable, StatusBarAlignment, ThemeColor, window, type QuickPickItem } from 'vscode';
import type { JestProcess } from '../../client/jest-process';
import type { Folder } from '../folder';
import type { Folders } from '../folders';
import { log } from '../log';
import { sum } from '../results/tally';
import { command } from './command';
import { asLabel } from './text';

export interface MenuEntry extends QuickPickItem {
  /** A command's full id. */
  command: string;
  args?: unknown[];
}

export interface Note {
  /** A word or two for the item itself. */
  text?: string;
  tooltip: string;
  warning?: boolean;
}

/** What another part adds to the item and its menu. Call `StatusBar.update` when its notes change. */
export interface StatusSource {
  notes?: () => Note[];
  menu?: () => MenuEntry[];
}

/** One item for all folders: connection, running, counts, and a menu. */
export class StatusBar {
  readonly #item = window.createStatusBarItem('jestTether.status', StatusBarAlignment.Left);
  readonly #sources: StatusSource[] = [];
  readonly #namesJest = new WeakSet<Folder>();
  readonly #disposable: Disposable;
  #visible = false;

  constructor(private readonly folders: Folders) {
    this.#item.name = 'Jest';
    this.#item.command = 'jestTether.showMenu';
    folders.forEach((folder) => void this.#lookForJest(folder));
    this.#disposable = Disposable.from(
      this.#item,
      folders.onDidChange(() => this.update()),
      command('showMenu', () => this.#showMenu()),
      command('showLog', () => log.show()),
    );
  }

  add(source: StatusSource): void {
    this.#sources.push(source);
  }

  update(): void {
    const { all } = this.folders;
    const processes = all.flatMap(({ client }) => client.processes);
    const notes = [
      ...processes.flatMap(notesOn),
      ...this.#sources.flatMap((source) => source.notes?.() ?? []),
    ];
    const { passed, failed, outdated } = sum(all.flatMap(({ presenter }) => [...presenter.tallies.values()]));
    const [icon, state] = this.#state(processes);
    const words = notes.flatMap(({ text }) => (text ? [asLabel(text)] : []));
    const counts = passed + failed > 0 ? [`${passed} passed`, `${failed} failed`] : [];
    const summary = `Jest: ${[state, ...counts, ...(outdated > 0 ? [`${outdated} outdated`] : []), ...words].join(', ')}`;

    const marks = counts.length > 0 ? [`$(pass) ${passed}`, `$(error) ${failed}`] : [];
    this.#item.text = [`$(${icon}) Jest`, ...marks, ...words].join(' ');
    this.#item.tooltip = [summary, ...notes.map(({ tooltip }) => tooltip)].join('\n');
    this.#item.accessibilityInformation = { label: summary, role: 'button' };
    const warn = notes.some(({ warning }) => warning);
    this.#item.backgroundColor = warn ? new ThemeColor('statusBarItem.warningBackground') : undefined;
    this.#setVisible(
      notes.length > 0 ||
        all.some((folder) => this.#namesJest.has(folder) || folder.controller.items.size > 0),
    );
  }

  dispose(): void {
    this.#disposable.dispose();
  }

  #state(processes: JestProcess[]): [icon: string, words: string] {
    if (this.folders.all.some(({ runs }) => runs.isRunning)) return ['sync~spin', 'running'];
    if (this.folders.all.some(({ runs }) => runs.failure.isShown)) return ['warning', 'the run failed'];
    if (processes.some(({ info }) => info.watching)) return ['eye', 'watching'];
    return processes.length > 0 ? ['plug', 'connected'] : ['debug-disconnect', 'not connected'];
  }

  #setVisible(visible: boolean): void {
    if (visible === this.#visible) return;
    this.#visible = visible;
    if (visible) this.#item.show();
    else this.#item.hide();
    void commands.executeCommand('setContext', 'jestTether.hasJest', visible);
  }

  /** A project that has nothing to do with Jest should see nothing of us. */
  async #lookForJest(folder: Folder): Promise<void> {
    const manifest = await readFile(join(folder.root, 'package.json'), 'utf8').catch(() => '');
    if (/\bjest\b/.test(manifest)) this.#namesJest.add(folder);
    this.update();
  }

  async #showMenu(): Promise<void> {
    const entry = (label: string, name: string, description?: string): MenuEntry => ({
      label,
      description,
      command: `jestTether.${name}`,
    });
    const running = this.folders.all.some(({ runs }) => runs.isRunning);
    const chosen = await window.showQuickPick(
      [
        ...(running ? [entry('$(debug-stop) Stop Run', 'stop')] : []),
        entry('$(checklist) Run All', 'runAll', 'a'),
        entry('$(run-errors) Toggle Only Failed Tests', 'runFailed', 'f'),
        entry('$(git-compare) Run Only Changed Files', 'runChanged', 'o'),
        entry('$(clear-all) Clear Watch Filters', 'clearFilters', 'c'),
        entry('$(debug-rerun) Run Again', 'rerun', 'Enter'),
        entry('$(device-camera) Update Snapshots', 'updateSnapshots'),
        entry('$(diff) Review Snapshots', 'reviewSnapshots'),
        ...this.#sources.flatMap((source) => source.menu?.() ?? []),
        entry('$(output) Show Log', 'showLog'),
      ],
      { placeHolder: this.#item.accessibilityInformation?.label },
    );
    if (chosen) await commands.executeCommand(chosen.command, ...(chosen.args ?? []));
  }
}

function notesOn({ info, status }: JestProcess): Note[] {
  const name = `Jest ${info.jestVersion} (pid ${info.pid})`;
  if (status.stuck) return [{ text: 'restart needed', tooltip: `${name}: ${status.stuck}`, warning: true }];
  if (status.configChanged && !info.owner) {
    const tooltip = `${name} is out of date: its config has changed. Quit it and start it again.`;
    return [{ text: 'out of date', tooltip, warning: true }];
  }
  const { files, onlyFailures, pathPattern, namePattern } = status.mode ?? {};
  const filters = [
    ...(onlyFailures ? ['only failed tests'] : []),
    ...(pathPattern ? [`file pattern /${pathPattern}/`] : []),
    ...(namePattern ? [`name pattern /${namePattern}/`] : []),
  ];
  const mode = files && !info.owner ? [`watching ${files} files`, ...filters] : filters;
  return [{ text: filters.length > 0 ? 'filtered' : undefined, tooltip: [name, ...mode].join(', ') }];
}

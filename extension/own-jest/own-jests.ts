import { commands, Disposable, extensions, workspace, type ExtensionContext } from 'vscode';
import { WatcherSlots } from '../../launch/watcher-slots';
import type { Folder } from '../folder';
import type { Folders } from '../folders';
import { command } from '../ui/command';
import type { StatusBar } from '../ui/status-bar';
import { registerCommands } from './commands';
import { FolderJest, type Shared } from './folder-jest';
import { warn } from './notices';
import { JestOutput } from './output';
import { statusOf } from './status';

const VSCODE_JEST = 'Orta.vscode-jest';

/** The editor's own Jest in every folder of the window. */
export class OwnJests {
  readonly shared: Shared;
  readonly #ofFolder = new Map<Folder, FolderJest>();
  readonly #disposable: Disposable;

  constructor(
    private readonly context: ExtensionContext,
    folders: Folders,
    statusBar: StatusBar,
  ) {
    const slots = new WatcherSlots(() => workspace.getConfiguration('jestTether').get('maxWatchers', 3));
    const output = new JestOutput();
    const bundles = context.asAbsolutePath('dist/node_modules/jest-tether/dist');
    this.shared = { bundles, slots, output, memory: context.workspaceState };
    const all = () => [...this.#ofFolder.values()];
    folders.forEach((folder) => {
      const jest = new FolderJest(folder, this.shared);
      this.#ofFolder.set(folder, jest);
      return Disposable.from(jest, new Disposable(() => this.#ofFolder.delete(folder)));
    });
    statusBar.add(statusOf(all));
    this.#disposable = Disposable.from(
      output,
      registerCommands(all),
      command('showOutput', () => output.show()),
      folders.onDidChange(() => this.#tellOfVscodeJest()),
      workspace.onDidChangeConfiguration(
        (event) => event.affectsConfiguration('jestTether.maxWatchers') && slots.reconsider(),
      ),
    );
  }

  of(folder: Folder): FolderJest | undefined {
    return this.#ofFolder.get(folder);
  }

  dispose(): void {
    this.#disposable.dispose();
  }

  #tellOfVscodeJest(): void {
    const { globalState } = this.context;
    if (globalState.get('toldOfVscodeJest') || !extensions.getExtension(VSCODE_JEST)) return;
    // It may activate after us, and VS Code does not say when. In a folder with Jest, it will.
    const hasBoth = ({ own, folder }: FolderJest) =>
      own.watchers.length > 0 &&
      workspace.getConfiguration('jest', folder.workspaceFolder).get('enable', true);
    if (![...this.#ofFolder.values()].some(hasBoth)) return;
    void globalState.update('toldOfVscodeJest', true);
    void warn(
      'vscode-jest is active too, so tests show and run twice. Disable it: Jest Tether reads its settings.',
      {
        'Show vscode-jest': () =>
          commands.executeCommand('workbench.extensions.search', `@installed ${VSCODE_JEST}`),
      },
    );
  }
}

import { resolve } from 'node:path';
import { Disposable, RelativePattern, workspace, type Memento, type TextDocument, type Uri } from 'vscode';
import { AutoRuns } from '../../launch/auto-runs';
import { WatcherPool } from '../../launch/watcher-pool';
import { dispatch } from '../../launch/routing';
import type { Setup } from '../../launch/setups';
import type { WatcherSlots } from '../../launch/watcher-slots';
import type { Folder } from '../folder';
import { logError } from '../log';
import { continuousRuns } from './continuous';
import { Notices } from './notices';
import type { JestOutput } from './output';
import { readSettings } from './settings';
import { Starter } from './starter';

/** What the folders of one window share. */
export interface Shared {
  bundles: string;
  slots: WatcherSlots;
  output: JestOutput;
  /** What the user has been told in this workspace. */
  memory: Memento;
}

/** The files that decide which set-ups there are, how they start, and whether Jest is installed. */
const SETUP_FILES =
  '**/{package.json,package-lock.json,pnpm-lock.yaml,yarn.lock,.pnp.cjs,.npmrc,jest.*,jest-*}';
const NO_SETUP_FILE = /[\\/]node_modules[\\/]|\.(test|spec)\.|\.snap$/;
/** An install or a checkout changes many of them. */
const SETTLE_MS = 300;

/** Ties one folder's own Jest to the editor's events. */
export class FolderJest {
  readonly own: WatcherPool;
  readonly starter: Starter;
  readonly notices: Notices;
  readonly #disposable: Disposable;
  #settling?: NodeJS.Timeout;

  constructor(
    readonly folder: Folder,
    { bundles, slots, output, memory }: Shared,
  ) {
    const { root, client, workspaceFolder } = folder;
    const socketFolder = folder.settings.get<string>('socketFolder');
    const env = { ...process.env, ...(socketFolder && { JEST_TETHER_DIR: resolve(root, socketFolder) }) };
    const own = (this.own = new WatcherPool(root, { client, bundles, slots, env, onOutput: output.write }));
    const autoRuns = new AutoRuns(own, logError);
    this.notices = new Notices(folder, own, memory);
    this.starter = new Starter(folder, own);
    own.on('change', () => folder.changed());

    folder.dispatch = (paths, use, signal) =>
      this.notices.around(dispatch(own, { paths, signal, accepts: (file) => folder.owns(file) }, use), {
        ofChosenTests: paths !== undefined,
      });
    folder.profiles.handleContinuousRuns(continuousRuns(folder, autoRuns));

    const ifOurs = (act: (file: string) => void) => (document: TextDocument) =>
      document.uri.scheme === 'file' && folder.owns(document.fileName) && act(document.fileName);
    const willSave = ifOurs((file) => autoRuns.willSave(file));
    const files = workspace.createFileSystemWatcher(new RelativePattern(workspaceFolder, SETUP_FILES));
    const onSetupFile = ({ fsPath }: Uri) =>
      NO_SETUP_FILE.test(fsPath.slice(root.length)) || this.#configureSoon();
    this.#disposable = Disposable.from(
      autoRuns,
      this.starter,
      files,
      ...[files.onDidCreate, files.onDidChange, files.onDidDelete].map((event) => event(onSetupFile)),
      workspace.onWillSaveTextDocument(({ document }) => willSave(document)),
      workspace.onDidSaveTextDocument(ifOurs((file) => autoRuns.didSave(file))),
      workspace.onDidChangeConfiguration((event) => {
        const sections = ['jestTether', 'jest'];
        if (sections.some((name) => event.affectsConfiguration(name, workspaceFolder))) this.#configureSoon();
      }),
      folder.onDidAskForTests((why) => why === 'refresh' && void this.configure()),
    );
    void this.configure();
  }

  get setups(): Setup[] {
    return this.own.watchers.map(({ setup }) => setup);
  }

  /** The editor's environment, with the socket folder of the settings. */
  get env(): NodeJS.ProcessEnv {
    return this.own.host.env;
  }

  async configure(): Promise<void> {
    const { folder, own } = this;
    try {
      await own.configure(
        // Nothing of ours may start before the Jests that are running already have made themselves known.
        () => folder.ready.then(() => readSettings(folder.workspaceFolder)),
        ({ cwd }) => folder.owns(cwd) || !folder.encloses(cwd),
      );
      this.notices.settingsAreValid();
      this.starter.startWhatIsNeeded();
    } catch (error) {
      this.notices.invalidSettings(error);
    }
  }

  dispose(): void {
    clearTimeout(this.#settling);
    this.#disposable.dispose();
    void this.own.close();
  }

  #configureSoon(): void {
    clearTimeout(this.#settling);
    this.#settling = setTimeout(() => void this.configure(), SETTLE_MS);
  }
}

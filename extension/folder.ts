import { resolve } from 'node:path';
import { EventEmitter, tests, Uri, window, workspace } from 'vscode';
import type { Disposable, TestController, WorkspaceFolder } from 'vscode';
import { TetherClient, type ClientOptions } from '../client/tether-client';
import { isWithin } from '../protocol/paths';
import { log, showError } from './log';
import { Presenter } from './results/presenter';
import { noJest, type Dispatch } from './runs/dispatch';
import { Profiles } from './runs/profiles';
import { Runs } from './runs/runs';
import { followFiles } from './tree/follow-files';
import { TestTree } from './tree/test-tree';
import { withoutLinks } from './ui/text';
import { WorkQueue } from './work-queue';

const CHANGE_DELAY_MS = 50;

/** One workspace folder: its connection to Jest, its test controller, and the parts between them. */
export class Folder {
  readonly root: string;
  readonly client: TetherClient;
  readonly controller: TestController;
  readonly queue = new WorkQueue();
  readonly tree: TestTree;
  readonly presenter: Presenter;
  readonly runs: Runs;
  readonly profiles: Profiles;
  /** Every run gets its watchers from here. own-jest/ sets it, since that may mean starting one. */
  dispatch: Dispatch = noJest;

  readonly #changed = new EventEmitter<void>();
  /** The processes, files or results changed. */
  readonly onDidChange = this.#changed.event;
  #changeTimer?: NodeJS.Timeout;

  readonly #asked = new EventEmitter<'resolve' | 'refresh'>();
  /** VS Code wants to know the tests: for the first time, or because the user pressed Refresh. */
  readonly onDidAskForTests = this.#asked.event;

  /** Resolves once the Jests that were running already have sent their state, or the connection has failed. */
  readonly ready: Promise<void>;

  readonly #owned: Disposable[] = [];

  constructor(
    readonly workspaceFolder: WorkspaceFolder,
    controllerId: string,
  ) {
    this.root = workspaceFolder.uri.fsPath;
    // Each Jest that is connecting has listeners of its own, and shards connect by the dozen.
    this.client = new TetherClient(this.#clientOptions()).setMaxListeners(0);
    const label = workspace.workspaceFile ? `Jest (${workspaceFolder.name})` : 'Jest';
    this.controller = this.own(tests.createTestController(controllerId, label));
    this.tree = new TestTree(this);
    this.presenter = this.own(new Presenter(this));
    this.runs = this.own(new Runs(this));
    this.profiles = this.own(new Profiles(this));
    this.own(followFiles(this));
    this.own(this.queue);

    this.controller.resolveHandler = (item) => (item ? this.tree.resolve(item) : this.#asked.fire('resolve'));
    this.controller.refreshHandler = () => {
      this.#asked.fire('refresh');
      return this.presenter.refresh();
    };
    this.#reportOnClient();
    this.ready = this.queue
      .pause()
      .then(() => this.client.start())
      .catch(showError);
  }

  get settings() {
    return workspace.getConfiguration('jestTether', this.workspaceFolder);
  }

  /** Listeners look at every file, so they hear of a burst of changes once. */
  changed(): void {
    this.#changeTimer ??= setTimeout(() => {
      this.#changeTimer = undefined;
      this.#changed.fire();
    }, CHANGE_DELAY_MS);
  }

  encloses(path: string): boolean {
    return isWithin(this.root, path);
  }

  /** False for what lies in a workspace folder nested in this one. */
  owns(path: string): boolean {
    if (!this.encloses(path)) return false;
    return (
      workspace.workspaceFolders?.length === 1 ||
      workspace.getWorkspaceFolder(Uri.file(path))?.uri.fsPath === this.root
    );
  }

  /** Disposes it when the folder closes. */
  own<T extends Disposable>(disposable: T): T {
    this.#owned.push(disposable);
    return disposable;
  }

  dispose(): void {
    clearTimeout(this.#changeTimer);
    for (const disposable of this.#owned.splice(0).reverse()) disposable.dispose();
    this.client.removeAllListeners();
    this.client.close();
  }

  #clientOptions(): ClientOptions {
    const { root, settings } = this;
    const socketFolder = settings.get<string>('socketFolder');
    const mapped = Object.entries(settings.get<Record<string, string>>('pathMap') ?? {});
    return {
      root,
      name: `VS Code (${this.workspaceFolder.name})`,
      socketFolder: socketFolder ? resolve(root, socketFolder) : undefined,
      pathMap: Object.fromEntries(mapped.map(([theirs, ours]) => [theirs, resolve(root, ours)])),
    };
  }

  #reportOnClient(): void {
    const told = new Set<string>();
    this.client.on('problem', ({ message }) => {
      log.warn(message);
      if (!told.has(message)) void window.showWarningMessage(withoutLinks(message));
      told.add(message);
    });
    this.client.on('connect', ({ info }) => {
      log.info(`Connected to Jest ${info.jestVersion} (pid ${info.pid}) in ${info.rootDir}.`);
      this.changed();
    });
    this.client.on('disconnect', ({ info }) => {
      log.info(`Jest (pid ${info.pid}) has gone.`);
      this.changed();
    });
    this.client.on('event', (event, { info }) => {
      log.trace(`Jest (pid ${info.pid}) sent ${event.type}.`);
      if (event.type === 'run-end') log.info(`Run ${event.run} of Jest (pid ${info.pid}) ${event.outcome}.`);
      if (['status', 'files', 'run-start', 'run-end'].includes(event.type)) this.changed();
    });
  }
}

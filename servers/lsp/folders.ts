import { basename } from 'node:path';
import { MessageType } from 'vscode-languageserver/node';
import { type RawSettings, resolveSettings } from '../../project/settings/settings';
import type { Value } from '../../protocol/messages';
import { messageOf, TetherError } from '../../protocol/tether-error';
import type { Messages } from '../../workspace/editor';
import type { Folder } from '../../workspace/folder';
import { FolderScope } from '../../workspace/folder-scope';
import { WorkQueue } from '../../workspace/work-queue';
import type { Workspace } from '../../workspace/workspace';
import { BreakingEdits } from './breaking-edits/breaking-edits';
import { type Client, showMessage, View } from './view';

export interface OpenFolder {
  folder: Folder;
  view: View;
  breakingEdits: BreakingEdits;
  values: Map<string, Value[]>;
}

export function messagesFor({ connection }: Pick<Client, 'connection'>): Messages {
  const logError = (error: unknown) =>
    connection.console.error(
      error instanceof Error && !(error instanceof TetherError) ? `${error.stack}` : messageOf(error),
    );
  return {
    log: (level, text) => level !== 'trace' && connection.console[level](text),
    logError,
    remark: (text) => showMessage(connection, MessageType.Info, text),
    warn: (text) => showMessage(connection, MessageType.Warning, text),
    showError(error) {
      logError(error);
      showMessage(connection, MessageType.Error, messageOf(error));
    },
  };
}

/** Keeps a Folder open for each of the editor's workspace folders. */
export class Folders {
  readonly #open = new Map<string, OpenFolder>();
  readonly #memory = new Map<string, unknown>();
  #roots: string[] = [];
  /** No folder is opened until the editor has given its settings. */
  #settings: RawSettings = { enable: false };

  /** `onValues` is called when values have changed, and with them the inlay hints. */
  constructor(
    private readonly client: Client,
    private readonly workspace: Workspace,
    private readonly onValues: () => void,
  ) {}

  get roots(): string[] {
    return this.#roots;
  }

  get all(): OpenFolder[] {
    return [...this.#open.values()];
  }

  at(path: string): OpenFolder | undefined {
    return this.all.find(({ folder }) => folder.scope.owns(path));
  }

  /** Sets the workspace folders. Resolves when the Jests of the removed folders have ended. */
  async setRoots(roots: string[]): Promise<void> {
    const touched = [...roots, ...this.#roots].filter(
      (root) => roots.includes(root) !== this.#roots.includes(root),
    );
    this.#roots = roots;
    // A nested folder takes over files from the folder that contains it, so the outer folder is reopened too.
    await this.#reopen(({ scope }) => touched.some((root) => scope.encloses(root)));
  }

  async setSettings(settings: RawSettings): Promise<void> {
    const differs = (name: string) => JSON.stringify(settings[name]) !== JSON.stringify(this.#settings[name]);
    const needsReopening = ['enable', 'socketFolder', 'pathMap'].some(differs);
    this.#settings = settings;
    for (const { folder } of this.#open.values()) void folder.watchers.configure();
    await this.#reopen(() => needsReopening);
  }

  get maxWatchers(): number {
    return Number(this.#settings.maxWatchers ?? 3);
  }

  get hasInlineLogs(): boolean {
    return this.#settings.inlineLogs !== false;
  }

  async #reopen(isStale: (folder: Folder) => boolean): Promise<void> {
    const closed = [...this.#open].flatMap(([root, { folder, view, breakingEdits }]) => {
      if (!isStale(folder)) return [];
      this.#open.delete(root);
      breakingEdits.dispose();
      view.clear();
      return this.workspace.removeFolder(folder);
    });
    for (const root of this.#settings.enable === false ? [] : this.#roots)
      if (!this.#open.has(root)) this.#open.set(root, this.#openFolder(root));
    await Promise.all(closed);
  }

  #openFolder(root: string): OpenFolder {
    const { socketFolder, pathMap } = this.#settings;
    const messages = messagesFor(this.client);
    const view = new View(this.client, root);
    const values = new Map<string, Value[]>();
    const folder = this.workspace.addFolder({
      scope: new FolderScope(basename(root), root, this.#roots),
      socketFolder: typeof socketFolder === 'string' ? socketFolder : undefined,
      pathMap: Object.fromEntries(
        Object.entries(pathMap ?? {}).map(([theirs, ours]) => [theirs, String(ours)]),
      ),
      queue: new WorkQueue(messages.logError),
      view,
      lineView: { isShown: () => false, show: () => {} },
      valueView: {
        show: (file, all) => {
          values.set(file, all);
          this.onValues();
        },
      },
      messages,
      memory: { get: (key) => this.#memory.get(key), update: (key, value) => this.#memory.set(key, value) },
      debugger: {
        launchEntries: () => [],
        debug: () =>
          Promise.reject(new TetherError("A language server has no debugger. Use your editor's own.")),
      },
      readSettings: () => resolveSettings(basename(root), this.#settings, {}),
      maySave: () => Promise.resolve(true),
    });
    folder.mutants.on('survivors', (file, mutants) => view.showSurvivors(file, mutants));
    folder.mutants.on('progress', (run, text) => view.showProgress(run, text));
    const breakingEdits = new BreakingEdits({
      folder,
      documents: this.client.documents,
      show: (file, broken) => view.showBroken(file, broken),
      logError: messages.logError,
    });
    return { folder, view, breakingEdits, values };
  }
}

/** Implements `jest-tether lsp`, which serves the workspace as a language server on stdin and stdout. */
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import {
  type Connection,
  DidChangeWatchedFilesNotification,
  ErrorCodes,
  FileChangeType,
  type InitializeParams,
  MarkupKind,
  ResponseError,
  type ServerCapabilities,
  TextDocumentSyncKind,
} from 'vscode-languageserver/node';
import { selectedLinesOf } from '../../common/lines';
import { version } from '../../package.json';
import { projectFolderOf } from '../../project/configs';
import { WatcherSlots } from '../../project/launch/watcher-slots';
import { isWithin } from '../../protocol/paths';
import { Parser } from '../../workspace/tree/parser';
import { Workspace } from '../../workspace/workspace';
import { codeActionsOf, codeLensesOf, COMMANDS } from './commands';
import { connectToEditor } from './connection';
import { Documents, pathOf } from './documents';
import { Folders, messagesFor, type OpenFolder } from './folders';
import { hoverOf, inlayHintsOf } from './hints';
import { Refreshes } from './refreshes';
import { followSettings } from './settings';
import { TextFiles } from './text-files';
import type { Client } from './view';

const CAPABILITIES: ServerCapabilities = {
  positionEncoding: 'utf-16',
  textDocumentSync: { openClose: true, change: TextDocumentSyncKind.Incremental, willSave: true, save: true },
  codeLensProvider: {},
  codeActionProvider: true,
  executeCommandProvider: { commands: Object.keys(COMMANDS) },
  inlayHintProvider: true,
  hoverProvider: true,
  workspace: { workspaceFolders: { supported: true, changeNotifications: true } },
};

/** Starts the server. The promise never settles: the process ends when the editor says so, closes stdin or dies. */
export function serve(): Promise<never> {
  for (const signal of ['SIGTERM', 'SIGINT', 'SIGHUP']) process.on(signal, () => process.exit(1));
  answerEditor(connectToEditor(), __dirname);
  return new Promise(() => {});
}

/** `bundles` is the folder that holds our built files. */
export function answerEditor(connection: Connection, bundles: string): void {
  connection.onInitialize((params) => {
    const server = new Server(connection, bundles, params);
    connection.onInitialized(() => server.start());
    return { capabilities: CAPABILITIES, serverInfo: { name: 'jest-tether', version } };
  });
  connection.listen();
}

class Server {
  readonly #workspace: Workspace;
  readonly #folders: Folders;
  readonly #client: Client;
  readonly #refreshes: Refreshes;
  readonly #firstRoots: string[];
  readonly #initializationOptions: unknown;
  /** Requests wait for this promise, since no folder is open before the editor has given its settings. */
  #hasSettings = Promise.resolve();

  constructor(
    private readonly connection: Connection,
    bundles: string,
    { capabilities, clientInfo, workspaceFolders, rootUri, initializationOptions }: InitializeParams,
  ) {
    const { logError } = messagesFor({ connection });
    this.#initializationOptions = initializationOptions;
    const uris = workspaceFolders?.length ? workspaceFolders.map(({ uri }) => uri) : [rootUri ?? ''];
    this.#firstRoots = uris.flatMap((uri) => folderOf(uri));
    const parser = new Parser(join(bundles, 'cli-parser.cjs'), logError);
    const workspace = (this.#workspace = new Workspace({
      editorName: clientInfo?.name ?? 'Language server',
      bundles,
      env: process.env,
      slots: new WatcherSlots(() => this.#folders.maxWatchers),
      parse: parser.parse,
      onOutput: (_setup, text) => text.trim() && connection.console.log(text.trimEnd()),
    }));
    const documents = new Documents(connection, workspace, {
      willOpen: (path) => this.#openFolderFor(path),
      didEdit: (path) => {
        this.#refreshes.didEdit();
        this.#folders.at(path)?.breakingEdits.didEdit();
      },
    });
    this.#client = { connection, capabilities, documents, files: new TextFiles() };
    this.#refreshes = new Refreshes(this.#client);
    this.#folders = new Folders(this.#client, workspace, () => this.#refreshes.refreshAll());
    this.#answerRequests();
    connection.onShutdown(() => {
      parser.dispose();
      return this.#folders.setRoots([]);
    });
  }

  /** Called when the editor has sent `initialized`. The protocol allows no request to the editor before that. */
  start(): void {
    const { connection } = this;
    const folders = this.#folders;
    void folders.setRoots(this.#firstRoots);
    this.#workspace.on('change', () => {
      for (const { breakingEdits } of folders.all) breakingEdits.refresh();
      this.#refreshes.refreshAll();
    });
    const [onlyRoot, ...otherRoots] = this.#firstRoots;
    const scopeUri = onlyRoot && otherRoots.length === 0 ? pathToFileURL(onlyRoot).href : undefined;
    this.#hasSettings = followSettings(
      { ...this.#client, initializationOptions: this.#initializationOptions, scopeUri },
      (settings) => void folders.setSettings(settings),
    );
    connection.onNotification('workspace/didChangeWorkspaceFolders', ({ event }: FoldersChange) => {
      const [added = [], removed = []] = [event.added, event.removed].map((all = []) =>
        all.flatMap(({ uri }) => folderOf(uri)),
      );
      void folders.setRoots([
        ...new Set([...folders.roots.filter((root) => !removed.includes(root)), ...added]),
      ]);
    });
    connection.onDidChangeWatchedFiles(({ changes }) => {
      for (const { uri, type } of changes) {
        const path = pathOf(uri) ?? '';
        folders.at(path)?.folder.didChangeOnDisk(path, { isDeleted: type === FileChangeType.Deleted });
      }
    });
    // The editor only has to watch these files, because Jest reports all other changes itself.
    const watchers = [{ globPattern: '**/package.json' }, { globPattern: '**/jest.config.*' }];
    if (this.#client.capabilities.workspace?.didChangeWatchedFiles?.dynamicRegistration)
      connection.client.register(DidChangeWatchedFilesNotification.type, { watchers }).catch(() => undefined);
  }

  #answerRequests(): void {
    const { connection } = this;
    const answerForDocument = async <T>(
      { uri }: { uri: string },
      answer: (open: OpenFolder, path: string) => T | Promise<T>,
    ): Promise<T | null> => {
      await this.#hasSettings;
      const path = pathOf(uri);
      const open = path && this.#folders.at(path);
      return open ? answer(open, path) : null;
    };
    connection.onCodeLens(({ textDocument }) =>
      answerForDocument(textDocument, ({ folder }, path) => codeLensesOf(folder, path)),
    );
    connection.onCodeAction(({ textDocument, range, context }) =>
      // Our code actions are plain commands, which every editor accepts. Commands have no kind, so a request for
      // particular kinds gets none of them.
      context?.only?.length && !context.only.includes('')
        ? []
        : answerForDocument(textDocument, (open, path) =>
            codeActionsOf(this.#client, open, path, selectedLinesOf(range)),
          ),
    );
    connection.languages.inlayHint.on(({ textDocument, range: { start, end } }) =>
      answerForDocument(textDocument, async (open, path) => {
        await this.#refreshes.waitUntilHintsAreFinal(open.view);
        const hints = inlayHintsOf(
          open,
          path,
          this.#client.documents.linesOf(path),
          this.#folders.hasInlineLogs,
        );
        this.#refreshes.willAnswer(path, hints);
        return hints.filter(({ position: { line } }) => start.line <= line && line <= end.line);
      }),
    );
    const [format] = this.#client.capabilities.textDocument?.hover?.contentFormat ?? [];
    connection.onHover(({ textDocument, position }) =>
      answerForDocument(textDocument, (open, path) =>
        hoverOf(open, path, position.line + 1, format === MarkupKind.Markdown),
      ),
    );
    // The response does not wait for the run, because some editors accept no keys until they have the response.
    connection.onExecuteCommand(({ command, arguments: given = [] }) => {
      const run = Object.hasOwn(COMMANDS, command) ? COMMANDS[command] : undefined;
      if (!run) throw new ResponseError(ErrorCodes.InvalidParams, `There is no command ${command}.`);
      if (!Array.isArray(given))
        throw new ResponseError(ErrorCodes.InvalidParams, `The arguments of ${command} must be an array.`);
      this.#hasSettings
        .then(() => run({ workspace: this.#workspace, client: this.#client }, given[0]))
        .catch(messagesFor({ connection }).showError);
      return null;
    });
  }

  /** Opens the project that holds the file, if the editor has opened a file but no folder. */
  #openFolderFor(path: string): void {
    const { roots } = this.#folders;
    if (this.#firstRoots.length > 0 || roots.some((root) => isWithin(root, path))) return;
    const root = projectFolderOf(dirname(path));
    if (root) void this.#folders.setRoots([...roots, root]);
  }
}

interface FoldersChange {
  event: Record<'added' | 'removed', { uri: string }[]>;
}

/** Some editors end a folder's address with a slash. */
const folderOf = (uri: string): string | [] => pathOf(uri.replace(/(?<=[^/:])\/$/, '')) ?? [];

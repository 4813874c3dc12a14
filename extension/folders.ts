import {
  commands,
  type ConfigurationChangeEvent,
  Disposable,
  type Memento,
  RelativePattern,
  tests,
  Uri,
  window,
  workspace as vscodeWorkspace,
  type WorkspaceFolder,
} from 'vscode';
import type { Place } from '../project/launch/launch-error';
import type { FolderEditor, Messages, Remedy } from '../workspace/editor';
import type { Folder } from '../workspace/folder';
import { FolderScope } from '../workspace/folder-scope';
import { missingTestReasonsOf } from '../workspace/tree/absences';
import { refOf } from '../workspace/tree/targets';
import { WorkQueue } from '../workspace/work-queue';
import type { Workspace } from '../workspace/workspace';
import { guessTestFiles, hasChat } from './agents';
import { debuggerOf } from './debugger';
import { type Button, log, logError, remark, showError, warn } from './messages';
import { isEnabledIn, maySave, readSettings, settingsOf, writeSetting } from './settings';
import { Profiles } from './testing/profiles';
import { TestingView } from './testing/view';
import { startOfLine } from './text';

/** A workspace folder, together with the VS Code objects that belong to it. */
export interface OpenFolder extends Disposable {
  workspaceFolder: WorkspaceFolder;
  controllerId: string;
  folder: Folder;
  view: TestingView;
}

/** Keeps a Folder open for each of VS Code's workspace folders in which Jest is switched on. */
export class Folders {
  #open: OpenFolder[] = [];
  // The folders are opened after activation. VS Code takes a while to work out a folder's settings for the first time,
  // and other extensions wait for our activation.
  readonly #opening = setImmediate(() => this.#reopen(() => false));
  readonly #listeners = Disposable.from(
    vscodeWorkspace.onDidChangeWorkspaceFolders(({ added, removed }) => {
      // A nested folder takes over files from the folder that contains it, so the outer folder is reopened too.
      const touched = [...added, ...removed];
      this.#reopen(({ folder }) => touched.some(({ uri }) => folder.scope.encloses(uri.fsPath)));
    }),
    vscodeWorkspace.onDidChangeConfiguration((event) => this.#onSettings(event)),
  );

  constructor(
    private readonly workspace: Workspace,
    private readonly memory: Memento,
    private readonly views: Pick<FolderEditor, 'lineView' | 'valueView'>,
  ) {}

  get all(): readonly OpenFolder[] {
    return this.#open;
  }

  dispose(): void {
    clearImmediate(this.#opening);
    this.#listeners.dispose();
    for (const open of this.#open.splice(0)) open.dispose();
  }

  #onSettings(event: ConfigurationChangeEvent): void {
    const affects = (names: string[], open?: OpenFolder) =>
      names.some((name) => event.affectsConfiguration(name, open?.workspaceFolder));
    if (!affects(['jestTether', 'jest'])) return;
    for (const open of this.#open)
      if (affects(['jestTether', 'jest'], open)) open.folder.watchers.configureSoon();
    this.#reopen((open) => affects(['jestTether.socketFolder', 'jestTether.pathMap'], open));
    if (affects(['jestTether.maxWatchers'])) void this.workspace.shared.slots.reconsider();
  }

  #reopen(isStale: (open: OpenFolder) => boolean): void {
    const stale = this.#open.filter((open) => isStale(open) || !isEnabledIn(open.workspaceFolder));
    this.#open = this.#open.filter((open) => !stale.includes(open));
    for (const open of stale) open.dispose();
    for (const wanted of vscodeWorkspace.workspaceFolders ?? []) {
      const isOpen = this.#open.some(({ folder }) => folder.scope.root === wanted.uri.fsPath);
      if (wanted.uri.scheme === 'file' && !isOpen && isEnabledIn(wanted))
        this.#open.push(this.#openFolder(wanted));
    }
  }

  #openFolder(workspaceFolder: WorkspaceFolder): OpenFolder {
    const { workspace, memory } = this;
    const { name, uri } = workspaceFolder;
    // The id is part of a tag filter, such as `@jestTether-shop:flaky`, where a space or a colon would end it.
    let controllerId = `jestTether-${name.replace(/[^\w.-]/g, '-')}`;
    while (this.#open.some((open) => open.controllerId === controllerId)) controllerId += '-';
    const label = vscodeWorkspace.workspaceFile ? `Jest (${name})` : 'Jest';
    const controller = tests.createTestController(controllerId, label);
    const queue = new WorkQueue(logError);
    const view = new TestingView(controller, workspaceFolder, queue, (ref) => void folder.tree.redraw(ref));
    const allRoots = vscodeWorkspace.workspaceFolders?.map((each) => each.uri.fsPath);
    const settings = settingsOf(workspaceFolder);
    const folder: Folder = workspace.addFolder({
      scope: new FolderScope(name, uri.fsPath, allRoots),
      socketFolder: settings.get('socketFolder'),
      pathMap: settings.get('pathMap'),
      queue,
      view,
      ...this.views,
      memory,
      messages: messagesOf(workspaceFolder),
      debugger: debuggerOf(workspaceFolder, (run) => view.runs.writerOf(run).testRun),
      readSettings: () => readSettings(workspaceFolder),
      maySave,
    });

    const profiles = new Profiles(controller, view, folder);
    const followChange = () => {
      profiles.followProjects();
      view.items.showAbsences(missingTestReasonsOf(folder));
    };
    workspace.on('change', followChange);
    controller.refreshHandler = () => folder.refresh();
    // VS Code calls this as the Testing view first opens, for an item that is unfolded, and for each item on the way
    // to a file that is opened.
    controller.resolveHandler = (item) => {
      const target = item && view.items.targetOf(item);
      if (target?.nodeId) view.items.fileOf(refOf(target))?.unfoldedPages.add(target.nodeId);
      if (target) return folder.unfold(target);
      void folder.tree.afterDrawing(() => view.firstView.didOpenView());
      return folder.starter.didShowTests();
    };
    const fileWatcher = vscodeWorkspace.createFileSystemWatcher(new RelativePattern(workspaceFolder, '**'));
    guessTestFiles(workspaceFolder).then((files) => folder.starter.didGuessTestFiles(files), logError);
    fileWatcher.onDidCreate(({ fsPath }) => {
      folder.didChangeOnDisk(fsPath);
      if (hasChat()) folder.starter.didGuessTestFiles([fsPath]);
    });
    fileWatcher.onDidChange(({ fsPath }) => folder.didChangeOnDisk(fsPath));
    fileWatcher.onDidDelete(({ fsPath }) => folder.didChangeOnDisk(fsPath, { isDeleted: true }));

    const dispose = () => {
      workspace.off('change', followChange);
      void workspace.removeFolder(folder);
      for (const part of [fileWatcher, view, controller]) part.dispose();
    };
    return { workspaceFolder, controllerId, folder, view, dispose };
  }
}

function messagesOf(folder: WorkspaceFolder): Messages {
  const buttons: Record<Remedy, Button> = {
    'set-up': ['Set Up...', () => commands.executeCommand('jestTether.setUp', folder.uri)],
    'show-output': ['Show Output', () => commands.executeCommand('jestTether.showOutput')],
    'run-pretest': ['Run It', () => commands.executeCommand('jestTether.runPretest', folder.uri)],
    'review-snapshots': ['Review Snapshots', () => commands.executeCommand('jestTether.reviewSnapshots')],
    'switch-off': ['Switch Off in This Folder', () => writeSetting(folder, 'enable', false)],
  };
  const openFileButton = ({ file, line }: Place): Button => [
    'Open File',
    () => window.showTextDocument(Uri.file(file), { selection: startOfLine(line) }),
  ];
  const buttonsFor = (remedies: Remedy[] = [], place?: Place) => [
    ...(place ? [openFileButton(place)] : []),
    ...remedies.map((remedy) => buttons[remedy]),
  ];
  return {
    log: (level, text) => log[level](text),
    warn: (text, remedies, place) => warn(text, buttonsFor(remedies, place)),
    logError,
    remark,
    showError: (error, remedies, place) => showError(error, buttonsFor(remedies, place)),
  };
}

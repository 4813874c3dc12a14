import { existsSync } from 'node:fs';
import { relative } from 'node:path';
import { Disposable, RelativePattern, workspace, type Uri } from 'vscode';
import type { Folder } from '../folder';

const CODE = /\.([cm]?[jt]sx?|json|vue|svelte)$/;
/** Matched against a path within the folder: installed, hidden and generated files, and tests not seen yet. */
const NOT_SOURCE = /(^|[\\/])(node_modules|coverage|\.[^\\/]+)[\\/]|\.(test|spec)\.\w+$/;
const TYPING_PAUSE_MS = 150;

/** Keeps the tree in step with unsaved edits, and with the disk where no watcher tells of it. */
export function followFiles(folder: Folder): Disposable {
  const { tree, presenter, client } = folder;
  const viewsAt = (uri: Uri) => (uri.scheme === 'file' ? tree.viewsOf(uri.fsPath) : []);
  const edited = new Set<Uri>();
  let timer: NodeJS.Timeout | undefined;

  function onEdit(uri: Uri): void {
    edited.add(uri);
    clearTimeout(timer);
    timer = setTimeout(() => {
      for (const view of [...edited].flatMap(viewsAt)) presenter.update(view.ref);
      edited.clear();
    }, TYPING_PAUSE_MS);
  }

  /** With no watcher to say which tests import a file, any of them may. */
  const outdateUnwatched = folder.queue.coalesced(() =>
    client.model.markOutdated(client.model.files().filter(({ file }) => !client.watcherFor(file))),
  );

  function onOtherFile({ fsPath }: Uri): void {
    if (CODE.test(fsPath) && !NOT_SOURCE.test(relative(folder.root, fsPath))) outdateUnwatched();
  }

  function onWrite(uri: Uri): void {
    const refs = viewsAt(uri).map(({ ref }) => ref);
    if (refs.length === 0) return onOtherFile(uri);
    // A watcher's own word is in order with its runs. This event may come after the rerun that it caused.
    if (!client.watcherFor(uri.fsPath)) client.model.markOutdated(refs);
    for (const ref of refs) presenter.update(ref);
  }

  function onDelete(uri: Uri): void {
    if (viewsAt(uri).length === 0) onOtherFile(uri);
    // Some tools save by deleting a file and putting another in its place.
    if (!existsSync(uri.fsPath)) client.model.forget(uri.fsPath);
  }

  const disk = workspace.createFileSystemWatcher(new RelativePattern(folder.workspaceFolder, '**'));
  return Disposable.from(
    disk,
    disk.onDidCreate(onWrite),
    disk.onDidChange(onWrite),
    disk.onDidDelete(onDelete),
    workspace.onDidChangeTextDocument(({ document }) => onEdit(document.uri)),
    workspace.onDidCloseTextDocument(({ uri }) => onEdit(uri)),
    workspace.onDidOpenTextDocument(({ uri }) => viewsAt(uri).forEach((view) => void presenter.expand(view))),
    new Disposable(() => clearTimeout(timer)),
  );
}

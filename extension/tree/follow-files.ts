import { existsSync } from 'node:fs';
import { Disposable, RelativePattern, workspace, type TextDocument, type Uri } from 'vscode';
import type { Folder } from '../folder';

const CODE = /^(javascript|typescript|json$|vue|svelte)/;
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

  function onWrite(uri: Uri): void {
    const refs = viewsAt(uri).map(({ ref }) => ref);
    if (refs.length === 0) return;
    // A watcher's own word is in order with its runs. This event may come after the rerun that it caused.
    if (!client.watcherFor(uri.fsPath)) client.model.markOutdated(refs);
    for (const ref of refs) presenter.update(ref);
  }

  /** With no watcher to say which tests import the file, any of them may. */
  function onSave({ uri, languageId }: TextDocument): void {
    if (!CODE.test(languageId) || !folder.owns(uri.fsPath) || viewsAt(uri).length > 0) return;
    client.model.markOutdated(client.model.files().filter(({ file }) => !client.watcherFor(file)));
  }

  function onDelete({ fsPath }: Uri): void {
    // Some tools save by deleting a file and putting another in its place.
    if (!existsSync(fsPath)) client.model.forget(fsPath);
  }

  const disk = workspace.createFileSystemWatcher(new RelativePattern(folder.workspaceFolder, '**'));
  return Disposable.from(
    disk,
    disk.onDidCreate(onWrite),
    disk.onDidChange(onWrite),
    disk.onDidDelete(onDelete),
    workspace.onDidChangeTextDocument(({ document }) => onEdit(document.uri)),
    workspace.onDidSaveTextDocument(onSave),
    workspace.onDidCloseTextDocument(({ uri }) => onEdit(uri)),
    workspace.onDidOpenTextDocument(({ uri }) => viewsAt(uri).forEach((view) => void presenter.expand(view))),
    new Disposable(() => clearTimeout(timer)),
  );
}

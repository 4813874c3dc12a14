/** The editor's open documents, by path. */
import { fileURLToPath, pathToFileURL } from 'node:url';
import { type Connection, type Location, TextDocuments } from 'vscode-languageserver/node';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { readIfPresent } from '../../common/folders';
import { unifyNewlines, withoutBom, splitLines } from '../../common/text';
import type { StackFrame } from '../../protocol/messages';
import type { OpenDocument } from '../../workspace/documents';
import type { Workspace } from '../../workspace/workspace';

/** Undefined for a document that is no file, such as a new buffer. */
export function pathOf(uri: string): string | undefined {
  try {
    return fileURLToPath(uri);
  } catch {
    return undefined;
  }
}

/** Editors send their own line endings, and some add one to a last line that lacks it. */
export const comparable = (text: string): string => unifyNewlines(withoutBom(text)).replace(/\n$/, '');

class Document implements OpenDocument {
  /** An editor's own numbers start again when it reloads a file. */
  static #lastVersion = 0;
  version = 0;
  isDirty = false;
  /** The file's text on disk at that time, which the editor's may differ from. */
  readonly textWhenOpened: string;

  constructor(
    readonly fileName: string,
    readonly text: TextDocument,
  ) {
    this.textWhenOpened = comparable(readIfPresent(fileName) ?? '');
    this.didChange();
  }

  /** The protocol does not say whether a document has unsaved edits. */
  didChange(): void {
    this.version = ++Document.#lastVersion;
    const onDisk = readIfPresent(this.fileName);
    this.isDirty = onDisk === undefined || comparable(this.getText()) !== comparable(onDisk);
  }

  getText(): string {
    return this.text.getText();
  }

  /** A server cannot have an editor save. */
  save(): Promise<boolean> {
    return Promise.resolve(false);
  }
}

export class Documents {
  readonly #open = new Map<string, Document>();

  constructor(
    connection: Connection,
    private readonly workspace: Workspace,
    { willOpen, didEdit }: Record<'willOpen' | 'didEdit', (path: string) => void>,
  ) {
    const texts = new TextDocuments(TextDocument);
    const on = (handle: (document: Document) => void) => (event: { document: TextDocument }) => {
      const document = this.#open.get(pathOf(event.document.uri) ?? '');
      if (document) handle(document);
    };
    texts.onDidOpen(({ document: text }) => {
      const path = pathOf(text.uri);
      if (!path) return;
      willOpen(path);
      const document = new Document(path, text);
      this.#open.set(path, document);
      workspace.didOpen(document);
      this.#show(document);
    });
    texts.onDidChangeContent(
      on((document) => {
        document.didChange();
        workspace.didEdit(document.fileName);
        didEdit(document.fileName);
      }),
    );
    texts.onWillSave(on(({ fileName }) => workspace.willSave(fileName)));
    texts.onDidSave(
      on((document) => {
        document.didChange();
        workspace.didSave(document.fileName);
        workspace.folderOf(document.fileName)?.didChangeOnDisk(document.fileName);
      }),
    );
    texts.onDidClose(
      on(({ fileName }) => {
        this.#open.delete(fileName);
        workspace.didClose(fileName);
        didEdit(fileName);
        this.#show();
      }),
    );
    texts.listen(connection);
  }

  get paths(): string[] {
    return [...this.#open.keys()];
  }

  at(path: string): OpenDocument | undefined {
    return this.#open.get(path);
  }

  textWhenOpened(path: string): string | undefined {
    return this.#open.get(path)?.textWhenOpened;
  }

  /** The URI as the editor spells it, if the document is open. */
  uriOf(path: string): string {
    return this.#open.get(path)?.text.uri ?? pathToFileURL(path).href;
  }

  locationOf({ file, line, column }: StackFrame): Location {
    const position = { line: Math.max(0, line - 1), character: Math.max(0, column - 1) };
    return { uri: this.uriOf(file), range: { start: position, end: position } };
  }

  /** Both the protocol and V8 count a line's columns in UTF-16 units. */
  linesOf(path: string): string[] {
    return splitLines(this.#open.get(path)?.getText() ?? this.workspace.documents.textOf(path) ?? '');
  }

  /** The protocol does not say which documents are on the screen, so all count. */
  #show(active?: Document): void {
    this.workspace.didShow([...this.#open.values()], active);
  }
}

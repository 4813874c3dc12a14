/** Tracks the editor's open documents by path, and reports their changes to the workspace. */
import { fileURLToPath, pathToFileURL } from 'node:url';
import { type Connection, type Location, TextDocuments } from 'vscode-languageserver/node';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { readIfPresent } from '../../common/folders';
import { unifyNewlines, withoutBom, splitLines } from '../../common/text';
import type { StackFrame } from '../../protocol/messages';
import type { OpenDocument } from '../../workspace/documents';
import type { Workspace } from '../../workspace/workspace';

/** Returns undefined for a document that is not a file, such as a new buffer. */
export function pathOf(uri: string): string | undefined {
  try {
    return fileURLToPath(uri);
  } catch {
    return undefined;
  }
}

/**
 * Normalises a text for comparison. Editors send their own line endings, and some add one to a last line that lacks it.
 */
export const comparable = (text: string): string => unifyNewlines(withoutBom(text)).replace(/\n$/, '');

class Document implements OpenDocument {
  /** The server numbers the versions itself, because an editor's numbers start again when it reloads a file. */
  static #lastVersion = 0;
  version = 0;
  isDirty = false;
  /** The file's text on disk when the document was opened. The editor's text may have differed from it. */
  readonly textWhenOpened: string;

  constructor(
    readonly fileName: string,
    readonly text: TextDocument,
  ) {
    this.textWhenOpened = comparable(readIfPresent(fileName) ?? '');
    this.didChange();
  }

  /** The protocol does not say whether a document has unsaved edits, so its text is compared with the file on disk. */
  didChange(): void {
    this.version = ++Document.#lastVersion;
    const onDisk = readIfPresent(this.fileName);
    this.isDirty = onDisk === undefined || comparable(this.getText()) !== comparable(onDisk);
  }

  getText(): string {
    return this.text.getText();
  }

  /** A language server cannot make the editor save a document. */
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
    const withDocument = (handle: (document: Document) => void) => (event: { document: TextDocument }) => {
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
      this.#reportVisible(document);
    });
    texts.onDidChangeContent(
      withDocument((document) => {
        document.didChange();
        workspace.didEdit(document.fileName);
        didEdit(document.fileName);
      }),
    );
    texts.onWillSave(withDocument(({ fileName }) => workspace.willSave(fileName)));
    texts.onDidSave(
      withDocument((document) => {
        document.didChange();
        workspace.didSave(document.fileName);
        workspace.folderOf(document.fileName)?.didChangeOnDisk(document.fileName);
      }),
    );
    texts.onDidClose(
      withDocument(({ fileName }) => {
        this.#open.delete(fileName);
        workspace.didClose(fileName);
        didEdit(fileName);
        this.#reportVisible();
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

  /** Returns the file's URI, spelled as the editor spells it if the document is open. */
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

  /** The protocol does not say which documents are on the screen, so all open documents count as visible. */
  #reportVisible(active?: Document): void {
    this.workspace.didShow([...this.#open.values()], active);
  }
}

import type { JestProcess } from '../../../client/jest-process';
import { textOf } from '../../../common/folders';
import { withoutBom } from '../../../common/text';
import type { FileRef, UnsavedDocument } from '../../../protocol/messages';
import { fileKey } from '../../../protocol/results';
import { TetherError } from '../../../protocol/tether-error';
import type { Services } from '../../../workspace/services';
import type { Parse } from '../../../workspace/tree/parser';

export interface Runnable {
  /** The changed documents that this Jest would load as modules. */
  documents: UnsavedDocument[];
  /** The test files of this Jest that depend on those documents. */
  dependents: FileRef[];
}

export const isOnDisk = ({ file, text }: UnsavedDocument): boolean =>
  withoutBom(text) === withoutBom(textOf(file));

/** Works out which of the editor's changed documents matter to which Jest. */
export class UnsavedDocuments {
  /** The files that Jest has refused because they are not modules. Typing in them neither starts nor stops a run. */
  readonly #nonModules = new Set<string>();

  constructor(private readonly parts: Services<'scope' | 'client' | 'documents'> & { parse: Parse }) {
    parts.client.on(
      'event',
      ({ type }) => (type === 'files' || type === 'changed') && this.#nonModules.clear(),
    );
  }

  /** The documents whose text differs from the disk's. */
  get changed(): UnsavedDocument[] {
    const { scope, documents } = this.parts;
    return [...documents.open.values()]
      .filter(({ isDirty, fileName }) => isDirty && scope.owns(fileName))
      .map((document) => ({ file: document.fileName, text: document.getText(), version: document.version }))
      .filter((document) => !isOnDisk(document));
  }

  mayBeModule(file: string): boolean {
    return !this.#nonModules.has(file);
  }

  /** Returns whether the editor still has exactly these versions of the documents. */
  areCurrent(documents: Omit<UnsavedDocument, 'text'>[]): boolean {
    return documents.every(({ file, version }) => this.parts.documents.open.get(file)?.version === version);
  }

  /** Asks a Jest which changed documents it can run. Rejects if that Jest cannot run unsaved text at all. */
  async runnableIn(jest: JestProcess): Promise<Runnable> {
    const { client, scope } = this.parts;
    const documents: UnsavedDocument[] = [];
    const dependents = new Map<string, FileRef>();
    for (const document of this.changed) {
      const { files = [], error } = await jest.ask({ type: 'dependents', file: document.file });
      if (error && error.code !== 'not-a-module') throw new TetherError(error.message, error.code);
      if (!error) documents.push(document);
      else if (client.processes.length === 1) this.#nonModules.add(document.file);
      for (const ref of files)
        if (scope.owns(ref.file) && client.watcherFor(ref.file) === jest) dependents.set(fileKey(ref), ref);
    }
    return { documents, dependents: [...dependents.values()] };
  }

  /**
   * Returns whether the text has more syntax errors than the file on disk. Syntax that our parser does not know causes
   * errors in both, so such text is left to the project's own transformer.
   */
  async isHalfTyped({ file, text }: UnsavedDocument): Promise<boolean> {
    const errorsIn = async (source: string) => {
      if (file.endsWith('.json')) return isJson(source) ? 0 : 1;
      const outline = await this.parts.parse(source, file);
      return outline ? (outline.syntaxErrors ?? 0) : Infinity;
    };
    const errors = await errorsIn(text);
    return errors > 0 && errors > (await errorsIn(textOf(file)));
  }
}

function isJson(text: string): boolean {
  try {
    JSON.parse(withoutBom(text));
    return true;
  } catch {
    return false;
  }
}

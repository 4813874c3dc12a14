import { readIfPresent } from '../common/folders';

/** A file that is open in the editor. The editor keeps these fields up to date. */
export interface OpenDocument {
  readonly fileName: string;
  /** A number that increases with every edit. */
  readonly version: number;
  readonly isDirty: boolean;
  getText(): string;
  /** Resolves to whether the file was written. */
  save(): PromiseLike<boolean>;
}

export class Documents {
  readonly open = new Map<string, OpenDocument>();
  visible: OpenDocument[] = [];
  active?: OpenDocument;

  isUnsaved(file: string): boolean {
    return this.open.get(file)?.isDirty ?? false;
  }

  /**
   * Returns the file's unsaved text, or else its text on disk. A saved document is not used, because it lags behind the
   * disk when Jest has just written an inline snapshot.
   */
  textOf(file: string): string | undefined {
    return this.isUnsaved(file) ? this.open.get(file)?.getText() : readIfPresent(file);
  }
}

import { readIfPresent } from '../common/folders';

/** A file that is open in the editor, which keeps these fields current. */
export interface OpenDocument {
  readonly fileName: string;
  /** Rises with every edit. */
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

  /** The disk comes before a saved document, which lags behind when Jest has just written an inline snapshot. */
  textOf(file: string): string | undefined {
    return this.isUnsaved(file) ? this.open.get(file)?.getText() : readIfPresent(file);
  }
}

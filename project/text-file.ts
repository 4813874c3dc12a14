/** Reads and writes a user's file so that every byte outside an edit stays as it was. */
import { isUtf8 } from 'node:buffer';
import { accessSync, constants, readFileSync } from 'node:fs';
import { replaceFile } from '../common/replace-file';
import { messageOf, TetherError } from '../protocol/tether-error';

export interface TextFile {
  /** The file's text, including its byte-order mark if it has one. */
  text: string;
  /**
   * Latin-1 stands for any one-byte code page, because text that is read as Latin-1 is written back as the same bytes.
   */
  encoding: 'utf8' | 'latin1';
}

export function readBytes(file: string): Buffer {
  try {
    return readFileSync(file);
  } catch (error) {
    throw new TetherError(`Cannot read ${file} (${messageOf(error)}). Check that it is there and readable.`);
  }
}

export function readTextFile(file: string): TextFile {
  const bytes = readBytes(file);
  if (bytes.subarray(0, 16).includes(0)) {
    throw new TetherError(
      `${file} is saved as UTF-16 or UTF-32, which Node's tools cannot read. Save it as UTF-8.`,
    );
  }
  const encoding = isUtf8(bytes) ? 'utf8' : 'latin1';
  return { text: bytes.toString(encoding), encoding };
}

export function replaceTextFile(file: string, { text, encoding }: TextFile): void {
  // The file is replaced by a rename, which would succeed even if the file is read-only.
  accessSync(file, constants.W_OK);
  replaceFile(file, text, encoding);
}

export const lineEndOf = (text: string): string => /\r\n|\n|\r/.exec(text)?.[0] ?? '\n';

/** Thrown for a config that is fine for Jest, but is written in a form that we cannot change with certainty. */
export class CannotEdit extends Error {
  /** If `advice` is given, the user sees it instead of the usual lines to add by hand. */
  constructor(
    reason: string,
    readonly advice?: string,
  ) {
    super(reason);
  }
}

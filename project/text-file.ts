/** Reads and writes a user's file so that every byte outside an edit stays as it was. */
import { isUtf8 } from 'node:buffer';
import { accessSync, constants, readFileSync } from 'node:fs';
import { replaceFile } from '../common/replace-file';
import { messageOf, TetherError } from '../protocol/tether-error';

export interface TextFile {
  /** With its byte-order mark, if it has one. */
  text: string;
  /** Latin-1 stands for any one-byte code page: it gives back the bytes that it read. */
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
  // A rename would get past a read-only file.
  accessSync(file, constants.W_OK);
  replaceFile(file, text, encoding);
}

export const lineEndOf = (text: string): string => /\r\n|\n|\r/.exec(text)?.[0] ?? '\n';

/** A config that is fine for Jest, but whose form we cannot change with certainty. */
export class CannotEdit extends Error {
  /** `advice` replaces the usual lines to add by hand. */
  constructor(
    reason: string,
    readonly advice?: string,
  ) {
    super(reason);
  }
}

import { randomUUID } from 'node:crypto';
import { chmodSync, existsSync, realpathSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

/**
 * Writes beside the file and renames, so that a kill or a full disk leaves all of its old text or all of the new.
 * write-file-atomic does not do for this: its synchronous form takes a partial write for a whole one.
 */
export function replaceFile(file: string, text: string, encoding: BufferEncoding = 'utf8'): void {
  const exists = existsSync(file);
  const target = exists ? realpathSync(file) : file;
  const temporary = join(dirname(target), `.${randomUUID()}.jest-tether`);
  try {
    writeFileSync(temporary, text, encoding);
    if (exists) chmodSync(temporary, statSync(target).mode);
    renameSync(temporary, target);
  } finally {
    rmSync(temporary, { force: true });
  }
}

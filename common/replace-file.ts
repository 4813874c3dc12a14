import { randomUUID } from 'node:crypto';
import { chmodSync, existsSync, realpathSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

/** Writes beside the file and renames, so that a kill or a full disk leaves all of its old text or all of the new. */
export function replaceFile(file: string, text: string, encoding: BufferEncoding = 'utf8'): void {
  const exists = existsSync(file);
  const target = exists ? realpathSync(file) : file;
  const draft = join(dirname(target), `.${randomUUID()}.jest-tether`);
  try {
    writeFileSync(draft, text, encoding);
    if (exists) chmodSync(draft, statSync(target).mode);
    renameSync(draft, target);
  } finally {
    rmSync(draft, { force: true });
  }
}

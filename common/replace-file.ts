import { randomUUID } from 'node:crypto';
import * as fs from 'node:fs';
import { dirname, join } from 'node:path';
import { realPath } from '../protocol/paths';
import { messageOf, TetherError } from '../protocol/tether-error';

/** The error codes that Windows gives for a rename over a file that another program has open. */
const IN_USE = ['EPERM', 'EBUSY', 'EACCES'];

/**
 * Writes a temporary file beside the file and renames it, so that a kill or a full disk leaves either the whole old
 * text or the whole new text. We cannot use write-file-atomic, because its synchronous form mistakes a partial write
 * for a complete one.
 */
export function replaceFile(file: string, text: string, encoding: BufferEncoding = 'utf8'): void {
  const exists = fs.existsSync(file);
  const target = realPath(file);
  const temporary = join(dirname(target), `.${randomUUID()}.jest-tether`);
  const bytes = Buffer.from(text, encoding);
  try {
    fs.writeFileSync(temporary, bytes);
    if (exists) fs.chmodSync(temporary, fs.statSync(target).mode);
    fs.renameSync(temporary, target);
  } catch (error) {
    const { code = '', syscall } = error as NodeJS.ErrnoException;
    if (process.platform === 'win32' && exists && syscall === 'rename' && IN_USE.includes(code))
      return overwrite(target, bytes, temporary);
    fs.rmSync(temporary, { force: true });
    throw error;
  }
}

/** Writes the file in place. `backup` is a temporary file with the new bytes, which stays until the write succeeds. */
function overwrite(file: string, bytes: Buffer, backup: string): void {
  let descriptor: number;
  try {
    descriptor = fs.openSync(file, 'r+');
  } catch {
    fs.rmSync(backup, { force: true });
    throw new TetherError(
      `Cannot write ${file}: another program has locked it. Close it there, and try again.`,
    );
  }
  try {
    fs.writeFileSync(descriptor, bytes);
    fs.ftruncateSync(descriptor, bytes.length);
  } catch (error) {
    throw new TetherError(`Cannot finish writing ${file} (${messageOf(error)}). Copy ${backup} over it.`);
  } finally {
    fs.closeSync(descriptor);
  }
  fs.rmSync(backup, { force: true });
}

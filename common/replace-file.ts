import { randomUUID } from 'node:crypto';
import * as fs from 'node:fs';
import { dirname, join } from 'node:path';
import { realPath } from '../protocol/paths';
import { messageOf, TetherError } from '../protocol/tether-error';

/** What Windows answers to a rename over a file that another program has open. */
const IN_USE = ['EPERM', 'EBUSY', 'EACCES'];

/**
 * Writes beside the file and renames, so that a kill or a full disk leaves all of its old text or all of the new.
 * write-file-atomic does not do for this: its synchronous form takes a partial write for a whole one.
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

/** `whole` is a temporary file with the new bytes. It stays as a backup until the write has succeeded. */
function overwrite(file: string, bytes: Buffer, whole: string): void {
  let descriptor: number;
  try {
    descriptor = fs.openSync(file, 'r+');
  } catch {
    fs.rmSync(whole, { force: true });
    throw new TetherError(
      `Cannot write ${file}: another program has locked it. Close it there, and try again.`,
    );
  }
  try {
    fs.writeFileSync(descriptor, bytes);
    fs.ftruncateSync(descriptor, bytes.length);
  } catch (error) {
    throw new TetherError(`Cannot finish writing ${file} (${messageOf(error)}). Copy ${whole} over it.`);
  } finally {
    fs.closeSync(descriptor);
  }
  fs.rmSync(whole, { force: true });
}

import { isUtf8 } from 'node:buffer';
import * as fs from 'node:fs';
import { dirname } from 'node:path';
import { replaceFile } from '../../../common/replace-file';
import { TetherError } from '../../../protocol/tether-error';

/**
 * Returns a message that says why the file must not or cannot be replaced, and what to do. Returns undefined if the
 * file is writable.
 */
export function whyUnwritable(file: string): string | undefined {
  let existing = file;
  while (!fs.existsSync(existing)) existing = dirname(existing);
  const needed = existing === file ? [file, dirname(file)] : [existing];
  const locked = needed.find((path) => !isWritable(path));
  return (
    locked &&
    `Cannot write the snapshots in ${file}: ${locked} is read-only. Make it writable and update again.`
  );
}

function isWritable(path: string): boolean {
  try {
    fs.accessSync(path, fs.constants.W_OK);
    const stats = fs.statSync(path);
    // Windows lets anyone write into a folder that has the read-only attribute.
    if (process.platform === 'win32' && stats.isDirectory()) return true;
    // The mode is checked too, because the superuser may write anywhere, but a file is made read-only for a reason.
    return (stats.mode & 0o222) !== 0;
  } catch {
    return false;
  }
}

export function checkWritable(file: string): void {
  const obstacle = whyUnwritable(file);
  if (obstacle) throw new TetherError(obstacle);
  if (fs.existsSync(file) && !isUtf8(fs.readFileSync(file))) {
    throw new TetherError(
      `${file} is not UTF-8, so writing it would damage other text. Save it as UTF-8 and update again.`,
    );
  }
}

export function writeSnapshotText(file: string, text: string): void {
  checkWritable(file);
  fs.mkdirSync(dirname(file), { recursive: true });
  replaceFile(file, text);
}

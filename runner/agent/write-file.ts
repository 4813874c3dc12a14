import { isUtf8 } from 'node:buffer';
import { randomUUID } from 'node:crypto';
import * as fs from 'node:fs';
import { dirname, join } from 'node:path';
import { TetherError } from '../../protocol/tether-error';

/** Says why a file must not or cannot be replaced, with the remedy. Undefined if it can. */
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
    // The superuser may write anywhere, but a file was made read-only for a reason.
    return (fs.statSync(path).mode & 0o222) !== 0;
  } catch {
    return false;
  }
}

/** Whenever the process is killed, the file has all of its old text or all of the new. */
export function replaceFile(file: string, text: string): void {
  const exists = fs.existsSync(file);
  if (exists && !isUtf8(fs.readFileSync(file))) {
    throw new TetherError(
      `${file} is not UTF-8, so writing it would damage other text. Save it as UTF-8 and update again.`,
    );
  }
  const target = exists ? fs.realpathSync(file) : file;
  const draft = join(dirname(target), `.${randomUUID()}.jest-tether`);
  fs.mkdirSync(dirname(target), { recursive: true });
  try {
    fs.writeFileSync(draft, text);
    if (exists) fs.chmodSync(draft, fs.statSync(target).mode);
    fs.renameSync(draft, target);
  } finally {
    fs.rmSync(draft, { force: true });
  }
}

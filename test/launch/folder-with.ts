import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { onTestEnd } from '../support/cleanup';

/** A folder named `shop` with these files and no Jest. An object is written as JSON. */
export function folderWith(files: Record<string, string | Buffer | object>): string {
  const root = join(realpathSync(mkdtempSync(join(tmpdir(), 'jt-folder-'))), 'shop');
  onTestEnd(() => rmSync(dirname(root), { recursive: true }));
  for (const [name, content] of Object.entries(files)) {
    const data = typeof content === 'string' || Buffer.isBuffer(content) ? content : JSON.stringify(content);
    mkdirSync(dirname(join(root, name)), { recursive: true });
    writeFileSync(join(root, name), data, { mode: 0o755 });
  }
  return root;
}

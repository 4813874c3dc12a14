import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';

const isBundleFolder = new Map<string, boolean>();

/** Whether the file is part of jest-tether: of this copy, or of another, such as the extension's. */
export function isOurBundle(file: string): boolean {
  if (!file.endsWith('.cjs')) return false;
  const folder = dirname(file);
  if (!isBundleFolder.has(folder)) isBundleFolder.set(folder, existsSync(join(folder, 'inside-jest.cjs')));
  return isBundleFolder.get(folder) === true;
}

import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { getOrCreate } from './maps';

const isBundleFolder = new Map<string, boolean>();

/** Whether the file is a bundle of jest-tether. Bundles of another copy, such as the extension's, count too. */
export function isOurBundle(file: string): boolean {
  if (!file.endsWith('.cjs')) return false;
  const folder = dirname(file);
  return getOrCreate(isBundleFolder, folder, () => existsSync(join(folder, 'inside-jest.cjs')));
}

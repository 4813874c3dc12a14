/** Reads a folder's package.json. */
import { join } from 'node:path';
import { textWithoutBom } from './folders';

export interface Manifest {
  name?: string;
  version?: string;
  config?: Record<string, string>;
  type?: string;
  packageManager?: string;
  jest?: unknown;
  workspaces?: unknown;
  scripts?: Record<string, unknown>;
  dependencies?: Record<string, string>;
  devDependencies?: Record<string, string>;
  peerDependencies?: Record<string, string>;
}

/** Returns the folder's package.json, or an empty object if there is none that can be read. */
export function manifestIn(folder: string): Manifest {
  try {
    return (JSON.parse(textWithoutBom(join(folder, 'package.json'))) as Manifest | null) ?? {};
  } catch {
    return {};
  }
}

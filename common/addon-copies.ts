/**
 * Makes a process load copies of native addons instead of the originals. Windows cannot delete an addon that a process
 * has loaded. The editor's own Jest runs in the background all day, so it would otherwise make `npm ci` fail.
 */
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { around } from './patch';

// These functions are saved now, because the compiler later wraps them to see what transformers read.
const { copyFileSync, existsSync, mkdirSync, readdirSync, renameSync, statSync } = fs;

/** The folder is stored under a global symbol, because the preload and the runner are separate bundles. */
const FOLDER = Symbol.for('jest-tether.addon-copies');
const shared = globalThis as { [FOLDER]?: string };

/** Returns the folder in which this process keeps its copies, if it makes any. */
export const addonCopiesFolder = (): string | undefined => shared[FOLDER];

export function loadAddonsFromCopies(folder: string): void {
  shared[FOLDER] = folder;
  around(process, 'dlopen', (proceed, args) => {
    const original = args[1] as string;
    try {
      args[1] = copyOf(original, folder);
      return proceed();
    } catch {
      args[1] = original;
      return proceed();
    }
  });
}

function copyOf(addon: string, folder: string): string {
  // An addon looks for its DLLs in its own folder, so an addon with a DLL beside it is not copied.
  if (readdirSync(dirname(addon)).some((name) => /\.dll$/i.test(name))) return addon;
  const { size, mtimeMs } = statSync(addon);
  const version = createHash('sha256').update(`${addon} ${size} ${mtimeMs}`).digest('hex').slice(0, 16);
  const copy = join(folder, version, basename(addon));
  if (existsSync(copy)) return copy;
  mkdirSync(dirname(copy), { recursive: true });
  const temporary = `${copy}.${process.pid}`;
  copyFileSync(addon, temporary);
  try {
    renameSync(temporary, copy);
  } catch (error) {
    // Another process may have made and loaded the same copy meanwhile.
    if (!existsSync(copy)) throw error;
  }
  return copy;
}

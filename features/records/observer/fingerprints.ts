/** What a path holds, as text that two processes can compare. Nothing here is seen by the observer or by a test's spies. */
import crypto from 'node:crypto';
import fs from 'node:fs';

const { closeSync, lstatSync, openSync, readdirSync, readlinkSync, readSync, statSync } = fs;
const { createHash } = crypto;
/** The real clock, even after an environment has faked the time. */
export const { now } = Date;

/** What can be asked of a path. A `stamp` differs after any write, and so needs no read of the file. */
export type Aspect = 'content' | 'listing' | 'existence' | 'stamp';

/** Equals no fingerprint of anything, so an input that has it never holds. */
export const UNKNOWN = '?';
export const ABSENT = '';

/** A file's change time comes from a coarser clock than ours, and may read this much too early. */
export const CLOCK_TICK_MS = process.platform === 'win32' ? 16 : 10;
/** The tick of a file system that keeps no fractions of a second. */
const COARSE_TICK_MS = 2000;
/** A longer file is known by its stamp. */
const MOST_HASHED_BYTES = 32 * 2 ** 20;

export interface PathState {
  kind: 'file' | 'folder' | 'device' | typeof ABSENT;
  /** Where the path is a link, what that points at. */
  target: string;
  stamp: string;
  size: number;
  /** The path has not changed after this time. A write before it may leave the stamp as it is. */
  settledAt: number;
}

const NOTHING: PathState = { kind: ABSENT, target: '', stamp: ABSENT, size: 0, settledAt: 0 };

export const digestOf = (data: string | Uint8Array): string =>
  createHash('sha1').update(data).digest('base64');

export function stateOf(path: string): PathState {
  try {
    const own = lstatSync(path, { throwIfNoEntry: false });
    if (!own) return NOTHING;
    const target = own.isSymbolicLink() ? readlinkSync(path) : '';
    const stats = target ? statSync(path, { throwIfNoEntry: false }) : own;
    if (!stats) return { ...NOTHING, target, stamp: target };
    const { ino, size, mtimeMs, ctimeMs } = stats;
    const kind = stats.isFile() ? 'file' : stats.isDirectory() ? 'folder' : 'device';
    const changedAt = Math.max(ctimeMs, own.ctimeMs);
    return {
      kind,
      target,
      size,
      stamp: kind === 'device' ? kind : `${ino} ${size} ${mtimeMs} ${changedAt}`,
      settledAt: changedAt + (changedAt % 1000 === 0 ? COARSE_TICK_MS : CLOCK_TICK_MS),
    };
  } catch {
    return NOTHING;
  }
}

export function fingerprintOf(aspect: Aspect, path: string, state = stateOf(path)): string {
  switch (aspect) {
    case 'existence':
      return state.kind + state.target;
    case 'stamp':
      return state.kind === 'file' ? state.stamp : state.kind;
    case 'listing':
      return state.kind === 'folder' ? listingOf(path) : state.kind;
    case 'content':
      if (state.kind !== 'file') return state.kind;
      return state.size > MOST_HASHED_BYTES ? state.stamp : contentOf(path, state.size);
  }
}

/** The names in a listing. That of a folder ends in a slash, and that of a link in an at sign and a slash. */
export const entriesIn = (listing: string): string[] => listing.split('\0').slice(1);

export const nameOfEntry = (entry: string): string => entry.replace(/@?\/$/, '');

/** The listing as it would be without these names. */
export const withoutNames = (listing: string, names: readonly string[] | undefined): string =>
  names
    ? listing
        .split('\0')
        .filter((entry, index) => index === 0 || !names.includes(nameOfEntry(entry)))
        .join('\0')
    : listing;

function listingOf(folder: string): string {
  try {
    const entries = readdirSync(folder, { withFileTypes: true }).map(
      (entry) => entry.name + (entry.isSymbolicLink() ? '@/' : entry.isDirectory() ? '/' : ''),
    );
    return ['folder', ...entries.sort()].join('\0');
  } catch {
    return 'unreadable';
  }
}

/** It reads no more than `size`, so the kernel's own files, which claim to be empty and differ at each read, count as empty. */
function contentOf(file: string, size: number): string {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(file, 'r');
    const bytes = Buffer.allocUnsafe(size);
    let length = 0;
    for (let read = 1; read > 0 && length < size; length += read)
      read = readSync(descriptor, bytes, length, size - length, null);
    return digestOf(bytes.subarray(0, length));
  } catch {
    return 'unreadable';
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

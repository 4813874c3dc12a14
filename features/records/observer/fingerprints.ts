/**
 * Computes the fingerprints of paths. A fingerprint describes what a path holds, as a text that two processes can
 * compare. The calls to `fs` in this file are seen neither by the observer nor by a test's spies.
 */
import crypto from 'node:crypto';
import fs from 'node:fs';

const { closeSync, lstatSync, openSync, readdirSync, readlinkSync, readSync, statSync } = fs;
const { createHash } = crypto;
/** The real clock, even after an environment has faked the time. */
export const { now } = Date;

/**
 * The aspects of a path that can have a fingerprint. A `stamp` is made of the inode, size and times. It changes with
 * any write, and needs no read of the file.
 */
export type Aspect = 'content' | 'listing' | 'existence' | 'stamp';

/** A fingerprint that matches no real one, so an input that has it always counts as changed. */
export const UNKNOWN = '?';
export const ABSENT = '';

/** A file's change time comes from a coarser clock than ours, and may read this much too early. */
export const CLOCK_TICK_MS = process.platform === 'win32' ? 16 : 10;
/** The clock tick of a file system that stores no fractions of a second. */
const COARSE_TICK_MS = 2000;
/** A file that is larger than this is compared by its stamp instead of its content. */
const MOST_HASHED_BYTES = 32 * 2 ** 20;

export interface PathState {
  kind: 'file' | 'folder' | 'device' | typeof ABSENT;
  /** The link's target, if the path is a symbolic link. */
  target: string;
  stamp: string;
  size: number;
  /** The path's last change was no later than this time. Until this time, another write may leave the stamp as it is. */
  settledAt: number;
}

const ABSENT_STATE: PathState = { kind: ABSENT, target: '', stamp: ABSENT, size: 0, settledAt: 0 };

export const digestOf = (data: string | Uint8Array): string =>
  createHash('sha1').update(data).digest('base64');

export function stateOf(path: string): PathState {
  try {
    const linkStats = lstatSync(path, { throwIfNoEntry: false });
    if (!linkStats) return ABSENT_STATE;
    const target = linkStats.isSymbolicLink() ? readlinkSync(path) : '';
    const stats = target ? statSync(path, { throwIfNoEntry: false }) : linkStats;
    if (!stats) return { ...ABSENT_STATE, target, stamp: target };
    const { ino, size, mtimeMs, ctimeMs } = stats;
    const kind = stats.isFile() ? 'file' : stats.isDirectory() ? 'folder' : 'device';
    const changedAt = Math.max(ctimeMs, linkStats.ctimeMs);
    return {
      kind,
      target,
      size,
      stamp: kind === 'device' ? kind : `${ino} ${size} ${mtimeMs} ${changedAt}`,
      settledAt: changedAt + (changedAt % 1000 === 0 ? COARSE_TICK_MS : CLOCK_TICK_MS),
    };
  } catch {
    return ABSENT_STATE;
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

/**
 * Returns the entries of a listing. A folder's entry ends in a slash, and a link's entry ends in an at sign and a
 * slash.
 */
export const entriesIn = (listing: string): string[] => listing.split('\0').slice(1);

export const nameOfEntry = (entry: string): string => entry.replace(/@?\/$/, '');

/**
 * Returns the listing as it would be without these names. With names, a missing folder counts as empty: whoever wrote
 * them either created the folder too, or has its existence as an input.
 */
export const withoutNames = (listing: string, names: readonly string[] | undefined): string =>
  names
    ? (listing || 'folder')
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

/**
 * Hashes at most `size` bytes of a file. The kernel's virtual files claim to be empty but differ at each read, and this
 * limit makes them count as empty.
 */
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

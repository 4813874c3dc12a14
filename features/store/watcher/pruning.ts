/**
 * Keeps the store bounded. Finding the parts that are still needed means reading every entry, so that is done only once
 * a good share of the entries is needless, or the store is too large.
 *
 * Another process may be about to write an entry for a part that is removed here. That entry is then unusable, which
 * costs one run of its test file.
 */
import { basename, dirname, join } from 'node:path';
import {
  bytesOf,
  defaultStoresFolder,
  namesIn,
  type StoredFile,
  storedFilesIn,
} from '../../../common/store-folder';
import { RECORD_LIFE_MS } from '../../records/shared/inputs';
import { type Entry, liveEntries } from './entry-names';
import { COMPILATIONS_PART, REFERENCES } from './format';
import { type StoreFiles, UnusableFile } from './store-files';

export const MOST_BYTES = 256 * 2 ** 20;
const MOST_NEEDLESS_SHARE = 1 / 4;
/** A store that is too large is cut to this share of its limit, so that the next write does not exceed it again. */
const SHARE_AFTER_CUT = 3 / 4;
/** A file that is younger than this may belong to a write that is still under way. */
export const WRITE_MS = 10 * 60_000;

export function prune(files: StoreFiles, now: number, mostBytes = MOST_BYTES): void {
  const entryFiles = storedFilesIn(files.pathOf('entries'));
  const partFiles = storedFilesIn(files.pathOf('parts'));
  const isOld = ({ modifiedAt }: StoredFile) => now - modifiedAt > WRITE_MS;
  for (const { path } of storedFilesIn(files.pathOf('incoming')).filter(isOld)) files.remove(path);
  const live = liveEntries(files.entries(), now);
  const isTooLarge = bytesOf(entryFiles) + bytesOf(partFiles) > mostBytes;
  if (!isTooLarge && live.length >= entryFiles.length * (1 - MOST_NEEDLESS_SHARE)) return;

  const sizes = new Map([...entryFiles, ...partFiles].map(({ name, bytes }) => [name, bytes]));
  const kept = new Set<string>();
  let room = isTooLarge ? mostBytes * SHARE_AFTER_CUT : Infinity;
  for (const entry of live) {
    const added = filesOf(entry, files).filter((name) => !kept.has(name));
    room -= added.reduce((sum, name) => sum + (sizes.get(name) ?? 0), 0);
    if (room < 0) break;
    for (const name of added) kept.add(name);
  }
  for (const { name, path } of entryFiles) if (!kept.has(name)) files.remove(path);
  for (const part of partFiles)
    if (!kept.has(part.name) && (isTooLarge || isOld(part))) files.remove(part.path);
}

/** Removes the stores in the user's cache that nothing has written to for as long as a record lives. */
export function removeAbandonedStores(files: StoreFiles, now: number): void {
  const format = dirname(files.folder);
  const stores = defaultStoresFolder();
  if (dirname(dirname(format)) !== stores) return;
  for (const folder of namesIn(stores).map((name) => join(stores, name, basename(format))))
    for (const project of namesIn(folder).map((name) => join(folder, name)))
      if (storedFilesIn(project).every(({ modifiedAt }) => now - modifiedAt > RECORD_LIFE_MS))
        files.remove(project);
}

/** Returns the names of an entry and of all the parts that it needs, or no names if it is unusable. */
function filesOf(entry: Entry, files: StoreFiles): string[] {
  try {
    const { parts, compilations } = files.readEntry(entry, REFERENCES);
    const modules = compilations
      ? files.readPart(compilations, COMPILATIONS_PART).map(({ part }) => part)
      : [];
    return [...new Set([entry.name, ...parts, compilations, ...modules])].flatMap((name) => name ?? []);
  } catch (error) {
    if (error instanceof UnusableFile) return [];
    throw error;
  }
}

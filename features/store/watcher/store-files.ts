/**
 * Reads and writes the files of one project's part of the store. Each file is JSON in gzip, and its name ends in the
 * hash of that JSON. A file never changes, and appears in one step, so any number of processes may use the folder
 * without a lock.
 */
import { createHash, randomUUID } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import * as v from 'valibot';
import { withRoot, withRootToken } from '../../../common/checkout';
import { namesIn } from '../../../common/store-folder';
import { type Entry, entryNamed, nameOf } from './entry-names';

export type Subfolder = 'entries' | 'parts' | 'incoming';

/** Thrown for a file that is missing, damaged or unreadable, or that is whole but does not fit our schema. */
export class UnusableFile extends Error {
  constructor(readonly reason: 'missing' | 'damaged' | 'foreign') {
    super(`A file of the store is ${reason}.`);
  }
}

const hashOf = (json: string): string => createHash('sha1').update(json).digest('hex');

export class StoreFiles {
  bytesWritten = 0;
  /** The parts that this process has written or read whole. */
  readonly #intactParts = new Set<string>();

  /** `root` is the root of the checkout. The files hold a token in its place. */
  constructor(
    readonly folder: string,
    readonly root: string,
  ) {}

  pathOf(subfolder: Subfolder, name = ''): string {
    return join(this.folder, subfolder, name);
  }

  entries(): Entry[] {
    return namesIn(this.pathOf('entries')).flatMap((name) => entryNamed(name) ?? []);
  }

  hasEntry(name: string): boolean {
    return existsSync(this.pathOf('entries', name));
  }

  hasPart(hash: string): boolean {
    return existsSync(this.pathOf('parts', hash));
  }

  readEntry<T>({ name, hash }: Entry, schema: v.GenericSchema<unknown, T>): T {
    return this.#parse(this.#read(this.pathOf('entries', name), hash), schema);
  }

  readPart<T>(hash: string, schema: v.GenericSchema<unknown, T>): T {
    const value = this.#parse(this.#read(this.pathOf('parts', hash), hash), schema);
    this.#intactParts.add(hash);
    return value;
  }

  /** Returns the JSON that a file would hold for the value. It is the same in every checkout. */
  portableJson(value: unknown): string {
    return withRootToken(JSON.stringify(value), this.root);
  }

  /** Write an entry after its parts. Returns its name. */
  writeEntry(entry: Omit<Entry, 'name' | 'hash'>, value: unknown): string {
    const json = this.portableJson(value);
    const name = nameOf({ ...entry, hash: hashOf(json) });
    this.#write(this.pathOf('entries', name), json);
    return name;
  }

  /** Returns the part's hash. A part that is in the store already is written again only if it is damaged. */
  writePart(value: unknown): string {
    const json = this.portableJson(value);
    const hash = hashOf(json);
    const path = this.pathOf('parts', hash);
    if (!(this.#intactParts.has(hash) ? existsSync(path) : unpackedTextOf(path) === json))
      this.#write(path, json);
    this.#intactParts.add(hash);
    return hash;
  }

  /** Another process may remove the same file, and a store may be read-only, so a failure is ignored. */
  remove(path: string): void {
    try {
      rmSync(path, { force: true, recursive: true });
    } catch {
      // The file stays, and is still checked whenever it is read.
    }
  }

  #read(path: string, hash: string): string {
    const json = unpackedTextOf(path);
    if (json !== undefined && hashOf(json) === hash) return json;
    this.#intactParts.delete(hash);
    throw new UnusableFile(existsSync(path) ? 'damaged' : 'missing');
  }

  #parse<T>(json: string, schema: v.GenericSchema<unknown, T>): T {
    const parsed = v.safeParse(v.pipe(v.string(), v.parseJson(), schema), withRoot(json, this.root), {
      abortEarly: true,
    });
    if (!parsed.success) throw new UnusableFile('foreign');
    return parsed.output;
  }

  #write(path: string, json: string): void {
    const incoming = this.pathOf('incoming', randomUUID());
    const bytes = gzipSync(json, { level: 3 });
    if (!existsSync(dirname(incoming)) || !existsSync(dirname(path))) this.#makeFolders();
    try {
      writeFileSync(incoming, bytes, { mode: 0o600 });
      renameSync(incoming, path);
    } catch (error) {
      this.remove(incoming);
      // On Windows, a file that another process has just written and is reading cannot be replaced.
      if (unpackedTextOf(path) !== json) throw error;
    }
    this.bytesWritten += bytes.length;
  }

  #makeFolders(): void {
    for (const subfolder of ['entries', 'parts', 'incoming'] as const)
      mkdirSync(this.pathOf(subfolder), { recursive: true, mode: 0o700 });
    // In CI, a store often lies inside the checkout.
    writeFileSync(join(this.folder, '.gitignore'), '*\n', { mode: 0o600 });
  }
}

function unpackedTextOf(path: string): string | undefined {
  try {
    return gunzipSync(readFileSync(path)).toString();
  } catch {
    return undefined;
  }
}

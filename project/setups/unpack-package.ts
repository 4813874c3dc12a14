import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { cp, mkdir, mkdtemp, readFile, rename, rm, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { brotliDecompress } from 'node:zlib';

const BLOCK = 512;

/**
 * Unpacks the package that the extension carries into a folder of `storage`, once for each build, and resolves to its
 * command line. `ws` is the folder of the package's one dependency.
 */
export async function unpackedCommandLine(
  carriedPackage: string,
  ws: string,
  storage: string,
): Promise<string> {
  const packed = await readFile(carriedPackage);
  const home = join(storage, createHash('sha1').update(packed).digest('hex').slice(0, 12));
  // Below node_modules, the user's transformers leave our bundles alone.
  const packageIn = (folder: string) => join(folder, 'node_modules', 'jest-tether');
  if (!existsSync(home)) {
    await mkdir(storage, { recursive: true });
    const staging = await mkdtemp(`${home}-`);
    for (const [name, content] of filesOf(await promisify(brotliDecompress)(packed))) {
      const file = join(packageIn(staging), name.replace(/^package\//, ''));
      await mkdir(dirname(file), { recursive: true });
      await writeFile(file, content);
    }
    await cp(ws, join(staging, 'node_modules', 'ws'), { recursive: true });
    // Another window may have done the same meanwhile.
    await rename(staging, home).catch((error: unknown) =>
      existsSync(home) ? rm(staging, { recursive: true }) : Promise.reject(error as Error),
    );
  }
  return join(packageIn(home), 'dist', 'cli.cjs');
}

/** Reads our own archive, which holds only regular files with short names. */
function* filesOf(tar: Buffer): Generator<[name: string, content: Buffer]> {
  for (let at = 0; tar[at];) {
    const field = (start: number, length: number) =>
      tar.toString('utf8', at + start, at + start + length).split('\0')[0] ?? '';
    const size = parseInt(field(124, 12), 8);
    yield [field(0, 100), tar.subarray(at + BLOCK, at + BLOCK + size)];
    at += BLOCK * (1 + Math.ceil(size / BLOCK));
  }
}

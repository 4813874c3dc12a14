import { existsSync } from 'node:fs';
import { basename, join } from 'node:path';
import { around } from '../../../common/patch';
import type { ScriptTransformer } from '../../../runner/jest-packages';

interface Detour {
  /** Returns the folder that takes new cache files, or undefined while the text is the same as on disk. */
  folder(): string | undefined;
  /**
   * Returns whether computing a cache key has itself changed what the key would be, so that it must be computed again.
   */
  isKeyStale(): boolean;
}

/**
 * Keeps compiled unsaved text out of Jest's disk cache. Entries that the cache already has are still read from it, but
 * new entries are written to another folder.
 */
export function redirectCacheWrites(transformer: ScriptTransformer, detour: Detour): void {
  const inFolder = (folder: string, path: unknown) =>
    transformer._config.cache && existsSync(path as string) ? path : join(folder, basename(path as string));
  around(transformer, '_getFileCachePath', (proceed) => {
    const [folder, path] = [detour.folder(), proceed()];
    return folder ? inFolder(folder, detour.isKeyStale() ? proceed() : path) : path;
  });
  around(transformer, '_getFileCachePathAsync', async (proceed) => {
    const [folder, path] = [detour.folder(), await proceed()];
    return folder ? inFolder(folder, detour.isKeyStale() ? await proceed() : path) : path;
  });
}

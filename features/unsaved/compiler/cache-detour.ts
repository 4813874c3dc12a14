import { existsSync } from 'node:fs';
import { basename, join } from 'node:path';
import { around } from '../../../common/patch';
import type { ScriptTransformer } from '../../../runner/jest-packages';

interface Detour {
  /** Undefined while the text is the disk's. */
  folder(): string | undefined;
  /** Returns whether working out a key has just changed what the key would be. */
  isKeyStale(): boolean;
}

/** Jest's disk cache is still read for unsaved text, but all that it lacks goes into another folder. */
export function detourCache(transformer: ScriptTransformer, detour: Detour): void {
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

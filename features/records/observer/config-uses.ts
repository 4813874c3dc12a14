/**
 * Observes what a config reads as it loads, such as a `.env` file. Those reads are inputs of every result of this Jest.
 */
import Module from 'node:module';
import { isAbsolute } from 'node:path';
import { isOurBundle } from '../../../common/bundles';
import { isInNodeModules } from '../../../common/folders';
import { callers } from './callers';
import { observeFileSystem } from './file-system';
import { placesAround, Uses, type UseSummary } from './uses';
import { observeProcessEnv } from './variables';

/**
 * The summary is stored under a global symbol, because the preload and the watch plugin are separate bundles, and may
 * come from two copies of the package.
 */
const KEY = Symbol.for('jest-tether.config-uses');
const JEST_CONFIG_PACKAGES = /[\\/]node_modules[\\/](@jest|jest-(config|resolve|util|validate)|resolve)[\\/]/;
/**
 * How many stack frames are searched for Jest's code. Jest's resolver calls `fs` through a few frames of its
 * dependencies.
 */
const NEAREST_FRAMES = 4;

export async function observingConfig<T>(load: (uses: Uses) => Promise<T>): Promise<T> {
  const uses = new Uses(placesAround(process.cwd()));
  const stop = observeFileSystem({
    used: (use, path) => (isInNodeModules(path) || isJestsOwnUse() ? undefined : uses.used(use, path)),
    // Treating every file as an input of the config would restart Jest at each save.
    usedUnknownFiles: () => undefined,
  });
  const restoreEnv = observeProcessEnv(uses);
  try {
    return await load(uses);
  } finally {
    stop();
    restoreEnv();
    Reflect.set(Module, KEY, uses.summary());
  }
}

/** Returns what the config used, or undefined if Jest was started without the preload. */
export const usesOfConfig = (): UseSummary | undefined => Reflect.get(Module, KEY) as UseSummary | undefined;

/**
 * Whether the current call to `fs` comes from Jest rather than from the config. Jest looks for each module that the
 * config names, and the content of those modules is not an input of the config.
 */
function isJestsOwnUse(): boolean {
  const files = callers().filter((file) => !file.startsWith('node:'));
  const isUserFile = (file: string) =>
    (isAbsolute(file) || file.startsWith('file:')) &&
    !isInNodeModules(file) &&
    !/\.pnp\.c?js$/.test(file) &&
    !isOurBundle(file);
  const jestFrame = files.slice(0, NEAREST_FRAMES).findIndex((file) => JEST_CONFIG_PACKAGES.test(file));
  return jestFrame >= 0 && !files.slice(0, jestFrame).some(isUserFile);
}

/** Observes what a config reads as it loads, such as a `.env` file. That counts for every result of this Jest. */
import Module from 'node:module';
import { isAbsolute } from 'node:path';
import { isOurBundle } from '../../../common/bundles';
import { isInNodeModules } from '../../../common/folders';
import { callers } from './callers';
import { observeFileSystem } from './file-system';
import { placesAround, Uses, type UseSummary } from './uses';
import { observedVariables } from './variables';

/** The preload and the watch plugin are bundles of their own, and may be of two copies of the package. */
const KEY = Symbol.for('jest-tether.config-uses');
const JESTS = /[\\/]node_modules[\\/](@jest|jest-(config|resolve|util|validate)|resolve)[\\/]/;
/** A resolver of Jest's calls `fs` through a few frames of its own dependencies. */
const NEAREST_FRAMES = 4;

export async function observingConfig<T>(load: (uses: Uses) => Promise<T>): Promise<T> {
  const uses = new Uses(placesAround(process.cwd()));
  const stop = observeFileSystem({
    used: (use, path) => (isInNodeModules(path) || isJestsOwnUse() ? undefined : uses.used(use, path)),
    // To take every file for an input of the config would restart Jest at each save.
    lostSight: () => undefined,
  });
  const { env } = process;
  const observed = (process.env = observedVariables(env, uses));
  try {
    return await load(uses);
  } finally {
    stop();
    if (process.env === observed) process.env = env;
    Reflect.set(Module, KEY, uses.summary());
  }
}

/** Undefined where Jest was started without the preload. */
export const usesOfConfig = (): UseSummary | undefined => Reflect.get(Module, KEY) as UseSummary | undefined;

/** Jest looks for each module that the config names. What those hold does not count for the config. */
function isJestsOwnUse(): boolean {
  const files = callers().filter((file) => !file.startsWith('node:'));
  const isUsers = (file: string) =>
    (isAbsolute(file) || file.startsWith('file:')) &&
    !isInNodeModules(file) &&
    !/\.pnp\.c?js$/.test(file) &&
    !isOurBundle(file);
  const at = files.slice(0, NEAREST_FRAMES).findIndex((file) => JESTS.test(file));
  return at >= 0 && !files.slice(0, at).some(isUsers);
}

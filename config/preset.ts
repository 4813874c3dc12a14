import { createRequire } from 'node:module';
import { isAbsolute, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';

export type Preset = Record<string, unknown>;

const NEEDS_IMPORT = ['ERR_REQUIRE_ESM', 'ERR_REQUIRE_ASYNC_MODULE'];

/**
 * What a preset sets. Jest lets a config's `reporters`, `watchPlugins` and `runner` replace the preset's, so we must
 * know them in order to keep them. Returns a promise for an ES module that `require` cannot load.
 */
export function readPreset(preset: string, rootDir: string): Preset | Promise<Preset> {
  const load = createRequire(join(rootDir, 'package.json'));
  const file = resolvePreset(preset, rootDir, load);
  const unwrap = (loaded: Preset) => (loaded.default as Preset | undefined) ?? loaded;
  try {
    return unwrap(load(file) as Preset);
  } catch (error) {
    if (!NEEDS_IMPORT.includes((error as { code?: string } | null)?.code ?? '')) throw error;
    return import(pathToFileURL(file).href).then(unwrap);
  }
}

/** In Jest's order of endings. */
function resolvePreset(preset: string, rootDir: string, load: NodeJS.Require): string {
  const name = preset.replace(/^<rootDir>/, () => `${rootDir}/`);
  const isPath = name.startsWith('.') || isAbsolute(name);
  const bases = [...(isPath ? [resolve(rootDir, name)] : []), `${name}/jest-preset`];
  for (const base of bases) {
    for (const ending of ['.json', '', '.cjs', '.mjs']) {
      try {
        return load.resolve(base + ending);
      } catch {
        // The next ending may fit.
      }
    }
  }
  throw new Error(`It was not found from ${rootDir}.`);
}

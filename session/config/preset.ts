import { createRequire } from 'node:module';
import { isAbsolute, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';

export type Preset = Record<string, unknown>;

const NEEDS_IMPORT = ['ERR_REQUIRE_ESM', 'ERR_REQUIRE_ASYNC_MODULE'];

/**
 * Reads the options that a preset sets. Jest lets a config's `reporters`, `watchPlugins` and `runner` replace the
 * preset's, so we must know them in order to keep them. Returns a promise for an ES module that `require` cannot load.
 * `rootDirs` are the folders that may be the config's `rootDir`, starting with the most likely one.
 */
export function readPreset(preset: string, rootDirs: string[]): Preset | Promise<Preset> {
  const file = rootDirs.reduce<string | undefined>(
    (found, rootDir) => found ?? resolvePreset(preset, rootDir),
    undefined,
  );
  if (!file) throw new Error(`It was not found from ${rootDirs[0]}.`);
  const unwrap = (loaded: Preset) => (loaded.default as Preset | undefined) ?? loaded;
  try {
    return unwrap(createRequire(file)(file) as Preset);
  } catch (error) {
    if (!NEEDS_IMPORT.includes((error as { code?: string } | null)?.code ?? '')) throw error;
    return import(pathToFileURL(file).href).then(unwrap);
  }
}

/** Finds the preset's file. File extensions are tried in the same order as in Jest. */
function resolvePreset(preset: string, rootDir: string): string | undefined {
  const load = createRequire(join(rootDir, 'package.json'));
  const name = preset.replace(/^<rootDir>/, () => `${rootDir}/`);
  const isPath = name.startsWith('.') || isAbsolute(name);
  const bases = [...(isPath ? [resolve(rootDir, name)] : []), `${name}/jest-preset`];
  for (const base of bases) {
    for (const ending of ['.json', '', '.cjs', '.mjs']) {
      try {
        return load.resolve(base + ending);
      } catch {
        // The next file extension may match.
      }
    }
  }
  return undefined;
}

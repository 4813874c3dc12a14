import { createRequire } from 'node:module';
import { join, resolve } from 'node:path';

/**
 * What a preset sets. Jest lets a config's `reporters`, `watchPlugins` and `runner` replace the preset's, so we must
 * know them in order to keep them. Returns undefined where the preset cannot be read in one synchronous step.
 */
export function readPreset(preset: string, rootDir: string): Record<string, unknown> | undefined {
  const load = createRequire(join(rootDir, 'package.json'));
  const name = preset.replace(/^<rootDir>/, () => rootDir);
  const base = name.startsWith('.') ? resolve(rootDir, name) : `${name}/jest-preset`;
  for (const ending of ['', '.cjs', '.mjs']) {
    try {
      const loaded = load(base + ending) as Record<string, unknown> & { default?: Record<string, unknown> };
      return loaded.default ?? loaded;
    } catch {
      // Jest itself reports a preset that is missing or broken.
    }
  }
  return undefined;
}

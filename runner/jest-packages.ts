/** The parts of the user's Jest that running a file needs. All are dependencies of jest-runner, as strict installers demand. */
import type { Config } from '@jest/types';
import type * as Transform from '@jest/transform';
import type HasteMap from 'jest-haste-map';
import type * as Resolve from 'jest-resolve';
import type TestRunner from 'jest-runner';
import type Runtime from 'jest-runtime';
import { createRequire } from 'node:module';

/** Jest's ScriptTransformer, which is not exported. There is one per test file, and they share `_cache`. */
export interface ScriptTransformer {
  _cache: { transformedFiles: Map<string, { sourceMapPath?: string | null }> };
  _cacheFS: Map<string, string>;
  shouldTransform(path: string): boolean;
  loadTransformers(): Promise<void>;
  requireAndTranspileModule(): Promise<unknown>;
  transform(): unknown;
  transformAsync(): unknown;
  transformSource(): unknown;
  transformSourceAsync(): unknown;
}

export class JestPackages {
  readonly require: NodeJS.Require;
  readonly Runner: typeof TestRunner;

  constructor(jestRunner: string) {
    this.require = createRequire(jestRunner);
    this.Runner = this.#defaultOf(jestRunner);
  }

  get transform(): typeof Transform {
    return this.require('@jest/transform') as typeof Transform;
  }

  get Resolver(): typeof Resolve.default {
    return this.#defaultOf('jest-resolve');
  }

  get Runtime(): typeof Runtime {
    return this.#defaultOf('jest-runtime');
  }

  async transformerPrototype(config: Config.ProjectConfig): Promise<ScriptTransformer> {
    const transformer = await this.transform.createScriptTransformer({ ...config, transform: [] });
    return Object.getPrototypeOf(transformer) as ScriptTransformer;
  }

  async createResolver(config: Config.ProjectConfig, moduleMap: unknown): Promise<Resolve.default> {
    const maps = this.#defaultOf<typeof HasteMap>('jest-haste-map').getStatic(config);
    const { preloadResolver } = this.require('jest-resolve') as Partial<typeof Resolve>;
    await preloadResolver?.(config.resolver);
    return this.Runtime.createResolver(config, maps.getModuleMapFromJSON(moduleMap as never));
  }

  #defaultOf<T>(name: string): T {
    return (this.require(name) as { default: T }).default;
  }
}

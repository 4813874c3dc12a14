/**
 * Loads the packages of the user's Jest that are needed to run a test file. All of them are dependencies of
 * jest-runner, because strict package managers let us resolve nothing else from there.
 */
import type * as Transform from '@jest/transform';
import type { Config } from '@jest/types';
import type HasteMap from 'jest-haste-map';
import type * as Resolve from 'jest-resolve';
import type TestRunner from 'jest-runner';
import type Runtime from 'jest-runtime';
import { createRequire } from 'node:module';
import { unobserved } from '../features/records/observer/file-system';

/** Jest's ScriptTransformer, which is not exported. Jest makes one for each test file. */
export interface ScriptTransformer {
  _config: Config.ProjectConfig;
  _cache: { configString: string };
  _cacheFS: Map<string, string>;
  _getTransformer(
    path: string,
  ): { transformer: Partial<Transform.SyncTransformer>; transformerConfig: unknown } | null;
  _getFileCachePath(path: string, source: string, options: object): string;
  _getFileCachePathAsync(path: string, source: string, options: object): Promise<string>;
  loadTransformers(): Promise<void>;
  requireAndTranspileModule(): Promise<unknown>;
  shouldTransform(path: string): boolean;
  transform(path: string, options: object): Transform.TransformResult;
  transformAsync(path: string, options: object): Promise<Transform.TransformResult>;
  transformJson(path: string, options: object, source: string): string;
  /**
   * These two methods work like `transformAsync` and `transform`, but skip the cache that lasts as long as the process.
   */
  _transformAndBuildScriptAsync(
    path: string,
    options: object,
    transformOptions: object,
    source: string,
  ): Promise<Transform.TransformResult>;
  _transformAndBuildScript(
    ...args: Parameters<ScriptTransformer['_transformAndBuildScriptAsync']>
  ): Transform.TransformResult;
  /** New in Jest 30. */
  canTransformSync?(path: string): boolean;
  transformSource(path: string, source: string, options: object): Transform.TransformResult;
  transformSourceAsync(path: string, source: string, options: object): Promise<Transform.TransformResult>;
}

export class JestPackages {
  readonly require: NodeJS.Require;

  constructor(private readonly jestRunner: string) {
    this.require = createRequire(jestRunner);
  }

  get Runner(): typeof TestRunner {
    return this.#defaultOf(this.jestRunner);
  }

  get Resolver(): typeof Resolve.default {
    return this.#defaultOf('jest-resolve');
  }

  get Runtime(): typeof Runtime {
    // Jest 28 starts a process while this package loads. If that were observed, every test file would depend on the
    // whole project.
    return unobserved(() => this.#defaultOf('jest-runtime'));
  }

  async createTransformer(config: Config.ProjectConfig): Promise<ScriptTransformer> {
    const { createScriptTransformer } = this.require('@jest/transform') as typeof Transform;
    return (await createScriptTransformer(config)) as unknown as ScriptTransformer;
  }

  async transformerPrototype(config: Config.ProjectConfig): Promise<ScriptTransformer> {
    return Object.getPrototypeOf(
      await this.createTransformer({ ...config, transform: [] }),
    ) as ScriptTransformer;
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

/**
 * Caches the paths and texts of Jest's own modules. Each test file loads a hundred or so of them into its sandbox, and
 * resolving and reading them again takes half of a short run.
 */
import type { Config } from '@jest/types';
import type Resolver from 'jest-resolve';
import type Runtime from 'jest-runtime';
import { isInNodeModules } from '../common/folders';
import { getOrCreate } from '../common/maps';
import { around } from '../common/patch';
import type { JestPackages, ScriptTransformer } from './jest-packages';

let cache: FrameworkCache | undefined;

/**
 * Turns the cache on. Use it only in a process that ends with its run, because the cache does not notice an install.
 * `onKeep` is called for each file that is cached.
 */
export async function cacheFrameworkFiles(
  jest: JestPackages,
  config: Config.ProjectConfig,
  onKeep?: (path: string) => void,
): Promise<FrameworkCache> {
  return (cache ??= new FrameworkCache(
    jest.Runtime.prototype,
    await jest.transformerPrototype(config),
    onKeep,
  ));
}

class FrameworkCache {
  readonly #texts = new Map<string, string>();
  readonly #resolved = new Map<string, Map<string, string>>();
  /** The current test file's cache of file contents. */
  #files = new Map<string, string>();
  #isLoadingInternalModule = false;

  constructor(runtime: Runtime, transformer: ScriptTransformer, onKeep?: (path: string) => void) {
    around(transformer, 'requireAndTranspileModule', (proceed, _, self) => {
      this.#files = self._cacheFS;
      return proceed();
    });
    around(runtime, 'requireInternalModule', (proceed) => {
      if (this.#isLoadingInternalModule) return proceed();
      for (const [path, text] of this.#texts) if (!this.#files.has(path)) this.#files.set(path, text);
      const known = this.#files.size;
      this.#isLoadingInternalModule = true;
      try {
        return proceed();
      } finally {
        this.#isLoadingInternalModule = false;
        for (const [path, text] of this.#files.size > known ? [...this.#files].slice(known) : []) {
          if (!isInNodeModules(path)) continue;
          onKeep?.(path);
          this.#texts.set(path, text);
        }
      }
    });
  }

  /** Makes a resolver use the cache, so that a spare worker's run reuses the paths that its warm-up resolved. */
  serve(resolver: Resolver, project: string): void {
    const resolved = getOrCreate(this.#resolved, project, () => new Map());
    const prototype = Object.getPrototypeOf(resolver) as Resolver;
    around(resolver, 'resolveModuleFromDirIfExists', (_original, args) => {
      // The class's method is looked up at each call, because the observer of inputs may wrap it after this.
      const proceed = () => prototype.resolveModuleFromDirIfExists.apply(resolver, args as [string, string]);
      if (!this.#isLoadingInternalModule) return proceed();
      const [folder, name, options] = args as [string, string, { conditions?: string[]; paths?: string[] }?];
      if (options?.paths) return proceed();
      const key = `${folder}\0${name}\0${options?.conditions?.join()}`;
      const path = resolved.get(key) ?? proceed();
      if (path && this.#texts.has(path)) resolved.set(key, path);
      return path;
    });
  }
}

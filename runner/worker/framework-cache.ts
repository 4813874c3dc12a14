/**
 * Each test file loads some hundred of Jest's own modules into its sandbox. Finding and reading them again is half of a
 * short run, so both are remembered. The files count as inputs, like those of any other tool.
 */
import type Resolver from 'jest-resolve';
import type Runtime from 'jest-runtime';
import { isInstalled, type Inputs } from './inputs';
import { around } from '../patch';
import type { ScriptTransformer } from './transforms';

export class FrameworkCache {
  readonly #texts = new Map<string, string>();
  readonly #resolved = new Map<string, Map<string, string>>();
  /** The current test file's cache of file contents. */
  #files = new Map<string, string>();
  #loading = false;

  constructor(runtime: Runtime, transformer: ScriptTransformer, inputs: Inputs) {
    around(transformer, 'loadTransformers', (proceed, _, self) => {
      this.#files = self._cacheFS;
      return proceed();
    });
    around(runtime, 'requireInternalModule', (proceed) => {
      if (this.#loading) return proceed();
      for (const [path, text] of this.#texts) if (!this.#files.has(path)) this.#files.set(path, text);
      const known = this.#files.size;
      this.#loading = true;
      try {
        return proceed();
      } finally {
        this.#loading = false;
        for (const [path, text] of this.#files.size > known ? [...this.#files].slice(known) : []) {
          if (!isInstalled(path)) continue;
          inputs.note('content', path);
          this.#texts.set(path, text);
        }
      }
    });
  }

  /** Each run has new resolvers, which know nothing. */
  serve(resolver: Resolver, project: string): void {
    const resolved = this.#resolved.get(project) ?? new Map<string, string>();
    this.#resolved.set(project, resolved);
    around(resolver, 'resolveModuleFromDirIfExists', (proceed, args) => {
      if (!this.#loading) return proceed();
      const [folder, name, options] = args as [string, string, { conditions?: string[]; paths?: string[] }?];
      if (options?.paths) return proceed();
      const key = `${folder}\0${name}\0${options?.conditions?.join()}`;
      const path = resolved.get(key) ?? (proceed() as string | null);
      if (path && this.#texts.has(path)) resolved.set(key, path);
      return path;
    });
  }
}

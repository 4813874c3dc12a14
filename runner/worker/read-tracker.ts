/**
 * Observes which files and environment variables the tools outside the sandbox read: transformers, their configs and
 * plugins, environments and resolvers. No list of config names could be complete. What a test reads is not recorded.
 */
import { AsyncLocalStorage } from 'node:async_hooks';
import fs from 'node:fs';
import Module, { syncBuiltinESMExports } from 'node:module';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Aspect, Inputs } from './inputs';
import { around } from '../patch';

export interface Reader {
  /** The file being transformed. Jest hands over its text, so it is no hidden input. */
  subject?: string;
  /** Uses `stat` only to see what exists, as a resolver does. */
  probing?: boolean;
}

const READS: Record<string, Aspect> = {
  readFile: 'content',
  stat: 'content',
  lstat: 'content',
  exists: 'existence',
  access: 'existence',
  readdir: 'listing',
};

type Methods = Record<string, unknown>;

export class ReadTracker {
  /** Beginnings of paths that tools write themselves. */
  readonly ignored = new Set<string>();
  readonly #inputs: Inputs;
  readonly #env = process.env;
  readonly #observedEnv: NodeJS.ProcessEnv;
  readonly #concurrent = new AsyncLocalStorage<Reader>();
  #concurrentCount = 0;
  #reader: Reader | undefined;
  #noting = false;

  /** Must come before Jest is loaded, because graceful-fs copies the functions of `fs`. */
  constructor(inputs: Inputs) {
    this.#inputs = inputs;
    this.#observedEnv = new Proxy(this.#env, {
      get: (env, name) => this.#readVariable(name) && (Reflect.get(env, name) as unknown),
      has: (env, name) => this.#readVariable(name) && name in env,
      set: (env, name, value) => Reflect.set(env, name, value),
    });
    for (const [name, aspect] of Object.entries(READS)) {
      const observe = (proceed: () => unknown, [target]: unknown[]) => {
        const reader = this.#current;
        if (reader)
          this.#note(reader, reader.probing && name.endsWith('stat') ? 'existence' : aspect, target);
        return proceed();
      };
      around(fs as Methods, name, observe);
      around(fs as Methods, `${name}Sync`, observe);
      around(fs.promises as Methods, name, observe);
    }
    syncBuiltinESMExports();
    for (const path of Object.keys(require.cache)) inputs.note('content', path);
    around(Module.prototype as unknown as Methods, 'load', (proceed, [path]) => {
      inputs.note('content', path as string);
      return this.during(this.#current ?? {}, proceed);
    });
  }

  /** Whether a tool is at work, and not a test. */
  get active(): boolean {
    return this.#current !== undefined;
  }

  during<T>(reader: Reader, work: () => T): T {
    const outer = this.#reader;
    this.#enter(reader);
    try {
      return work();
    } finally {
      this.#enter(outer);
    }
  }

  /** For work that nothing else runs beside. */
  async until<T>(work: () => Promise<T>): Promise<T> {
    const outer = this.#reader;
    this.#enter({});
    try {
      return await work();
    } finally {
      this.#enter(outer);
    }
  }

  /** For work that takes turns with Jest's reading of other modules. */
  async following<T>(reader: Reader, work: () => Promise<T>): Promise<T> {
    this.#concurrentCount++;
    this.#enter(this.#reader);
    try {
      return await this.#concurrent.run(reader, work);
    } finally {
      // While enabled, it slows every promise of the tests.
      if (--this.#concurrentCount === 0) this.#concurrent.disable();
      this.#enter(this.#reader);
    }
  }

  get #current(): Reader | undefined {
    return this.#reader ?? this.#concurrent.getStore();
  }

  #enter(reader: Reader | undefined): void {
    this.#reader = reader;
    process.env = reader || this.#concurrentCount > 0 ? this.#observedEnv : this.#env;
  }

  #readVariable(name: string | symbol): true {
    if (this.active && typeof name === 'string') this.#inputs.variables.add(name);
    return true;
  }

  #note(reader: Reader, aspect: Aspect, target: unknown): void {
    const path = pathOf(target);
    if (this.#noting || !path || path === reader.subject) return;
    for (const prefix of this.ignored) if (path.startsWith(prefix)) return;
    // Yarn's Plug'n'Play answers one call to `fs` with others.
    this.#noting = true;
    try {
      this.#inputs.note(aspect, path);
    } finally {
      this.#noting = false;
    }
  }
}

function pathOf(target: unknown): string | undefined {
  if (typeof target === 'string') return resolve(target);
  return target instanceof URL && target.protocol === 'file:' ? fileURLToPath(target) : undefined;
}

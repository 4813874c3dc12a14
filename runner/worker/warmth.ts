/** Everything that lets a worker serve a second run as a new one would. */
import type { Config } from '@jest/types';
import { join, sep } from 'node:path';
import { debuglog } from 'node:util';
import { ancestorsOf } from '../../common/folders';
import type { Environment, RunSetup } from '../worker-messages';
import { FileRunner } from './file-runner';
import { FrameworkCache } from '../framework-cache';
import { Heap } from './heap';
import { Inputs } from './inputs';
import type { JestPackages } from '../jest-packages';
import { around } from '../patch';
import { ReadTracker } from './read-tracker';
import { SharedObjects } from './shared-objects';
import { Transforms } from './transforms';
import { TsJest } from './ts-jest';
import { Leftovers } from './leftovers';

const debug = debuglog('jest-tether');

/** Variables that Node, ICU, OpenSSL or the system's loader read at start. */
const READ_AT_START = /^(NODE_|UV_|LANG|LC_|TZ$|ICU_|OPENSSL_|SSL_|LD_|DYLD_)/;
/** An install can point a link at another version of a package and leave the old files as they were. */
const INSTALL_RECORDS = ['.package-lock.json', '.modules.yaml', '.yarn-state.yml', '.yarn-integrity'];
const PRETTIER = /[\\/]node_modules[\\/]prettier[^\\/]*[\\/]/;
const CACHES = ['jest-transform-cache-', `ts-jest${sep}`];

export class Warmth {
  readonly #inputs = new Inputs();
  readonly tracker = new ReadTracker(this.#inputs);
  readonly #leftovers = new Leftovers(this.tracker);
  readonly #sharedObjects = new SharedObjects();
  readonly #heap = new Heap();
  readonly #tsJest = new TsJest(this.#inputs);
  #transforms: Transforms | undefined;
  #framework: FrameworkCache | undefined;
  #env: Environment | undefined;
  #spent = false;

  /** Returns nothing when only a new process would give a true result. */
  async beginRun(jest: JestPackages, setup: RunSetup): Promise<FileRunner | undefined> {
    const { globalConfig, env, cwd } = setup;
    const v8Coverage = globalConfig.collectCoverage && globalConfig.coverageProvider === 'v8';
    if (v8Coverage) this.#giveUp('V8 counts coverage only in code that it has just compiled');
    if (this.#env) {
      this.#adoptEnv(this.#env, env);
      this.#adoptFiles();
      if (this.#spent) return;
    }
    this.#env = env;
    process.chdir(cwd);
    jest.Resolver.clearDefaultResolverCache();
    const files = await this.tracker.until(() => FileRunner.create(jest, setup));
    for (const { config, resolver } of files.contexts) {
      if (!this.#transforms) await this.#observe(jest, config);
      this.#framework?.serve(resolver, config.id);
      this.#noteInstalls(config.rootDir);
      for (const name of CACHES) this.tracker.ignored.add(join(config.cacheDirectory, name));
    }
    return files;
  }

  endFile(): void {
    this.#leftovers.endFile();
  }

  /** Jest loads Prettier to write inline snapshots. That keeps its config, and reads it in a thread that we cannot see. */
  snapshotsWritten(): void {
    if (Object.keys(require.cache).some((path) => PRETTIER.test(path))) this.#giveUp('Prettier has run');
  }

  /** Returns whether the worker is fit for another run. */
  endRun(): boolean {
    this.#tsJest.endRun();
    if (!this.#leftovers.clear()) this.#giveUp('a test left a server or a child process');
    if (this.#transforms?.loadFailed) this.#giveUp('a tool could not load a module');
    if (this.#tsJest.unfamiliar) this.#giveUp('this version of ts-jest cannot be refreshed');
    return !this.#spent;
  }

  /** The part of ending a run that nobody needs to wait for. */
  tidy(jest: JestPackages): void {
    for (const name of this.#sharedObjects.restore())
      this.#giveUp(`a test changed "${name}" of a built-in for good`);
    reloadSourceMapSupport(jest);
    process.exitCode = undefined;
    this.#heap.trim();
  }

  #giveUp(reason: string): void {
    debug('replacing this worker, because %s', reason);
    this.#spent = true;
  }

  #adoptFiles(): void {
    const changes = this.#inputs.takeChanges();
    if (changes.length > 0) this.#transforms?.forgetTransformed();
    const change = changes.find((it) => !this.#tsJest.absorb(it));
    if (change) this.#giveUp(`the ${change.aspect} of ${change.path} changed`);
  }

  /** A `globalSetup` often sets a new port or URL for each run. That costs the worker only if a tool has read it. */
  #adoptEnv(before: Environment, now: Environment): void {
    for (const name of new Set([...Object.keys(before), ...Object.keys(now)])) {
      if (before[name] === now[name]) continue;
      if (READ_AT_START.test(name) || this.#inputs.variables.has(name))
        this.#giveUp(`the variable ${name} changed`);
      if (now[name] === undefined) delete process.env[name];
      else process.env[name] = now[name];
    }
  }

  async #observe(jest: JestPackages, config: Config.ProjectConfig): Promise<void> {
    // Jest's own resolver forgets on request. A custom one may have a cache of its own.
    around(jest.Resolver, 'findNodeModule', (proceed, [, options]) =>
      hasCustomResolver(options) ? this.tracker.during({ probing: true }, proceed) : proceed(),
    );
    around(jest.Resolver, 'findNodeModuleAsync', (proceed, [, options]) =>
      hasCustomResolver(options)
        ? this.tracker.following({ probing: true }, proceed as () => Promise<unknown>)
        : proceed(),
    );
    const prototype = await jest.transformerPrototype(config);
    this.#transforms = new Transforms(prototype, this.tracker);
    this.#framework = new FrameworkCache(jest.Runtime.prototype, prototype, (path) =>
      this.#inputs.note('content', path),
    );
  }

  #noteInstalls(rootDir: string): void {
    for (const installed of ancestorsOf(rootDir).map((folder) => join(folder, 'node_modules'))) {
      this.#inputs.note('listing', installed);
      for (const name of INSTALL_RECORDS) this.#inputs.note('content', join(installed, name));
    }
  }
}

const hasCustomResolver = (options: unknown) => Boolean((options as { resolver?: string }).resolver);

/** Before Jest 30.5, this keeps the first source map of each file, and a hook into every test file's runtime. */
function reloadSourceMapSupport(jest: JestPackages): void {
  let path: string;
  try {
    path = jest.require.resolve('source-map-support');
  } catch {
    return;
  }
  const module = require.cache[path] as (NodeJS.Module & { load(path: string): void }) | undefined;
  if (!module) return;
  // Jest holds on to the exports, so the new copy must fill the same object.
  module.loaded = false;
  module.load(path);
}

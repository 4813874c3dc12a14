/**
 * Observes a process that runs test files, and decides whose input each use of a file or variable is. A use belongs to
 * the test file that is running, unless it happens outside that file's sandbox. Data that is read outside the sandbox
 * may stay in memory, so such a use belongs to the process, and is an input of every later test file too.
 */
import type { Config } from '@jest/types';
import { basename, sep } from 'node:path';
import { isOurBundle } from '../../../common/bundles';
import { isInNodeModules } from '../../../common/folders';
import type { CarriesPlan } from '../../../session/run-plan';
import { callers, prepareCallers } from '../observer/callers';
import {
  isObserving,
  type Listener,
  observeFileSystem,
  type PathUse,
  unobserved,
} from '../observer/file-system';
import { type Places, Uses } from '../observer/uses';
import { isCalledByCiInfo, observedVariables, observeProcessEnv } from '../observer/variables';
import type { Observation } from '../shared/observation';
import { FileObservation, type ObservedFile } from './file-observation';
import type { Activity, TapListener } from './jest-taps';

/** The packages of Jest that copy the seed along with the rest of the config, whether or not anything uses it. */
const COPIES_SEED = /[\\/]jest-(circus|message-util|runner)[\\/]/;

export class ProcessObserver implements Listener, TapListener {
  current: FileObservation | undefined;
  #outsideSandbox: Uses;
  readonly #activities: Activity[] = [];
  /** The user's modules that Node has loaded, such as an environment. */
  readonly #userModules = new Set<string>();
  readonly #seenModules = new Set<string>();
  readonly #written = new Set<string>();
  #onWrite?: (path: string) => void;

  /** In a worker, create the observer before Jest is loaded, because graceful-fs copies the functions of `fs`. */
  constructor(
    places: Places,
    readonly hasCompiler: boolean,
    /** False in Jest's main process, which does unrelated work between test files. */
    private readonly isWorker: boolean,
  ) {
    this.#outsideSandbox = new Uses(places);
    prepareCallers();
    observeFileSystem(this);
    if (!isWorker) return;
    observeProcessEnv({
      read: (name) => this.#noteVariable(this.#outsideSandbox, name),
      wrote: (name) => this.#outsideSandbox.wrote(name),
    });
  }

  /** `onWrite` is called once for each path of the project that the run writes or removes, just before it does so. */
  beginRun(places: Places, onWrite?: (path: string) => void): void {
    this.#written.clear();
    this.#onWrite = onWrite;
    if (this.isWorker) this.#outsideSandbox.places = places;
    else this.#outsideSandbox = new Uses(places);
  }

  beginFile(file: ObservedFile): void {
    this.#activities.length = 0;
    this.current = new FileObservation(file, new Uses(this.#outsideSandbox.places, this.#outsideSandbox));
  }

  /** `mayRewrite` says which files the test file is expected to overwrite after reading them, such as its snapshots. */
  endFile(mayRewrite: (file: string) => boolean): Observation | undefined {
    const { current, hasCompiler } = this;
    this.current = undefined;
    if (!current) return undefined;
    return unobserved(() => {
      this.#noteModules();
      current.uses.acceptOwnWrites(mayRewrite);
      const { ownPaths, ...file } = current.end();
      const { files: facts, ownPaths: writtenOutside, ...outside } = this.#outsideSandbox.summary();
      const { variables, mayUseAnyFile, usesServer } = outside;
      return {
        file,
        worker: { facts, variables, mayUseAnyFile, usesServer },
        ownPaths: [...ownPaths, ...writtenOutside],
        usesSeed: current.usesSeed,
        hasCompiler,
      };
    });
  }

  begin(activity: Activity): () => void {
    this.#activities.push(activity);
    return () => {
      const index = this.#activities.lastIndexOf(activity);
      if (index >= 0) this.#activities.splice(index, 1);
    };
  }

  environmentMade: TapListener['environmentMade'] = ({ global }) => {
    const [sandboxed, uses] = [global?.process, this.current?.uses];
    unobserved(() => this.#noteModules());
    if (!uses || !sandboxed?.env || sandboxed === process) return;
    sandboxed.env = observedVariables(sandboxed.env, {
      read: (name) => this.#noteVariable(uses, name),
      wrote: (name) => uses.wrote(name),
    });
  };

  used(use: PathUse, path: string): void {
    if (this.#activities.at(-1) === 'resolver') {
      const isUsersOwn = use === 'content' && !isInNodeModules(path) && basename(path) !== 'package.json';
      return isUsersOwn ? this.#outsideSandbox.used(use, path) : undefined;
    }
    const uses = this.#usesNow();
    if (uses && (use === 'replace' || use === 'extend')) this.#reportWrite(path);
    // Node asks for the real path of each module that it loads. For installed packages, that is not noted as a use.
    if (uses !== this.#outsideSandbox || use !== 'existence' || !isInNodeModules(path)) uses?.used(use, path);
  }

  linked(path: string, target: string): void {
    this.#usesNow()?.linked(path, target);
  }

  usedUnknownFiles(): void {
    this.#usesNow()?.usedUnknownFiles();
  }

  usedServer(): void {
    this.#usesNow()?.usedServer();
  }

  read(variable: string): void {
    if (!this.#isJestAtWork) this.#usesNow()?.read(variable);
  }

  /** Returns a copy of the config that notes when a test file asks for the seed. */
  observingSeed(config: Config.GlobalConfig): Config.GlobalConfig {
    const get = () => {
      if (this.current && isObserving() && !COPIES_SEED.test(callers()[0] ?? ''))
        this.current.usesSeed = true;
      return config.seed;
    };
    return Object.defineProperty({ ...config }, 'seed', { get, enumerable: 'seed' in config });
  }

  get #isJestAtWork(): boolean {
    return !this.current || ['framework', 'resolver'].includes(this.#activities.at(-1) ?? '');
  }

  /**
   * Jest reads the variables of many CI services only to decide how to draw its progress. Some of them differ in each
   * build, so that CI could reuse no result if they counted.
   */
  #noteVariable(uses: Uses, name: string): void {
    if (name === 'CI' || !this.#isJestAtWork || !isCalledByCiInfo()) uses.read(name);
  }

  #reportWrite(path: string): void {
    const { root, ignored } = this.#outsideSandbox.places;
    if (!path.startsWith(root + sep) || ignored.some((each) => path.startsWith(each))) return;
    if (!this.#written.has(path)) this.#onWrite?.(path);
    this.#written.add(path);
  }

  #usesNow(): Uses | undefined {
    if (!this.current) return this.isWorker ? this.#outsideSandbox : undefined;
    const isOutside =
      this.#activities.length > 0 ||
      (this.#userModules.size > 0 && callers().some((file) => this.#userModules.has(file)));
    return isOutside ? this.#outsideSandbox : this.current.uses;
  }

  /**
   * Notes the modules that Node has loaded in a worker. Jest's main process is skipped, because it has also loaded its
   * reporters and its config, which are not inputs of the tests.
   */
  #noteModules(): void {
    for (const path of this.isWorker ? Object.keys(require.cache) : []) {
      if (this.#seenModules.has(path)) continue;
      this.#seenModules.add(path);
      this.#outsideSandbox.used('content', path);
      if (!isInNodeModules(path) && !isOurBundle(path) && !/\.pnp\.c?js$/.test(path))
        this.#userModules.add(path);
    }
  }
}

/**
 * Returns a predicate for the files that a test file rewrites on purpose, which are its snapshot file and the folders
 * above it. During a snapshot update, any file but the test file itself qualifies, because snapshot libraries have
 * files of their own.
 */
export const isSnapshotOf =
  (testFile: string, snapshotFile: string | undefined, config: Config.GlobalConfig & CarriesPlan) =>
  (file: string): boolean => {
    const isUpdating = config.tetherPlan?.snapshots !== undefined || config.updateSnapshot === 'all';
    const leadsToSnapshots = snapshotFile !== undefined && (snapshotFile + sep).startsWith(file + sep);
    return leadsToSnapshots || file.endsWith('.snap') || (isUpdating && file !== testFile);
  };

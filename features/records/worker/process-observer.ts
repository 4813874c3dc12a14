/**
 * Observes a process that runs test files. A use belongs to the file that is running, unless it was made outside that
 * file's sandbox. What is read there may stay in memory, so it belongs to the process, and counts for every later file.
 */
import type { Config } from '@jest/types';
import { basename, sep } from 'node:path';
import { isOurBundle } from '../../../common/bundles';
import { isInNodeModules } from '../../../common/folders';
import type { CarriesPlan } from '../../../session/run-plan';
import { callers, prepareCallers } from '../observer/callers';
import { type Listener, observeFileSystem, type PathUse, unobserved } from '../observer/file-system';
import { type Places, Uses } from '../observer/uses';
import { observedVariables } from '../observer/variables';
import type { Observation } from '../shared/observation';
import { FileObservation, type ObservedFile } from './file-observation';
import type { Activity, TapListener } from './jest-taps';

export class ProcessObserver implements Listener, TapListener {
  current: FileObservation | undefined;
  #outside: Uses;
  readonly #activities: Activity[] = [];
  /** The user's modules that Node has loaded, such as an environment. */
  readonly #ownModules = new Set<string>();
  readonly #seenModules = new Set<string>();

  /** In a worker, make it before Jest is loaded, because graceful-fs copies the functions of `fs`. */
  constructor(
    places: Places,
    readonly hasCompiler: boolean,
    /** Jest's main process does other work between test files. */
    private readonly isWorker: boolean,
  ) {
    this.#outside = new Uses(places);
    prepareCallers();
    observeFileSystem(this);
    if (!isWorker) return;
    process.env = observedVariables(process.env, {
      read: (name) => this.#outside.read(name),
      wrote: (name) => this.#outside.wrote(name),
    });
  }

  beginRun(places: Places): void {
    if (this.isWorker) this.#outside.places = places;
    else this.#outside = new Uses(places);
  }

  beginFile(file: ObservedFile): void {
    this.#activities.length = 0;
    this.current = new FileObservation(file, new Uses(this.#outside.places, this.#outside));
  }

  /** `mayRewrite` says which files the test file was meant to write after it had read them. */
  endFile(mayRewrite: (file: string) => boolean): Observation | undefined {
    const { current, hasCompiler } = this;
    this.current = undefined;
    if (!current) return undefined;
    return unobserved(() => {
      this.#noteModules();
      current.uses.acceptOwnWrites(mayRewrite);
      const { ownPaths, ...file } = current.end();
      const { files: facts, variables, isBroad, ownPaths: outside } = this.#outside.summary();
      return {
        file,
        worker: { facts, variables, isBroad },
        ownPaths: [...ownPaths, ...outside],
        hasCompiler,
      };
    });
  }

  begin(activity: Activity): () => void {
    this.#activities.push(activity);
    return () => {
      const at = this.#activities.lastIndexOf(activity);
      if (at >= 0) this.#activities.splice(at, 1);
    };
  }

  environmentMade: TapListener['environmentMade'] = ({ global }) => {
    const [sandboxed, uses] = [global?.process, this.current?.uses];
    unobserved(() => this.#noteModules());
    if (uses && sandboxed?.env && sandboxed !== process)
      sandboxed.env = observedVariables(sandboxed.env, uses);
  };

  used(use: PathUse, path: string): void {
    if (this.#activities.at(-1) === 'resolver') {
      const isUsersOwn = use === 'content' && !isInNodeModules(path) && basename(path) !== 'package.json';
      return isUsersOwn ? this.#outside.used(use, path) : undefined;
    }
    const uses = this.#usesNow();
    // Node asks for the real path of each module that it loads.
    if (uses !== this.#outside || use !== 'existence' || !isInNodeModules(path)) uses?.used(use, path);
  }

  linked(path: string, target: string): void {
    this.#usesNow()?.linked(path, target);
  }

  lostSight(): void {
    this.#usesNow()?.lostSight();
  }

  #usesNow(): Uses | undefined {
    if (!this.current) return this.isWorker ? this.#outside : undefined;
    const isOutside =
      this.#activities.length > 0 ||
      (this.#ownModules.size > 0 && callers().some((file) => this.#ownModules.has(file)));
    return isOutside ? this.#outside : this.current.uses;
  }

  /** Jest's main process holds its reporters and its config too, which are not the tests' inputs. */
  #noteModules(): void {
    for (const path of this.isWorker ? Object.keys(require.cache) : []) {
      if (this.#seenModules.has(path)) continue;
      this.#seenModules.add(path);
      this.#outside.used('content', path);
      if (!isInNodeModules(path) && !isOurBundle(path) && !/\.pnp\.c?js$/.test(path))
        this.#ownModules.add(path);
    }
  }
}

/** A snapshot file is rewritten on purpose. In an update, so are the files of snapshot libraries, but the test file stays an input. */
export const isSnapshotOf =
  (testFile: string, snapshotFile: string | undefined, config: Config.GlobalConfig & CarriesPlan) =>
  (file: string): boolean => {
    const isUpdating = config.tetherPlan?.snapshots !== undefined || config.updateSnapshot === 'all';
    const leadsToSnapshots = snapshotFile !== undefined && (snapshotFile + sep).startsWith(file + sep);
    return leadsToSnapshots || file.endsWith('.snap') || (isUpdating && file !== testFile);
  };

/** What the runner and the watch plugin share about reach. */
import type { Config } from '@jest/types';
import { EventEmitter } from 'node:events';
import { getOrCreate } from '../../../common/maps';
import { projectId } from '../../../session/project-name';
import type { InstrumentedModule } from './instrumented-module';

export class ReachState extends EventEmitter<{
  unprobed: [path: string, reason: string];
  unmapped: [path: string];
}> {
  /** The watch plugin sets this when reach is turned on and the project supports it. */
  isOn = false;
  /** How many `check` commands are under way. They need probes and the store even while reach is off. */
  borrowers = 0;
  /** The instrumented modules of the current run on unsaved text, by id. They do not describe the files on disk. */
  readonly unsavedModules = new Map<string, InstrumentedModule>();
  /**
   * For each test file, the ids of the modules whose probes it has noticed. The test file runs those modules without
   * probes until they are edited.
   */
  readonly seenProbes = new Map<string, string[]>();
  readonly #modules = new Map<string, Map<string, InstrumentedModule>>();
  readonly #byId = new Map<string, InstrumentedModule>();

  readonly #replaced = new Set<string>();

  get isRecording(): boolean {
    return this.isOn || this.borrowers > 0;
  }

  moduleById(id: string): InstrumentedModule | undefined {
    return this.#byId.get(id) ?? this.unsavedModules.get(id);
  }

  /** Returns the latest instrumented versions of a module on disk, keyed by `InstrumentedModule.options`. */
  versionsOf(project: Config.ProjectConfig, path: string): ReadonlyMap<string, InstrumentedModule> {
    return this.#modules.get(`${projectId(project)}\0${path}`) ?? new Map();
  }

  add(project: Config.ProjectConfig, instrumented: InstrumentedModule): InstrumentedModule {
    const known = getOrCreate(this.#modules, `${projectId(project)}\0${instrumented.path}`, () => new Map());
    const last = known.get(instrumented.options);
    if (last?.id === instrumented.id) {
      last.insertions ??= instrumented.insertions;
      return last;
    }
    if (last) this.#replaced.add(last.id);
    this.#replaced.delete(instrumented.id);
    known.set(instrumented.options, instrumented);
    this.#byId.set(instrumented.id, instrumented);
    return instrumented;
  }

  /**
   * Drops the versions that newer ones have replaced. Call it only between runs, because during a run a test file that
   * loaded an earlier version may still report hits in it.
   */
  forgetReplaced(): void {
    // Two projects with the same name and folder give a module the same id, and one of them may still use it.
    for (const versions of this.#replaced.size > 0 ? this.#modules.values() : [])
      for (const { id } of versions.values()) this.#replaced.delete(id);
    for (const id of this.#replaced) this.#byId.delete(id);
    this.#replaced.clear();
  }

  forgetModules(): void {
    this.seenProbes.clear();
    this.#modules.clear();
    this.#byId.clear();
  }
}

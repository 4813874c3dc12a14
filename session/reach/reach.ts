/** What the runner and the watch plugin share about reach. */
import type { Config } from '@jest/types';
import { EventEmitter } from 'node:events';
import { projectId } from '../project-name';
import type { Shape } from './shape';
import { getOrCreate } from '../../common/maps';

export class ReachState extends EventEmitter<{
  unprobed: [path: string, reason: string];
  unmapped: [path: string];
}> {
  /** The plugin sets it where reach is switched on and can be had. */
  isRecording = false;
  /** By id: the shapes of the run on unsaved text that is under way. They say nothing of the disk. */
  readonly unsavedShapes = new Map<string, Shape>();
  /** By test file: the ids of the modules whose probes it has seen. It runs those without them, until they are edited. */
  readonly seenProbes = new Map<string, string[]>();
  readonly #modules = new Map<string, Map<string, Shape>>();
  readonly #shapes = new Map<string, Shape>();

  readonly #replaced = new Set<string>();

  shapeById(id: string): Shape | undefined {
    return this.#shapes.get(id) ?? this.unsavedShapes.get(id);
  }

  /** The latest shapes of a module on disk, by `Shape.options`. */
  shapesOf(project: Config.ProjectConfig, path: string): ReadonlyMap<string, Shape> {
    return this.#modules.get(`${projectId(project)}\0${path}`) ?? new Map();
  }

  add(project: Config.ProjectConfig, shape: Shape): Shape {
    const known = getOrCreate(this.#modules, `${projectId(project)}\0${shape.path}`, () => new Map());
    const last = known.get(shape.options);
    if (last?.id === shape.id) return last;
    if (last) this.#replaced.add(last.id);
    this.#replaced.delete(shape.id);
    known.set(shape.options, shape);
    this.#shapes.set(shape.id, shape);
    return shape;
  }

  /** Call between runs. During one, a test file that loaded an earlier version may still report on it. */
  forgetReplaced(): void {
    for (const id of this.#replaced) this.#shapes.delete(id);
    this.#replaced.clear();
  }

  forgetModules(): void {
    this.seenProbes.clear();
    this.#modules.clear();
    this.#shapes.clear();
  }
}

/** What the runner and the watch plugin share about reach. */
import type { Config } from '@jest/types';
import { EventEmitter } from 'node:events';
import { projectId } from '../project-name';
import { SameTypesLedger } from './same-types';
import type { Shape } from './shape';
import type { UnsavedText } from '../unsaved';
import { getOrCreate } from '../../common/maps';

/** Asks the compiler what an edit has made of a module. */
export interface RecompileRequest {
  config: Config.ProjectConfig;
  path: string;
  source: string;
  /** The source as of the last change, where it is known. */
  before?: string;
  /** Another earlier text to compare the types with. */
  also?: string;
  /** A shape is made for each of these. */
  options: string[];
  /** Set where `source` is not what the disk has. */
  unsaved?: UnsavedText;
}

export interface Recompiled {
  shapes: Shape[];
  /** No type checker would judge an importer differently. */
  keepsTypes: boolean;
  /** As `keepsTypes`, but compared with the text `also`. */
  alsoKeepsTypes: boolean;
}

interface KnownModule {
  /** The text at the last change that the plugin has heard of, or else when the module was first loaded. */
  source?: string;
  /** The latest for each of `Shape.options`. */
  shapes: Map<string, Shape>;
}

export class ReachState extends EventEmitter<{
  unprobed: [path: string, reason: string];
  unmapped: [path: string];
}> {
  /** The plugin sets it where reach is switched on and can be had. */
  isRecording = false;
  /** The runner sets it. Undefined stands for a module that does not compile. */
  recompile?: (request: RecompileRequest) => Promise<Recompiled | undefined>;
  sameTypes = new SameTypesLedger();
  /** By id: the shapes of the run on unsaved text that is under way. They say nothing of the disk. */
  readonly unsavedShapes = new Map<string, Shape>();
  /** By test file: the ids of the modules whose probes it has seen. It runs those without them, until they are edited. */
  readonly seenProbes = new Map<string, string[]>();
  readonly #modules = new Map<string, KnownModule>();
  readonly #shapes = new Map<string, Shape>();

  readonly #replaced = new Set<string>();

  shapeById(id: string): Shape | undefined {
    return this.#shapes.get(id) ?? this.unsavedShapes.get(id);
  }

  moduleAt(project: Config.ProjectConfig, path: string): KnownModule {
    return getOrCreate(this.#modules, `${projectId(project)}\0${path}`, () => ({ shapes: new Map() }));
  }

  add(project: Config.ProjectConfig, shape: Shape): Shape {
    const known = this.moduleAt(project, shape.path);
    const last = known.shapes.get(shape.options);
    if (last?.id === shape.id) return last;
    if (last) this.#replaced.add(last.id);
    this.#replaced.delete(shape.id);
    if (known.source === undefined) this.sameTypes.note(projectId(project), shape.path, shape.source, false);
    known.source ??= shape.source;
    known.shapes.set(shape.options, shape);
    this.#shapes.set(shape.id, shape);
    return shape;
  }

  /** Call after a run. Until then, a test file that loaded an earlier version may still report on it. */
  forgetReplaced(): void {
    for (const id of this.#replaced) this.#shapes.delete(id);
    this.#replaced.clear();
  }

  forgetModules(): void {
    this.sameTypes = new SameTypesLedger();
    this.seenProbes.clear();
    this.#modules.clear();
    this.#shapes.clear();
  }
}

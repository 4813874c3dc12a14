import type { Config } from '@jest/types';
import { EventEmitter } from 'node:events';
import { relative } from 'node:path';
import { statsOf } from '../common/folders';
import { around } from '../common/patch';
import { guarded } from './guard';
import type { ChangeBatch, FileChange, HasteState } from './haste-changes';
import { holdBackLateDeletions } from './late-deletions';
import { requireFromJest } from './user-jest';

export interface WatchedProject {
  readonly config: Config.ProjectConfig;
  testPaths: string[];
  /** Jest's file map. It is undefined for a moment at the start, and always with a custom `hasteMapModulePath`. */
  haste?: HasteState;
}

interface FolderWatcher extends EventEmitter {
  /** Only the watcher that Jest uses on Linux and Windows without Watchman has this method. */
  watchdir?: (folder: string) => void;
}

interface HasteMap extends EventEmitter {
  build(): Promise<HasteState>;
  /**
   * Where Jest takes in changes on disk: this queue in later releases of Jest 30, and the watchers below before that.
   */
  _changeQueue?: { onChange(...change: unknown[]): void };
  _watchers?: FolderWatcher[];
}

/**
 * What the watcher knows about the project's files. Jest tells a plugin that something changed, but not what, so we
 * also listen to its file maps. The event `change` fires just before Jest reacts to the same change.
 */
export class WatchedFiles extends EventEmitter<{ ready: []; change: [WatchedProject, FileChange[]] }> {
  projects: WatchedProject[] = [];
  readonly #hasteMaps: HasteMap[] = [];
  readonly #prototype: Partial<HasteMap>;

  /**
   * Create this object while Jest loads its plugins. Right after that, Jest subscribes to one file map per project, in
   * order.
   */
  constructor() {
    super();
    this.#prototype = requireFromJest<{ default: { prototype: HasteMap } }>(
      'jest-haste-map',
    ).default.prototype;
    const adopt = (map: HasteMap) => guarded(() => this.#adopt(map));
    this.#prototype.on = function (this: HasteMap, event, listener) {
      if (event === 'change') adopt(this);
      return this.addListener(event, listener);
    };
  }

  /** Call after Jest has subscribed to its file maps. */
  async start(): Promise<void> {
    delete this.#prototype.on;
    for (const [index, map] of this.#hasteMaps.entries()) {
      const built = await map.build();
      map._watchers?.forEach(surviveVanishedFolders);
      const project = this.projects[index];
      if (project) project.haste ??= built;
    }
    this.emit('ready');
  }

  /**
   * The projects that have tests, or all projects if none has. A glob in `projects` may match folders with no tests,
   * and the runner of such a project does not matter.
   */
  get projectsInUse(): WatchedProject[] {
    const withTests = this.projects.filter(({ testPaths }) => testPaths.length > 0);
    return withTests.length > 0 ? withTests : this.projects;
  }

  setTestPaths(projects: { config: Config.ProjectConfig; testPaths: string[] }[]): void {
    for (const [index, { config, testPaths }] of projects.entries()) {
      (this.projects[index] ??= { config, testPaths }).testPaths = testPaths;
    }
  }

  /** Tells Jest of a change that its own file watcher has missed. */
  report(project: WatchedProject, { type, filePath }: FileChange): void {
    const map = this.#hasteMaps[this.projects.indexOf(project)];
    const { rootDir } = project.config;
    const stats = type === 'delete' ? undefined : statsOf(filePath);
    if (type !== 'delete' && !stats) return;
    const change = [type, relative(rootDir, filePath), rootDir, stats];
    if (map?._changeQueue) map._changeQueue.onChange(...change);
    else map?._watchers?.[0]?.emit('all', ...change);
  }

  #adopt(map: HasteMap): void {
    const index = this.#hasteMaps.push(map) - 1;
    holdBackLateDeletions(map, (change) => {
      const project = this.projects[index];
      if (project) this.report(project, change);
    });
    map.addListener('change', ({ eventsQueue, hasteFS, moduleMap }: ChangeBatch) => {
      const project = this.projects[index];
      if (!project) return;
      const before = project.haste?.hasteFS;
      project.haste = { hasteFS, moduleMap };
      guarded(() => this.emit('change', project, withReplacedAsChanged(eventsQueue, before, hasteFS)));
    });
  }
}

/**
 * Many editors save by putting a new file in the place of the old one, which some of Jest's watchers report as `add`, or
 * as `delete` and `add`. A file that Jest knew before and still knows has only changed.
 */
function withReplacedAsChanged(
  changes: FileChange[],
  before: HasteState['hasteFS'] | undefined,
  after: HasteState['hasteFS'],
): FileChange[] {
  return changes.map(({ filePath, type }) => ({
    filePath,
    type: before?.exists(filePath) && after.exists(filePath) ? 'change' : type,
  }));
}

/**
 * Before 30.5, Jest crashes if a new folder is gone again before Jest has begun to watch it, as a test's temporary folder
 * often is. All records would be lost with it.
 */
function surviveVanishedFolders(watcher: FolderWatcher): void {
  if (!watcher.watchdir) return;
  around(watcher, 'watchdir', (proceed) => {
    try {
      return proceed();
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'ENOENT') throw error;
      return undefined;
    }
  });
}

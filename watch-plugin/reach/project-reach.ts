import { existsSync } from 'node:fs';
import { readIfPresent } from '../../common/folders';
import { isWithin } from '../../protocol/paths';
import { projectId } from '../../session/project-name';
import type { ReachState } from '../../session/reach/reach';
import type { FileChange, WatchedProject } from '../../session/watched-files';
import type { ProjectDependencies } from '../project-dependencies';
import { ModuleEdit } from './edit';
import { Recordings } from './recordings';

/** Compiling more than this, as after a checkout, would hold up the marks for longer than it can save. */
const MOST_EDITS_FOLLOWED = 20;

/** Decides from what was recorded which of one project's test files a change reaches. */
export class ProjectReach {
  readonly recordings = new Recordings();

  constructor(
    private readonly project: WatchedProject,
    private readonly reach: ReachState,
    private readonly dependencies: ProjectDependencies,
    private readonly readByTransformers: ReadonlySet<string>,
  ) {}

  /** Call once for each batch, in order. `dependents` are the test files that it would outdate without reach. */
  async reachedBy(changes: FileChange[], dependents: string[]): Promise<string[]> {
    const files = [...new Set(changes.map(({ filePath }) => filePath))];
    if (files.length > MOST_EDITS_FOLLOWED || !files.every((file) => this.#wasEdited(file, changes))) {
      for (const file of files) this.#loseTrackOf(file);
      return dependents;
    }
    const reached: string[][] = [];
    for (const file of files) {
      const isModule = !this.project.testPaths.includes(file) && this.isOnlyModule(file);
      const edit = isModule ? await this.#editOf(file) : this.#loseTrackOf(file);
      const users = new Set(this.dependencies.testsThatUse([file]));
      const own = dependents.filter((each) => users.has(each));
      reached.push(edit ? this.testsReachedBy(edit, new Set(own)) : own);
    }
    return reached.flat();
  }

  /** The test files that may use a changed file in a way that neither imports nor probes show. */
  unseenUsersOf(changes: FileChange[]): string[] {
    if (changes.length === 0) return [];
    const concerns = (read: string) =>
      changes.some(
        ({ filePath, type }) => read === filePath || (type !== 'change' && isWithin(read, filePath)),
      );
    return this.project.testPaths.filter((file) =>
      this.recordings.of(file).some(({ startsProcesses, reads }) => startsProcesses || reads.some(concerns)),
    );
  }

  /** Whether the file runs nowhere but in the sandboxes of the tests, where probes see it. */
  isOnlyModule(file: string): boolean {
    const isUsedByJest = this.readByTransformers.has(file) || file in require.cache;
    return !isUsedByJest && this.dependencies.isOnlyModule(file);
  }

  /** A file that has come or gone may change what an import resolves to. One that was put in another's place does not. */
  #wasEdited(file: string, changes: FileChange[]): boolean {
    const wasThere =
      this.reach.moduleAt(this.project.config, file).source !== undefined ||
      changes.find(({ filePath }) => filePath === file)?.type !== 'add';
    return wasThere && existsSync(file);
  }

  /** Undefined where every test file that depends on the module has to run. */
  async #editOf(path: string): Promise<ModuleEdit | undefined> {
    const { config } = this.project;
    const known = this.reach.moduleAt(config, path);
    const [before, source] = [known.source, readIfPresent(path)];
    if (source === undefined) return this.#loseTrackOf(path);
    known.source = source;
    const options = [...known.shapes.keys()];
    const recompiled = await this.reach.recompile?.({ config, path, source, before, options });
    const shapes = recompiled?.shapes.map((shape) => this.reach.add(config, shape)) ?? [];
    const keepsTypes = recompiled?.keepsTypes ?? false;
    if (!keepsTypes) this.reach.sameTypes.changed(projectId(config), path, true);
    this.reach.sameTypes.note(projectId(config), path, source, keepsTypes);
    return keepsTypes ? new ModuleEdit(path, shapes) : undefined;
  }

  #loseTrackOf(path: string): undefined {
    const { config, testPaths } = this.project;
    this.reach.moduleAt(config, path).source = undefined;
    this.reach.sameTypes.changed(projectId(config), path, !testPaths.includes(path));
  }

  /** Jest's own selection holds for a file whose recording is not current, or does not show all that it did. */
  testsReachedBy(edit: ModuleEdit, dependents: Set<string>): string[] {
    const { recordings } = this;
    const mayMiss = (file: string) =>
      !recordings.isCurrent(file) ||
      recordings.of(file).some(({ startsProcesses, reads }) => startsProcesses || reads.includes(edit.path));
    return this.project.testPaths.filter(
      (file) =>
        (dependents.has(file) && mayMiss(file)) || recordings.of(file).some((run) => edit.reaches(run)),
    );
  }
}

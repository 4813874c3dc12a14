import { readFileSync } from 'node:fs';
import { isWithin } from '../../protocol/paths';
import { projectId } from '../../session/project-name';
import type { Reach } from '../../session/reach/reach';
import type { FileChange, WatchedProject } from '../../session/watched-files';
import { Edit } from './edit';
import { Recordings } from './recordings';

/** Decides from what was recorded which of one project's test files a change reaches. */
export class ProjectReach {
  readonly recordings = new Recordings();

  constructor(
    private readonly project: WatchedProject,
    private readonly reach: Reach,
  ) {}

  /** Whether the module was there at its last change, or has been loaded since. */
  knows(path: string): boolean {
    return this.reach.moduleAt(this.project.config, path).source !== undefined;
  }

  /** Call once for each change to a module. Undefined where every test file that depends on it has to run. */
  async editOf(path: string): Promise<Edit | undefined> {
    const { config } = this.project;
    const known = this.reach.moduleAt(config, path);
    const [before, source] = [known.source, sourceOf(path)];
    known.source = source;
    if (source === undefined) return this.skipEditOf(path);
    const options = [...known.shapes.keys()];
    const recompiled = await this.reach.recompile?.({ config, path, source, before, options });
    const shapes = recompiled?.shapes.map((shape) => this.reach.add(config, shape)) ?? [];
    const keepsTypes = recompiled?.keepsTypes ?? false;
    if (!keepsTypes) this.reach.sameTypes.changed(projectId(config), path, true);
    this.reach.sameTypes.note(projectId(config), path, source, keepsTypes);
    return keepsTypes ? new Edit(path, shapes) : undefined;
  }

  /** Call in its place for a change that is not compiled ahead of its run. */
  skipEditOf(path: string): undefined {
    const { config, testPaths } = this.project;
    this.reach.moduleAt(config, path).source = undefined;
    this.reach.sameTypes.changed(projectId(config), path, !testPaths.includes(path));
  }

  /** `dependents` are those that Jest's own selection would run. It holds for a file that has no current recording. */
  reachedBy(edit: Edit, dependents: string[]): string[] {
    const depends = new Set(dependents);
    const { recordings } = this;
    const mayMiss = (file: string) =>
      !recordings.isCurrent(file) ||
      recordings.of(file).some(({ startsProcesses, reads }) => startsProcesses || reads.includes(edit.path));
    return this.project.testPaths.filter(
      (file) => (depends.has(file) && mayMiss(file)) || recordings.of(file).some((run) => edit.reaches(run)),
    );
  }

  /** The test files that may use a changed file in a way that neither imports nor probes show. */
  unseenUsersOf(changes: FileChange[]): string[] {
    const concerns = (read: string) =>
      changes.some(
        ({ filePath, type }) => read === filePath || (type !== 'change' && isWithin(read, filePath)),
      );
    if (changes.length === 0) return [];
    return this.project.testPaths.filter((file) =>
      this.recordings.of(file).some(({ startsProcesses, reads }) => startsProcesses || reads.some(concerns)),
    );
  }
}

export function sourceOf(path: string): string | undefined {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    return undefined;
  }
}

import type { Config } from '@jest/types';
import { relative } from 'node:path';
import { getOrCreate } from '../common/maps';
import type { FileRef, RunRequest } from '../protocol/messages';
import { fileKey } from '../protocol/results';
import { plainTitle } from '../protocol/selection';

/** Jest 27 calls the id `name`. */
export const projectId = (project: Config.ProjectConfig): string =>
  project.id ?? (project as { name?: string }).name;

/** Returns the project's display name, or else its folder. Two projects may have the same name: see ProjectNames. */
export function projectName(project: Config.ProjectConfig, globalConfig: Config.GlobalConfig): string | null {
  if (project.displayName) return plainTitle(project.displayName.name);
  if (!globalConfig.projects?.length) return null;
  const folder = relative(globalConfig.rootDir, project.rootDir).replaceAll('\\', '/');
  return folder || `project-${projectId(project).slice(0, 6)}`;
}

/**
 * Gives each project's copy of a test file a FileRef of its own. If projects with the same name share a file, the later
 * ones are called `name #2` and so on. The numbers are given out file by file, because Jest does not show a reporter
 * its list of projects.
 */
export class ProjectNames {
  readonly #idByFileKey = new Map<string, string>();

  constructor(private readonly config: Config.GlobalConfig) {}

  refOf(project: Config.ProjectConfig, file: string): FileRef {
    const name = projectName(project, this.config);
    if (!this.config.projects?.length) return { file, project: name };
    const id = projectId(project);
    for (let nth = 1; ; nth++) {
      const ref = { file, project: nth === 1 ? name : `${name} #${nth}` };
      if (getOrCreate(this.#idByFileKey, fileKey(ref), () => id) === id) return ref;
    }
  }

  /**
   * Returns the request with project ids in place of project names. The circus wrapper needs ids, because it sees only
   * its own project and so cannot work out the number in a name.
   */
  withIds(request: RunRequest): RunRequest {
    const files = request.files?.map(({ project, ...selection }) => ({
      ...selection,
      project: project && (this.#idByFileKey.get(fileKey({ file: selection.file, project })) ?? project),
    }));
    return { ...request, files };
  }
}

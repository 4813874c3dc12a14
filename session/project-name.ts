import type { Config } from '@jest/types';
import { relative } from 'node:path';
import { getOrCreate } from '../common/maps';
import type { FileRef, RunRequest } from '../protocol/messages';
import { fileKey } from '../protocol/results';
import { plainTitle } from '../protocol/selection';

/** Jest 27 calls the id `name`. */
export const projectId = (project: Config.ProjectConfig): string =>
  project.id ?? (project as { name?: string }).name;

/** The display name, or else the project's folder. Two projects may have the same: see ProjectNames. */
export function projectName(project: Config.ProjectConfig, globalConfig: Config.GlobalConfig): string | null {
  if (project.displayName) return plainTitle(project.displayName.name);
  if (!globalConfig.projects?.length) return null;
  const folder = relative(globalConfig.rootDir, project.rootDir).replaceAll('\\', '/');
  return folder || `project-${projectId(project).slice(0, 6)}`;
}

/**
 * Gives each project's copy of a test file a ref of its own. Where projects of one name share a file, the later ones
 * are `name #2` and so on. That is settled file by file, because Jest shows a reporter no list of its projects.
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

  /** The request as the agent needs it, which sees only its own project and so cannot number it. */
  withIds(request: RunRequest): RunRequest {
    const files = request.files?.map(({ project, ...selection }) => ({
      ...selection,
      project: project && (this.#idByFileKey.get(fileKey({ file: selection.file, project })) ?? project),
    }));
    return { ...request, files };
  }
}

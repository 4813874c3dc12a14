import type { Config } from '@jest/types';
import { relative } from 'node:path';

/** The display name, or else something that tells this project from the config's others. */
export function projectName(project: Config.ProjectConfig, globalConfig: Config.GlobalConfig): string | null {
  if (project.displayName) return project.displayName.name;
  if (!globalConfig.projects?.length) return null;
  const folder = relative(globalConfig.rootDir, project.rootDir).replaceAll('\\', '/');
  // Jest 27 calls the id `name`.
  const id = project.id ?? (project as { name?: string }).name;
  return folder || `project-${id.slice(0, 6)}`;
}

import { join, relative, sep } from 'node:path';
import { isInNodeModules } from '../common/folders';
import { linesToAdd, wrapperLines } from './config-edit';
import type { ResolvedConfig } from './resolve-config';

/** How to add jest-tether where a wrapper has given Jest the config `resolved`. */
export function wrapperAdvice({ configFlag }: ResolvedConfig, folder: string): string {
  const source = configFlag?.file;
  if (source && !isInNodeModules(source)) {
    return `That config is in ${relative(folder, source)}. ${linesToAdd(source)}`;
  }
  const specifier = source?.split(`${sep}node_modules${sep}`).at(-1)?.replaceAll(sep, '/');
  const lines = wrapperLines(join(folder, 'jest.config.js'), 'config', specifier);
  return `To keep the wrapper's config, extend it in a jest.config.js, as its manual says, and wrap the result:\n\n${lines}`;
}

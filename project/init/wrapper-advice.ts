import { join, relative, sep } from 'node:path';
import { isInNodeModules } from '../../common/folders';
import { entryName } from '../resolved-config/parts';
import type { ResolvedConfig } from '../resolved-config/resolve-config';
import { linesToAdd, wrapperLines } from './config-edit';

const specifierOf = (file: string) => file.split(`${sep}node_modules${sep}`).at(-1)?.replaceAll(sep, '/');

/**
 * Returns advice on how to add jest-tether and still keep `resolved`, the config that a wrapper program gives Jest.
 * `changed` names the options that would otherwise be lost.
 */
export function wrapperAdvice(resolved: ResolvedConfig, folder: string, changed: string[] = []): string {
  if (changed.length > 0 && changed.every((name) => name === 'reporters' || name === 'watchPlugins')) {
    const lists = changed.map(
      (name) =>
        `${name}: ${resolved.globalConfig[name]?.map((entry) => specifierOf(entryName(entry))).join(', ')}`,
    );
    return `A list in your config replaces the wrapper's. Put the wrapper's entries in yours, then run init again:\n\n${lists.join('\n')}\n`;
  }
  const source = resolved.configFlag?.file;
  if (source && !isInNodeModules(source)) {
    return `That config is in ${relative(folder, source)}. ${linesToAdd(source)}`;
  }
  const lines = wrapperLines(join(folder, 'jest.config.js'), 'config', source && specifierOf(source));
  return `To keep the wrapper's config, extend it in a jest.config.js, as its manual says, and wrap the result:\n\n${lines}`;
}

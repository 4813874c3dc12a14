/** The files of this package that a Jest config can name. All bundles are in one folder. */
import { basename, join } from 'node:path';
import { isOurBundle } from '../../common/bundles';

export type Entry = 'reporter' | 'watch-plugin' | 'runner';

export const entryPath = (name: Entry | 'circus-wrapper'): string => join(__dirname, `${name}.cjs`);

/** Returns whether a name in a config refers to the given entry, in this copy of the package or in another copy. */
export function isEntry(name: Entry, specifier: string): boolean {
  if (specifier === `jest-tether/${name}`) return true;
  return basename(specifier) === `${name}.cjs` && isOurBundle(specifier);
}

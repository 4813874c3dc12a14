import { dirname } from 'node:path';

/** A path and the folders above it. Looking these up is quicker than comparing a file with each of many paths. */
export function lineage(path: string): string[] {
  return dirname(path) === path ? [path] : [path, ...lineage(dirname(path))];
}

/** Path comparisons. They go by the look of a path, since a container's paths may be of another platform. */
import { posix, win32 } from 'node:path';

const flavourOf = (path: string) => (/^([a-z]:|\\\\)/i.test(path) ? win32 : posix);

/** The names that lead from `folder` down to `path`: none for the folder itself, undefined for a path outside it. */
function stepsFrom(folder: string, path: string): string[] | undefined {
  const flavour = flavourOf(folder);
  if (flavour !== flavourOf(path)) return undefined;
  const relative = flavour.relative(folder, path);
  if (relative === '') return [];
  const steps = relative.split(flavour.sep);
  return steps[0] === '..' || flavour.isAbsolute(relative) ? undefined : steps;
}

export const isWithin = (folder: string, path: string): boolean => stepsFrom(folder, path) !== undefined;

export const overlap = (a: string, b: string): boolean => isWithin(a, b) || isWithin(b, a);

/** Where `path` would be if the folder `from` were at `to`. Undefined for anything but an absolute path in `from`. */
export function rebase(path: string, from: string, to: string): string | undefined {
  const steps = flavourOf(path).isAbsolute(path) ? stepsFrom(from, path) : undefined;
  return steps && flavourOf(to).join(to, ...steps);
}

/** Finds out which packages a monorepo declares to npm, Yarn, Bun, pnpm, Lerna or Rush. */
import { existsSync } from 'node:fs';
import { join, posix, relative, sep } from 'node:path';
import { ancestorsOf, textWithoutBom } from '../common/folders';
import { manifestIn } from '../common/manifest';
import { getOrCreate } from '../common/maps';
import { messageOf } from '../protocol/tether-error';
import { isObject, readSettingsFile, cannotRead } from './settings-file';

/** The files that declare packages, each with a function that takes the list of packages from the parsed file. */
const PACKAGE_LISTS: Record<string, (settings: Record<string, unknown>) => unknown> = {
  'package.json': ({ workspaces }) => (isObject(workspaces) ? workspaces.packages : workspaces),
  'pnpm-workspace.yaml': ({ packages }) => packages,
  'lerna.json': ({ packages }) => packages,
  'rush.json': ({ projects }) =>
    Array.isArray(projects)
      ? projects.map((project: unknown) => (isObject(project) ? project.projectFolder : project))
      : projects,
};
export const declaresPackages = (name: string): boolean => Object.hasOwn(PACKAGE_LISTS, name);

/** Whether the folder looks like the root of a monorepo. This is a quick check that does not validate the files. */
export const declaresWorkspace = (folder: string): boolean =>
  manifestIn(folder).workspaces !== undefined ||
  Object.keys(PACKAGE_LISTS).some(
    (name) => name !== 'package.json' && /packages|projects|lerna/.test(textWithoutBom(join(folder, name))),
  );

const LERNA_DEFAULT = ['packages/*'];

interface Declaration {
  /** The globs that are not negated. */
  globs: string[];
  /** `path` is relative to the declaring folder, with forward slashes. */
  includes: (path: string) => boolean;
}

/** Caches each folder's declarations and never reads them again, so use a new instance for each search. */
export class Workspaces {
  /** The error for each file or folder that could not be read, and that may therefore hide packages. */
  readonly unreadable = new Map<string, string>();
  readonly #declarations = new Map<string, Promise<Declaration[]>>();

  async isRoot(folder: string): Promise<boolean> {
    return (await this.#declaredIn(folder)).length > 0;
  }

  /** Whether a folder above this one declares it as a package. */
  hasMember(folder: string): Promise<boolean> {
    return this.#someAbove(folder, ({ includes }, path) => includes(path));
  }

  /** Whether people work on this package: it has its own installation, or is an Nx project or a member of a workspace. */
  async isInUse(folder: string): Promise<boolean> {
    const has = (name: string) => existsSync(join(folder, name));
    if (!has('package.json') || ['node_modules', '.pnp.cjs', 'project.json'].some(has)) return true;
    return this.hasMember(folder);
  }

  /** Whether a glob spells out the folder's name, as `fixtures/*` does, so that packages may lie below it. */
  isNamedInGlob(folder: string): Promise<boolean> {
    return this.#someAbove(folder, ({ globs }, path) =>
      globs.some((glob) => glob.split(/[/{},(|)]/).includes(posix.basename(path))),
    );
  }

  async #someAbove(folder: string, test: (declared: Declaration, path: string) => boolean): Promise<boolean> {
    for (const root of ancestorsOf(folder).slice(1)) {
      const path = relative(root, folder).replaceAll(sep, '/');
      if ((await this.#declaredIn(root)).some((declared) => test(declared, path))) return true;
    }
    return false;
  }

  #declaredIn(root: string): Promise<Declaration[]> {
    return getOrCreate(this.#declarations, root, () => this.#read(root));
  }

  async #read(root: string): Promise<Declaration[]> {
    const declarations: Declaration[] = [];
    for (const [name, listIn] of Object.entries(PACKAGE_LISTS)) {
      const file = join(root, name);
      try {
        const settings = await readSettingsFile(file);
        // Lerna follows the package manager's list, where there is one.
        const fallback = name === 'lerna.json' && declarations.length === 0 ? LERNA_DEFAULT : undefined;
        const list = settings && (listIn(settings) ?? fallback);
        if (list !== undefined) declarations.push(await declarationOf(list, file));
      } catch (error) {
        this.unreadable.set(file, messageOf(error));
      }
    }
    return declarations;
  }
}

async function declarationOf(list: unknown, file: string): Promise<Declaration> {
  if (!Array.isArray(list) || !list.every((entry) => typeof entry === 'string')) {
    throw cannotRead(file, `its packages are ${JSON.stringify(list)}, where a list of globs is expected`);
  }
  const garbled = list.find((glob) => glob.includes('\uFFFD'));
  if (garbled) throw cannotRead(file, `"${garbled}" is not saved as UTF-8`);

  const { default: picomatch } = await import('picomatch');
  // Package managers match globs against the path of package.json, so `!**/test/**` also excludes the folder `test`.
  const manifestOf = (folder: string) => posix.join(folder, 'package.json').normalize();
  const matches = (glob: string, path: string) =>
    picomatch.isMatch(manifestOf(path), manifestOf(glob), { windows: false });

  const globs: string[] = [];
  let negated: string[] = [];
  for (const entry of list) {
    const negationCount = /^!*/.exec(entry)?.[0].length ?? 0;
    const glob = entry.slice(negationCount).replaceAll('\\', '/').replace(/^\/+/, '');
    if (negationCount % 2 === 1) negated.push(glob);
    else {
      globs.push(glob);
      // npm drops a negated glob when a later entry matches it.
      if (file.endsWith('package.json')) negated = negated.filter((earlier) => !matches(earlier, glob));
    }
  }
  const anyMatches = (candidates: string[], path: string) => candidates.some((glob) => matches(glob, path));
  return { globs, includes: (path) => anyMatches(globs, path) && !anyMatches(negated, path) };
}

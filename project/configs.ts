/** Finds Jest configs on disk, without running any of them. */
import { existsSync } from 'node:fs';
import { readdir } from 'node:fs/promises';
import { basename, join, resolve } from 'node:path';
import { findUp, isFile, textWithoutBom } from '../common/folders';
import { CONFIG_NAMES } from '../common/jest-files';
import { manifestIn } from '../common/manifest';
import { messageOf, TetherError } from '../protocol/tether-error';
import { isCreateReactApp } from './package-json';
import { flagValue, jestCallsIn, testCallIn, type JestCall } from './scripts/jest-call';
import { cannotRead } from './settings-file';
import { declaresPackages, type Workspaces } from './workspaces';

/** Returns the folder at which Jest stops when it searches upwards from `start` for a config. */
export const projectFolderOf = (start: string): string | undefined =>
  findUp(resolve(start), 'package.json', ...CONFIG_NAMES);

export interface JestConfig {
  /** The config file. This is a package.json if that holds the config, or if Jest runs without a config. */
  file: string;
  /** Where to start Jest: the nearest folder with a package.json or a jest.config.*. */
  folder: string;
  /** Whether Jest, started in `folder`, reads this file with no `--config`. */
  isDefault: boolean;
}

/**
 * Matches the names of non-default configs, such as jest.config.e2e.js, jest.e2e.config.ts and NestJS's jest-e2e.json.
 */
const NON_DEFAULT_CONFIG_NAME = /^(jest[.-](.+[.-])?config([.-].+)?\.([cm]?[jt]s|json)|jest-.+\.json)$/;
const ONLY_FOR_OTHER_CONFIGS = /[.-](base|common|shared|preset|d|schema|results?|report|output)\./;
export const SKIPPED_FOLDER = /^(\..*|dist|coverage|__fixtures__|fixtures|__mocks__|__snapshots__)$/;

/**
 * Returns the configs that Jest would pick up in exactly this folder. Jest refuses to start if there is more than one.
 */
export function defaultConfigsIn(folder: string): string[] {
  const files = CONFIG_NAMES.map((name) => join(folder, name)).filter(isFile);
  const { jest } = manifestIn(folder);
  if (jest) files.push(resolve(folder, typeof jest === 'string' ? jest : 'package.json'));
  return [...new Set(files)];
}

/** The text of the config that a plain `jest` reads in the folder, without its line comments. */
export function defaultConfigText(folder: string): string {
  const [file] = defaultConfigsIn(folder);
  if (!file) return '';
  return basename(file) === 'package.json'
    ? JSON.stringify(manifestIn(folder).jest)
    : textWithoutBom(file).replace(/^\s*\/\/.*/gm, '');
}

export const configHasProjects = (folder: string): boolean =>
  /\bprojects["']?\s*[:,]/.test(defaultConfigText(folder));

/** The file that a call's `--config` names. */
export function configNamedBy(call: JestCall | undefined, folder: string): string | undefined {
  const flag = call && flagValue(call, '--config', '-c');
  const file = flag && resolve(folder, flag);
  return file && isFile(file) ? file : undefined;
}

/** The config that the `test` script, or else a plain `jest`, reads when started in `start`. */
export function configFor(start: string): JestConfig {
  const folder = projectFolderOf(start);
  if (!folder) {
    throw new TetherError(
      `No package.json or Jest config is in ${start} or above it. Go to your project first.`,
    );
  }
  return configOfCall(testCallIn(folder), folder);
}

/** The config that a script's call of Jest reads. */
export function configOfCall(call: JestCall | undefined, folder: string): JestConfig {
  const manifest = manifestIn(folder);
  if (isCreateReactApp(manifest)) return { file: join(folder, 'package.json'), folder, isDefault: true };
  const defaults = defaultConfigsIn(folder);
  const named = configNamedBy(call, folder);
  if (named) return { file: named, folder, isDefault: defaults.length === 1 && defaults[0] === named };
  if (defaults.length > 1) {
    const names = defaults.map((file) => basename(file)).join(' and ');
    throw new TetherError(`${folder} has a Jest config in ${names}. Jest takes only one: remove the others.`);
  }
  return { file: defaults[0] ?? join(folder, 'package.json'), folder, isDefault: true };
}

/**
 * Finds every config in and below `root`. A folder's configs come before those of its subfolders. A file may be listed
 * more than once, because packages may share it.
 */
export async function findJestConfigs(root: string, workspaces: Workspaces): Promise<JestConfig[]> {
  const found = await search(root, root, workspaces);
  return found.filter(({ file, folder }, index) => {
    const earlier = found.slice(0, index).filter((other) => other.file === file);
    if (earlier.some((other) => other.folder === folder)) return false;
    return earlier.length === 0 || jestCallsIn(folder).length > 0;
  });
}

async function search(here: string, enclosing: string, workspaces: Workspaces): Promise<JestConfig[]> {
  const entries = await readdir(here, { withFileTypes: true }).catch(async (error: unknown) => {
    // Only a workspace's folder is reported. Other unreadable folders, such as a database's, are unlikely to hold
    // tests.
    if ((await workspaces.hasMember(here)) || (await workspaces.isNamedInGlob(here))) {
      workspaces.unreadable.set(here, cannotRead(here, messageOf(error)).message);
    }
    return [];
  });
  const names = entries.map((entry) => entry.name).sort();
  const isProject = names.some((name) => name === 'package.json' || CONFIG_NAMES.includes(name));
  const isWorkspaceRoot = names.some(declaresPackages) && (await workspaces.isRoot(here));
  const folder = isProject ? here : enclosing;
  const others = names.filter(
    (name) => NON_DEFAULT_CONFIG_NAME.test(name) && !ONLY_FOR_OTHER_CONFIGS.test(name),
  );
  const found = [
    ...(isProject ? projectConfigs(here) : []),
    ...others.map((name) => ({ file: join(here, name), folder, isDefault: false })),
  ];

  // A workspace's package may have the name of a folder that is usually skipped, or lie in one.
  const isSearched = async (below: string) => {
    if (!SKIPPED_FOLDER.test(basename(below)) || (await workspaces.isNamedInGlob(below))) return true;
    // Within a package, such a folder is build output. It may hold a copy of package.json, which a `**` glob matches
    // too.
    if (isProject && !isWorkspaceRoot) return false;
    return existsSync(join(below, 'package.json')) && workspaces.hasMember(below);
  };
  const nested = entries
    .filter((entry) => entry.isDirectory() && entry.name !== 'node_modules')
    .map(({ name }) => join(here, name))
    .map(async (below) => ((await isSearched(below)) ? search(below, folder, workspaces) : []));
  return [...found, ...(await Promise.all(nested)).flat()];
}

function projectConfigs(folder: string): JestConfig[] {
  const manifest = manifestIn(folder);
  const scriptConfigs = jestCallsIn(folder).map(({ call }) => configNamedBy(call, folder));
  const named = scriptConfigs.filter((file) => file !== undefined);
  const defaults = defaultConfigsIn(folder);
  const runsWithoutConfig =
    scriptConfigs.includes(undefined) || (named.length === 0 && manifest.devDependencies?.jest !== undefined);
  if (defaults.length === 0 && runsWithoutConfig) defaults.push(join(folder, 'package.json'));
  return [...defaults, ...named].map((file) => ({
    file,
    folder,
    isDefault: defaults.length === 1 && file === defaults[0],
  }));
}

/** What a folder's package.json and installed packages say. */
import { existsSync, readFileSync, realpathSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

export interface Manifest {
  version?: string;
  type?: string;
  packageManager?: string;
  jest?: unknown;
  scripts?: Record<string, unknown>;
  dependencies?: Record<string, string>;
  devDependencies?: Record<string, string>;
}

/** Empty where the folder has no package.json that can be read. */
export function manifestIn(folder: string): Manifest {
  try {
    const text = readFileSync(join(folder, 'package.json'), 'utf8');
    return (JSON.parse(text.replace(/^\uFEFF/, '')) as Manifest | null) ?? {};
  } catch {
    return {};
  }
}

export const scriptOf = ({ scripts }: Manifest, name: string): string =>
  typeof scripts?.[name] === 'string' ? scripts[name] : '';

export const dependsOn = (manifest: Manifest, name: string): boolean =>
  (manifest.dependencies?.[name] ?? manifest.devDependencies?.[name]) !== undefined;

/** CRACO and react-app-rewired build on Create React App's Jest config, and so have its limits. */
export const CREATE_REACT_APP_TEST = /\b(react-scripts|craco|react-app-rewired)\b[^&|;]*? test\b/;

export const isCreateReactApp = (manifest: Manifest): boolean =>
  CREATE_REACT_APP_TEST.test(scriptOf(manifest, 'test'));

/** The folder and those above it, nearest first. */
export function ancestorsOf(folder: string): string[] {
  const parent = dirname(folder);
  return parent === folder ? [folder] : [folder, ...ancestorsOf(parent)];
}

/** The folder of an installed package, as code in `from` would find it. */
export function findPackage(name: string, from: string): string | undefined {
  const found = ancestorsOf(from)
    .map((folder) => join(folder, 'node_modules', name))
    .find((folder) => existsSync(join(folder, 'package.json')));
  if (found) return realpathSync(found);
  if (!process.versions.pnp) return undefined;
  try {
    return dirname(createRequire(join(from, 'package.json')).resolve(`${name}/package.json`));
  } catch {
    return undefined;
  }
}

/** Packages under Plug'n'Play can be seen only from within Yarn, so there the manifest's word is taken. */
export function isInstalled(name: string, from: string): boolean {
  if (findPackage(name, from)) return true;
  const folders = ancestorsOf(from);
  return (
    folders.some((folder) => existsSync(join(folder, '.pnp.cjs'))) &&
    folders.some((folder) => dependsOn(manifestIn(folder), name))
  );
}

const ADD_BY_LOCK_FILE = {
  'pnpm-lock.yaml': 'pnpm add --save-dev',
  'yarn.lock': 'yarn add --dev',
  'package-lock.json': 'npm install --save-dev',
};

export function installCommand(name: string, from: string): string {
  const [command = ADD_BY_LOCK_FILE['package-lock.json']] = ancestorsOf(from).flatMap((folder) =>
    Object.entries(ADD_BY_LOCK_FILE).flatMap(([lock, add]) => (existsSync(join(folder, lock)) ? [add] : [])),
  );
  return `${command} ${name}`;
}

/** Says what a package.json declares, and finds the packages that are installed for it. */
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { ancestorsOf, findUp } from '../common/folders';
import { type Manifest, manifestIn } from '../common/manifest';
import { realPath } from '../protocol/paths';

export const scriptOf = ({ scripts }: Manifest, name: string): string =>
  typeof scripts?.[name] === 'string' ? scripts[name] : '';

export const dependsOn = (manifest: Manifest, name: string): boolean =>
  (manifest.dependencies?.[name] ?? manifest.devDependencies?.[name]) !== undefined;

/** CRACO and react-app-rewired build on Create React App's Jest config, and so have its limits. */
export const CREATE_REACT_APP_TEST = /\b(react-scripts|craco|react-app-rewired)\b[^&|;]*? test\b/;

export const isCreateReactApp = (manifest: Manifest): boolean =>
  CREATE_REACT_APP_TEST.test(scriptOf(manifest, 'test'));

/** The folder of an installed package, as code in `from` would find it. */
export function findPackage(name: string, from: string): string | undefined {
  const found = ancestorsOf(from)
    .map((folder) => join(folder, 'node_modules', name))
    .find((folder) => existsSync(join(folder, 'package.json')));
  if (found) return realPath(found);
  if (!process.versions.pnp) return undefined;
  try {
    return dirname(createRequire(join(from, 'package.json')).resolve(`${name}/package.json`));
  } catch {
    return undefined;
  }
}

export const plugAndPlayRoot = (folder: string): string | undefined => findUp(folder, '.pnp.cjs', '.pnp.js');

/** Under Plug'n'Play, only a process that Yarn started can see packages, so a declared dependency counts as installed. */
export function isInstalled(name: string, from: string): boolean {
  if (findPackage(name, from)) return true;
  return (
    plugAndPlayRoot(from) !== undefined &&
    ancestorsOf(from).some((folder) => dependsOn(manifestIn(folder), name))
  );
}

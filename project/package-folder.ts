/** What the files in and above a folder say about how its scripts are run. */
import { existsSync } from 'node:fs';
import { join, relative, sep } from 'node:path';
import { ancestorsOf } from '../common/folders';
import { manifestIn, readText } from './package-json';

export type PackageManager = 'npm' | 'pnpm' | 'yarn';
const LOCK_FILES = { 'pnpm-lock.yaml': 'pnpm', 'yarn.lock': 'yarn', 'package-lock.json': 'npm' } as const;

export function packageManagerOf(folder: string): PackageManager {
  for (const candidate of ancestorsOf(folder)) {
    const declared = /^(npm|pnpm|yarn)@/.exec(manifestIn(candidate).packageManager ?? '')?.[1];
    const locked = Object.entries(LOCK_FILES).find(([file]) => existsSync(join(candidate, file)))?.[1];
    const found = (declared as PackageManager | undefined) ?? locked;
    if (found) return found;
  }
  return 'npm';
}

const ADD_COMMANDS = { npm: 'npm install --save-dev', pnpm: 'pnpm add --save-dev', yarn: 'yarn add --dev' };

export const installCommand = (name: string, folder: string): string =>
  `${ADD_COMMANDS[packageManagerOf(folder)]} ${name}`;

/** The value of a top-level key in the nearest .npmrc or .yarnrc.yml. */
export function rcValue(
  folder: string,
  file: string,
  key: string,
): { value: string; folder: string } | undefined {
  const line = new RegExp(`^${key}\\s*[=:]\\s*(["']?)(.+?)\\1\\s*$`, 'm');
  for (const candidate of ancestorsOf(folder)) {
    const value = line.exec(readText(join(candidate, file)))?.[2];
    if (value) return { value, folder: candidate };
  }
  return undefined;
}

function workspaceGlobs(root: string): string[] {
  const { workspaces } = manifestIn(root) as { workspaces?: string[] | { packages?: string[] } };
  const listed = readText(join(root, 'pnpm-workspace.yaml')).matchAll(/^\s*-\s*['"]?([^'"#\s]+)/gm);
  const globs = [
    Array.isArray(workspaces) ? workspaces : workspaces?.packages,
    [...listed].map((line) => line[1]),
  ];
  return globs.flat().filter((glob) => typeof glob === 'string');
}

function matchesGlob(glob: string, path: string): boolean {
  const wildcards: Record<string, string> = { '**': '.*', '*': '[^/]*' };
  const source = glob
    .replace(/^\.\/|\/$/g, '')
    .replace(/\*\*?|[^\w/]/g, (part) => wildcards[part] ?? `\\${part}`);
  return new RegExp(`^${source}$`).test(path);
}

/** Whether a package is one that people work on: installed by itself, an Nx project or a workspace's member. */
export function isInUse(folder: string): boolean {
  const has = (name: string) => existsSync(join(folder, name));
  if (!has('package.json') || ['node_modules', '.pnp.cjs', 'project.json'].some(has)) return true;
  return ancestorsOf(folder).some((root) =>
    workspaceGlobs(root).some((glob) => matchesGlob(glob, relative(root, folder).replaceAll(sep, '/'))),
  );
}

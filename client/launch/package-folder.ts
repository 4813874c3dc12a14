/** What the files in and above a folder say about how its scripts are run. */
import { existsSync, readFileSync } from 'node:fs';
import { join, relative, resolve, sep } from 'node:path';
import { ancestorsOf, manifestIn, scriptOf } from '../setup/package-json';
import type { ScriptContext } from './jest-call';

export type PackageManager = 'npm' | 'pnpm' | 'yarn';
const LOCK_FILES = { 'pnpm-lock.yaml': 'pnpm', 'yarn.lock': 'yarn', 'package-lock.json': 'npm' } as const;

/** Empty where the file is missing or unreadable. */
export function readText(file: string): string {
  try {
    return readFileSync(file, 'utf8').replace(/^\uFEFF/, '');
  } catch {
    return '';
  }
}

export function scriptContext(folder: string): ScriptContext {
  const manifest = manifestIn(folder);
  return {
    scripts: Object.fromEntries(
      Object.keys(manifest.scripts ?? {}).map((name) => [name, scriptOf(manifest, name)]),
    ),
    startsJest: (file) => /(require\(|from )['"]jest(-cli)?['"]/.test(readText(resolve(folder, file))),
  };
}

/** The nearest folder that holds one of the names. */
export const findUp = (folder: string, ...names: string[]): string | undefined =>
  ancestorsOf(folder).find((candidate) => names.some((name) => existsSync(join(candidate, name))));

export const plugAndPlayRoot = (folder: string): string | undefined => findUp(folder, '.pnp.cjs', '.pnp.js');

export function packageManagerOf(folder: string): PackageManager {
  for (const candidate of ancestorsOf(folder)) {
    const declared = /^(npm|pnpm|yarn)@/.exec(manifestIn(candidate).packageManager ?? '')?.[1];
    const locked = Object.entries(LOCK_FILES).find(([file]) => existsSync(join(candidate, file)))?.[1];
    const found = (declared as PackageManager | undefined) ?? locked;
    if (found) return found;
  }
  return 'npm';
}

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

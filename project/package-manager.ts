/** Finds out which package manager a folder uses, and what that manager's settings say about how scripts are run. */
import { parse as parseIni } from 'ini';
import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { ancestorsOf } from '../common/folders';
import { manifestIn } from '../common/manifest';
import { findOnPath, kindOf, systemShell, type Shell } from './scripts/shell';
import type { Dialect } from './scripts/shell-syntax';
import { readSettingsFile } from './settings-file';
import { readBytes } from './text-file';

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

/** Returns the setting from the nearest .npmrc that has it, with each `${NAME}` filled in as npm does. */
export function npmSetting(key: string, folder: string, env: NodeJS.ProcessEnv): string | undefined {
  const files = [...ancestorsOf(folder), homedir()].map((candidate) => join(candidate, '.npmrc'));
  for (const file of files.filter(existsSync)) {
    const value: unknown = parseIni(String(readBytes(file)))[key];
    if (typeof value !== 'string' || !value) continue;
    return value.replace(
      /\$\{([^${}?]+)(\?)?\}/g,
      (written, name: string, isOptional) => env[name] ?? (isOptional ? '' : written),
    );
  }
  return undefined;
}

/** Yarn 2 and later run scripts in a POSIX shell of their own, on Windows too. */
export const hasYarnShell = (folder: string): boolean =>
  packageManagerOf(folder) === 'yarn' &&
  ancestorsOf(folder).some(
    (each) =>
      existsSync(join(each, '.yarnrc.yml')) || /^yarn@(?!1\.)/.test(manifestIn(each).packageManager ?? ''),
  );

/** Returns the shell that runs the folder's scripts. If `script-shell` names a missing shell, that setting is ignored. */
export function scriptShell(folder: string, env = process.env): Shell {
  const named = env.npm_config_script_shell || npmSetting('script-shell', folder, env);
  const path = named && !hasYarnShell(folder) && findOnPath(named, env);
  return path ? { path, args: [] } : systemShell();
}

/** The syntax in which the folder's scripts are written. */
export const scriptDialect = (folder: string): Dialect =>
  process.platform === 'win32' && kindOf(scriptShell(folder)) === 'cmd' && !hasYarnShell(folder)
    ? 'cmd'
    : 'posix';

/** Returns the file of the Yarn release that `yarnPath` names, in the nearest .yarnrc.yml that sets it. */
export async function pinnedYarn(folder: string): Promise<string | undefined> {
  for (const candidate of ancestorsOf(folder)) {
    const { yarnPath } = (await readSettingsFile(join(candidate, '.yarnrc.yml'))) ?? {};
    if (typeof yarnPath === 'string') return resolve(candidate, yarnPath);
  }
  return undefined;
}

/** Which package manager a folder uses, and what its settings say about how scripts are run. */
import { parse as parseIni } from 'ini';
import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { ancestorsOf } from '../common/folders';
import { manifestIn } from './package-json';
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

/** The `node-options` of the nearest .npmrc that has them, with each `${NAME}` filled in as npm does. */
export function npmrcNodeOptions(folder: string, env: NodeJS.ProcessEnv): string | undefined {
  const files = ancestorsOf(folder).map((candidate) => join(candidate, '.npmrc'));
  for (const file of files.filter(existsSync)) {
    const options: unknown = parseIni(String(readBytes(file)))['node-options'];
    if (typeof options !== 'string' || !options) continue;
    return options.replace(
      /\$\{([^${}?]+)(\?)?\}/g,
      (written, name: string, isOptional) => env[name] ?? (isOptional ? '' : written),
    );
  }
  return undefined;
}

/** The file of the Yarn release that the nearest .yarnrc.yml with a `yarnPath` names. */
export async function pinnedYarn(folder: string): Promise<string | undefined> {
  for (const candidate of ancestorsOf(folder)) {
    const { yarnPath } = (await readSettingsFile(join(candidate, '.yarnrc.yml'))) ?? {};
    if (typeof yarnPath === 'string') return resolve(candidate, yarnPath);
  }
  return undefined;
}

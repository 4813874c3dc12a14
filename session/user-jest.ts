/** The Jest that loaded us. Its packages are the only ones that fit it, so we never bring our own. */
import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { loadedJestCore } from '../config/loaded-jest';

let fromCore: NodeJS.Require | undefined;

function core(): NodeJS.Require {
  if (fromCore) return fromCore;
  const file = loadedJestCore();
  // Under a wrapper that bundles or hides @jest/core, the project's own Jest is the best guess.
  return (fromCore = createRequire(file ?? resolveChain(`${process.cwd()}/`, 'jest', '@jest/core')));
}

/** Follows dependencies one by one, as pnpm and Plug'n'Play demand. */
export const resolveChain = (from: string, ...names: string[]): string =>
  names.reduce((parent, name) => createRequire(parent).resolve(name), from);

/** `name` must be a dependency of @jest/core. */
export const resolveFromJest = (name: string): string => core().resolve(name);

export const requireFromJest = <T>(name: string): T => core()(name) as T;

export const jestVersion = (): string => requireFromJest<{ version: string }>('../package.json').version;

export const jestMajor = (): number => Number.parseInt(jestVersion(), 10);

export const jestCoreFolder = (): string => dirname(core().resolve('../package.json'));

/**
 * Gives access to the Jest that loaded us. Only its own packages are sure to fit it, so we never bring our own copies.
 */
import { createRequire } from 'node:module';
import { dirname, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import type { JestHello } from '../protocol/messages';
import { loadedJestCore } from './config/loaded-jest';

let fromCore: NodeJS.Require | undefined;

function core(): NodeJS.Require {
  if (fromCore) return fromCore;
  const file = loadedJestCore();
  // Under a wrapper that bundles or hides @jest/core, the project's own Jest is the best guess.
  return (fromCore = createRequire(file ?? resolveChain(`${process.cwd()}/`, 'jest', '@jest/core')));
}

/** Resolves each package from the one before it, as pnpm and Plug'n'Play require. */
export const resolveChain = (from: string, ...names: string[]): string =>
  names.reduce((parent, name) => createRequire(parent).resolve(name), from);

/** Resolves a package of the user's Jest. `name` must be a dependency of @jest/core. */
export const resolveFromJest = (name: string): string => core().resolve(name);

export const requireFromJest = <T>(name: string): T => core()(name) as T;

export const jestVersion = (): string => requireFromJest<{ version: string }>('../package.json').version;

export const jestMajor = (): number => Number.parseInt(jestVersion(), 10);

/** Returns whether the current call of `callee` came directly from @jest/core. */
export function isCalledByJestCore(callee: (...args: never[]) => unknown): boolean {
  // A config may have set either of these two properties, as a loader of TypeScript configs does.
  // eslint-disable-next-line @typescript-eslint/unbound-method -- it is only put back
  const { prepareStackTrace, stackTraceLimit } = Error;
  const call: { stack?: string } = {};
  Error.stackTraceLimit = 1;
  Error.prepareStackTrace = (_error, [caller]) => caller?.getFileName() ?? '';
  try {
    Error.captureStackTrace(call, callee);
    return call.stack?.startsWith(dirname(core().resolve('../package.json'))) === true;
  } finally {
    Object.assign(Error, { prepareStackTrace, stackTraceLimit });
  }
}

/**
 * Describes how Jest was started, going by this process's command line. A wrapper that calls Jest's API may have passed
 * other arguments.
 */
export function howJestWasStarted(): NonNullable<JestHello['start']> {
  const args = process.argv.slice(2);
  const options = { config: { type: 'string', short: 'c' } } as const;
  const { config } = parseArgs({ args, strict: false, options }).values;
  // The flag may also hold a whole config as JSON, and Jest accepts `-c=FILE`.
  const namesFile = typeof config === 'string' && !config.startsWith('{');
  return { cwd: process.cwd(), args, configFile: namesFile ? resolve(config.replace(/^=/, '')) : undefined };
}

/** Returns the entry point of the @babel/parser that Jest itself depends on, so that we need not bundle another. */
export const usersParserPath = (): string =>
  resolveChain(resolveFromJest('@jest/transform'), '@babel/core', '@babel/parser');

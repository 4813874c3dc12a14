/**
 * The launch folder is a private folder for one start of Jest. Its files pass information between the editor and the
 * preload, which is our script that Node loads before Jest.
 */
import { basename, delimiter, join } from 'node:path';
import type { RunRequest } from '../protocol/messages';
import { pathVariable } from './environment';

/** The environment variable that holds the path of the launch folder. */
export const LAUNCH_FOLDER = 'JEST_TETHER_LAUNCH';
/** The environment variable that holds the option which, in NODE_OPTIONS, loads the preload. */
export const PRELOAD_OPTION = 'JEST_TETHER_PRELOAD';

/**
 * The tests that a Jest under a debugger should run. The `run-start` event carries the `id`, as it does for a command.
 */
export type DebugPlan = RunRequest & { id?: string };

/** Options that are passed in a file, because a wrapper may refuse or drop flags, and cmd.exe may mangle them. */
export interface LaunchOptions {
  /** Set for a Jest that runs once, under a debugger. */
  debug?: { plan: DebugPlan; testNamePattern?: string };
  /** If true, Jest only prints the test files that the script would run. */
  listsTests?: boolean;
}

export const launchPaths = (folder: string) => ({
  options: join(folder, 'options.json'),
  /** The preload creates this file when Jest begins to read its config. */
  started: join(folder, 'started'),
  /** This folder comes first on the PATH. It holds shims, which are programs that restore the preload. */
  bin: join(folder, 'bin'),
  addonCopies: join(folder, 'addons'),
  /** On Windows, a pipe that is open for as long as the supervisor lives. */
  lifeline: `\\\\.\\pipe\\${basename(folder)}`,
});

/** Returns the folders of the PATH, except the launch folder's `bin`. */
export const pathFoldersWithoutShims = (env: NodeJS.ProcessEnv, folder: string): string[] =>
  env[pathVariable(env)]?.split(delimiter).filter((each) => each !== launchPaths(folder).bin) ?? [];

export function withShims(env: NodeJS.ProcessEnv, folder: string): NodeJS.ProcessEnv {
  const others = pathFoldersWithoutShims(env, folder);
  // If there is no PATH, the system searches a default one. Setting a PATH here would replace that default.
  return others.length === 0
    ? env
    : { ...env, [pathVariable(env)]: [launchPaths(folder).bin, ...others].join(delimiter) };
}

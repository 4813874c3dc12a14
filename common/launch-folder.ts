/** A private folder for one start of Jest, whose files pass information between the editor and the preload. */
import { basename, delimiter, join } from 'node:path';
import type { RunRequest } from '../protocol/messages';
import { pathVariable } from './environment';

/** The variable that names it. */
export const LAUNCH_FOLDER = 'JEST_TETHER_LAUNCH';
/** The variable that holds the option for NODE_OPTIONS which loads the preload. */
export const PRELOAD_OPTION = 'JEST_TETHER_PRELOAD';

/** What a Jest under a debugger is to run. Its `run-start` names the `id`, as it would that of a command. */
export type DebugPlan = RunRequest & { id?: string };

/** What would otherwise be flags, which a wrapper may refuse or drop, and cmd.exe may mangle. */
export interface LaunchOptions {
  /** For a Jest that runs once, under a debugger. */
  debug?: { plan: DebugPlan; testNamePattern?: string };
  /** Jest only prints the test files that the script would run. */
  listsTests?: boolean;
}

export const launchPaths = (folder: string) => ({
  options: join(folder, 'options.json'),
  /** The preload makes it when Jest begins to read its config. */
  started: join(folder, 'started'),
  /** First on the PATH, with programs that bring the preload back. */
  bin: join(folder, 'bin'),
  addonCopies: join(folder, 'addons'),
  /** On Windows, a pipe that is open for as long as the supervisor lives. */
  lifeline: `\\\\.\\pipe\\${basename(folder)}`,
});

/** The folders of the PATH, without the launch folder's. */
export const pathWithout = (env: NodeJS.ProcessEnv, folder: string): string[] =>
  env[pathVariable(env)]?.split(delimiter).filter((each) => each !== launchPaths(folder).bin) ?? [];

export function withShims(env: NodeJS.ProcessEnv, folder: string): NodeJS.ProcessEnv {
  const others = pathWithout(env, folder);
  // With no PATH, the system searches a default one, which ours must not displace.
  return others.length === 0
    ? env
    : { ...env, [pathVariable(env)]: [launchPaths(folder).bin, ...others].join(delimiter) };
}

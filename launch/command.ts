/** Turns a set-up into the command, folder and environment that start its Jest. */
import { existsSync } from 'node:fs';
import { join, relative } from 'node:path';
import { TetherError } from '../protocol/tether-error';
import type { JestCall } from '../project/jest-call';
import { npmrcNodeOptions } from '../project/package-manager';
import {
  isSystemProgram,
  NO_SIDE_EFFECTS,
  ProgramMissing,
  scriptEnvironment,
  stepCommand,
} from '../project/script-command';
import { inShell, quote, scriptShell, type Invocation, type Shell } from '../project/shell';
import type { Setup } from './setups';

export interface JestCommand {
  /** Shell text that starts Jest and accepts appended flags. */
  text: string;
  shell: Shell;
  cwd: string;
  /** The whole environment. It holds the NODE_OPTIONS of the script, so a preload or a debugger can add to them. */
  env: NodeJS.ProcessEnv;
  /** The text is the user's own, and how it reaches Jest cannot be seen. */
  isUnknownWrapper: boolean;
  dashedFlags: boolean;
}

/** For a set-up that no script starts. */
export function plainCall({ cwd, config }: Setup): JestCall {
  const flag = config ? ` --config ${quote(relative(cwd, config), scriptShell())}` : '';
  return { text: `jest${flag}`, args: [] };
}

export async function jestCommand(setup: Setup, editorEnv = process.env): Promise<JestCommand> {
  const { cwd, script, call, settings } = setup;
  const { command, shell, dashedFlags } = settings;
  if (!existsSync(cwd)) throw new TetherError(`The folder ${cwd} does not exist. Correct jestTether.cwd.`);
  const options = { cwd, script, shell, env: editorEnv, extraEnv: settings.env };

  // A script that sets NODE_OPTIONS would drop our preload, so then only its Jest step is run.
  const dropsPreload = call && (call.nodeOptions ?? npmrcNodeOptions(cwd, editorEnv)) !== undefined;
  if (command && !dropsPreload) {
    const text = command.replace(/^npm (t|test|run(-script)? \S+)$/, '$& --');
    const env = await scriptEnvironment(text, options);
    return { text, env, cwd, dashedFlags, shell: shell ?? scriptShell(), isUnknownWrapper: !call };
  }
  // A script's Jest step, rather than `npm test`, whose hooks and other steps may build, lint or run tests.
  const step = await stepCommand(call ?? plainCall(setup), options).catch((error: unknown) => {
    throw error instanceof ProgramMissing ? withRemedyInSettings(error) : error;
  });
  return { ...step, cwd, dashedFlags, shell: scriptShell(), isUnknownWrapper: false };
}

function withRemedyInSettings({ program, message }: ProgramMissing): TetherError {
  return new TetherError(
    isSystemProgram(program)
      ? `${program} is on neither the editor's PATH nor your shell's. Install it, or set jestTether.shell to the shell that has it.`
      : `${message} Or set jestTether.command.`,
  );
}

/** Flags in camel case, spelled as the command takes them. */
export const spelledFlags = ({ dashedFlags }: Pick<JestCommand, 'dashedFlags'>, flags: string[]): string[] =>
  flags.map((flag) =>
    dashedFlags ? flag.replace(/^--\w+/, (name) => name.replace(/[A-Z]/g, '-$&').toLowerCase()) : flag,
  );

/** What to spawn for the command with `flags` appended. */
export function invocationOf(command: JestCommand, flags: string[]): Invocation {
  const words = spelledFlags(command, flags).map((flag) => quote(flag, command.shell));
  return inShell(command.shell, [command.text, ...words].join(' '));
}

/**
 * The environment in which the command's Jest loads the parts in the folder `bundles` (config/preload.ts).
 * With `owner` it becomes a watcher that runs only on command. Without, it runs once, whatever its script says.
 */
export function tetheredEnv(
  { env }: Pick<JestCommand, 'env'>,
  bundles: string,
  owner?: string,
): NodeJS.ProcessEnv {
  const preload = `--require ${JSON.stringify(join(bundles, 'preload.cjs'))}`;
  return {
    ...NO_SIDE_EFFECTS,
    ...env,
    NODE_OPTIONS: `${preload} ${env.NODE_OPTIONS ?? ''}`.trim(),
    JEST_TETHER: 'on',
    JEST_TETHER_OWNER: owner,
  };
}

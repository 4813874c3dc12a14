/** Turns a set-up into the command, folder and environment that start its Jest. No flag is ever added to the command. */
import { existsSync } from 'node:fs';
import { relative } from 'node:path';
import { spelledAsOnDisk } from '../../protocol/paths';
import { TetherError } from '../../protocol/tether-error';
import { npmSetting, scriptShell } from '../package-manager';
import {
  isSystemProgram,
  ProgramMissing,
  scriptEnvironment,
  stepCommand,
  type ShellCommand,
} from '../scripts/script-command';
import type { ScriptStep } from '../scripts/script-steps';
import { kindOf, quote, systemShell } from '../scripts/shell';
import type { Setup } from '../setups/setups';

/** Returns a direct call of `jest`, for a set-up that no script starts. */
export function plainCall({ cwd, config }: Setup): ScriptStep {
  const flag = config ? ` --config ${quote(relative(cwd, config), kindOf(scriptShell(cwd)))}` : '';
  return { text: `jest${flag}` };
}

function optionsOf({ cwd, script, call, settings }: Setup, env: NodeJS.ProcessEnv) {
  if (!existsSync(cwd)) throw new TetherError(`The folder ${cwd} does not exist. Correct jestTether.cwd.`);
  // If the folder were spelled with both `c:` and `C:`, Node would load each of Jest's modules twice.
  return {
    cwd: spelledAsOnDisk(cwd),
    script: call?.script ?? script,
    shell: settings.shell,
    env,
    extraEnv: settings.env,
  };
}

/**
 * Whether the command in the settings is run as the user wrote it. A script that sets NODE_OPTIONS may drop our
 * preload, so in that case only its Jest step is run.
 */
export const runsAsWritten = ({ cwd, call, settings }: Setup, env: NodeJS.ProcessEnv): boolean =>
  Boolean(settings.command) &&
  !(call && (call.nodeOptions ?? npmSetting('node-options', cwd, env)) !== undefined);

export async function jestCommand(setup: Setup, editorEnv = process.env): Promise<ShellCommand> {
  const { command: text, shell = systemShell() } = setup.settings;
  // Only the script's Jest step is run, because the hooks and other steps of `npm test` may build, lint or run tests.
  if (!text || !runsAsWritten(setup, editorEnv))
    return commandFor(setup.call ?? plainCall(setup), setup, editorEnv);
  const options = optionsOf(setup, editorEnv);
  return { text, shell, cwd: options.cwd, env: await scriptEnvironment(text, options), assigned: [] };
}

/** Returns the command that runs one step of the set-up's script, which need not be its Jest step. */
export const commandFor = (
  step: ScriptStep,
  setup: Setup,
  editorEnv: NodeJS.ProcessEnv,
): Promise<ShellCommand> =>
  stepCommand(step, optionsOf(setup, editorEnv)).catch((error: unknown) => {
    throw error instanceof ProgramMissing ? withRemedyInSettings(error) : error;
  });

function withRemedyInSettings({ program, message }: ProgramMissing): TetherError {
  return new TetherError(
    isSystemProgram(program)
      ? `${program} is on neither the editor's PATH nor your shell's. Install it, or set jestTether.shell to the shell that has it.`
      : `${message} Or set jestTether.command.`,
  );
}

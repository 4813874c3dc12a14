/** Runs the hooks and steps that a script has before Jest, such as `pretest`. They run only when the user asks. */
import { commandFor, runsAsWritten } from '../launch/command';
import type { LaunchHost } from '../launch/launch';
import { stepFailure } from '../launch/start-failure';
import { SupervisedProcess } from '../launch/supervised-process';
import { NO_SIDE_EFFECTS } from '../scripts/script-command';
import type { ScriptStep } from '../scripts/script-steps';
import { inShell } from '../scripts/shell';
import type { Setup } from './setups';

export const skippedStepOf = (setup: Setup, env: NodeJS.ProcessEnv): ScriptStep | undefined =>
  runsAsWritten(setup, env) ? undefined : setup.call?.skipped;

/** Rejects with the step's own error output if the step fails. */
export async function runSkippedStep(
  step: ScriptStep,
  setup: Setup,
  host: Omit<LaunchHost, 'client'>,
  signal: AbortSignal,
): Promise<void> {
  const { text, shell, cwd, env } = await commandFor(step, setup, host.env);
  if (signal.aborted) return;
  host.onOutput(setup, `> ${text}\n  in ${cwd}\n`);
  const command = { ...inShell(shell, text, cwd), cwd, env: { ...NO_SIDE_EFFECTS, ...env } };
  const supervised = new SupervisedProcess(command, host.bundles, (output) => host.onOutput(setup, output));
  signal.addEventListener('abort', () => void supervised.stop());
  const exitCode = await supervised.ended;
  if (exitCode !== 0 && !signal.aborted) throw stepFailure(text, exitCode, supervised.tail);
}

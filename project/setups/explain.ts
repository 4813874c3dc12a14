/** Says which command an editor would run in a folder, and why that one. */
import { relative } from 'node:path';
import { messageOf } from '../../protocol/tether-error';
import { jestCommand, runsAsWritten } from '../launch/command';
import { scriptContext } from '../scripts/script-steps';
import { folderSettingsIn } from '../settings/settings';
import { findSetups, type Setup } from './setups';
import { skippedStepOf } from './skipped-steps';

export interface Explanation {
  message: string;
  /** No Jest would start. */
  isFailure?: boolean;
}

export async function explainSetups(root: string): Promise<Explanation[]> {
  let setups: Setup[];
  try {
    const settings = await folderSettingsIn(root);
    if (!settings.common.enable)
      return [{ message: 'The editor starts no Jest: .vscode/settings.json switches it off.' }];
    setups = (await findSetups(root, settings)).filter(({ isFixture }) => !isFixture);
  } catch (error) {
    return [{ message: `The editor would start no Jest. ${messageOf(error)}`, isFailure: true }];
  }
  if (setups.length === 0)
    return [
      { message: 'The editor would start no Jest: no script, config or package shows one.', isFailure: true },
    ];
  const explanations: Explanation[] = [];
  for (const setup of setups) explanations.push(await explain(setup, root));
  return explanations;
}

async function explain(setup: Setup, root: string): Promise<Explanation> {
  const place = relative(root, setup.cwd) ? ` in ${relative(root, setup.cwd)}` : '';
  try {
    const { text, env, assigned } = await jestCommand(setup);
    const variables = assigned.map((name) => ` with ${name}=${env[name]}`).join(',');
    const when = setup.isInRunAll
      ? ''
      : ', only for files that you name and that the test script does not run';
    const skipped = skippedStepOf(setup, process.env);
    const offer = skipped ? ` It runs \`${skipped.text}\`, which comes before, only when you ask.` : '';
    return {
      message: `The editor would run \`${text}\`${variables}${place}${when}.\n${reasonFor(setup)}${offer}`,
    };
  } catch (error) {
    return { message: `The editor could not start Jest${place}. ${messageOf(error)}`, isFailure: true };
  }
}

function reasonFor(setup: Setup): string {
  const { cwd, script, call, config, isSecondaryConfig, settings } = setup;
  if (runsAsWritten(setup, process.env)) return 'That is the command in .vscode/settings.json.';
  if (settings.command)
    return 'That is the Jest step of the command in .vscode/settings.json, which sets NODE_OPTIONS.';
  const { test } = scriptContext(cwd).scripts;
  const instead =
    isSecondaryConfig || setup.isOfTestScript || script === 'test'
      ? ''
      : test
        ? `The test script, \`${test}\`, does another job. `
        : 'There is no test script. ';
  if (!call)
    return (
      instead + (config ? 'No script names this config.' : 'No script starts Jest with its default config.')
    );
  const reasons = {
    jest: `That is the step of the ${script} script that starts Jest.`,
    wrapper: `That is the step of the ${script} script whose program refers to Jest. It runs as written.`,
    unknown: `No step of the ${script} script shows Jest, so what may start it runs as written.`,
  };
  return instead + reasons[call.sign];
}

import { basename, relative } from 'node:path';
import type { InitChange, InitPlan } from '../../project/init/init';
import {
  archiveInstallCommand,
  installPackage,
  VENDORED_ARCHIVE,
} from '../../project/setups/install-package';
import type { Setup } from '../../project/setups/setups';
import { messageOf } from '../../protocol/tether-error';
import { asLabel } from '../text';
import type { Tools } from './command-step';
import { Aborted, choose, showing, withProgress } from './prompts';

const STEP = 'Your terminal';

const SKIP = { label: 'Leave it as it is' };

/**
 * Offers to install the package. Resolves to whether it may be installed now, in which case the change to the config is
 * planned again.
 */
async function offerInstall(setup: Setup, { bundles, carriedPackage, output }: Tools): Promise<boolean> {
  const command = archiveInstallCommand(setup.cwd);
  const install = {
    label: 'Install it now',
    description: `writes ${VENDORED_ARCHIVE}, for you to commit`,
    detail: asLabel(command),
  };
  const host = { bundles, env: process.env, onOutput: output.write };
  for (let question = `${setup.name} needs the package jest-tether`; ;) {
    const answer = await choose(STEP, question, [install, { label: 'I have installed it myself' }, SKIP]);
    if (answer !== install) return answer !== SKIP;
    try {
      await withProgress(`Running "${command}"`, (signal) =>
        installPackage(carriedPackage, setup, host, signal),
      );
      return true;
    } catch (error) {
      if (error instanceof Aborted) throw error;
      output.write(setup, `\n${messageOf(error)}\n`);
      output.show();
      question = 'The install failed. The output below says why.';
    }
  }
}

async function askAboutPlan(
  plan: InitPlan,
  setup: Setup,
  tools: Tools,
  planAgain: () => Promise<InitChange[]>,
): Promise<InitChange[]> {
  const name = relative(setup.cwd, plan.file);
  const withDiff = <T>(question: () => Promise<T>) =>
    plan.kind === 'change' ? showing(`${basename(name)}.diff`, plan.diff, question) : question();
  if (plan.install) return (await withDiff(() => offerInstall(setup, tools))) ? planAgain() : [];
  if (plan.kind === 'nothing-to-do') return [];
  if (plan.kind === 'by-hand') {
    await showing('by hand.txt', plan.instructions, () =>
      choose(STEP, `${name} has to be changed by hand`, [SKIP]),
    );
    return [];
  }
  const answer = await withDiff(() => choose(STEP, `Change ${name}?`, [{ label: 'Make this change' }, SKIP]));
  return answer === SKIP ? [] : [plan];
}

/** Shows the changes that `jest-tether init` would make, and resolves to those that the user accepts. */
export async function initStep(setups: Setup[], tools: Tools): Promise<InitChange[]> {
  const yes = {
    label: 'Show the change to the Jest config',
    description: 'the same as: jest-tether init',
  };
  const no = { label: 'No, leave the Jest config alone', description: 'the editor starts a Jest of its own' };
  if (
    (await choose(STEP, 'Should a Jest that you start in a terminal show in the editor too?', [no, yes])) ===
    no
  )
    return [];

  // This module is imported late, because it loads a parser that would slow the extension's activation.
  const { planInit } = await import('../../project/init/init');
  const changes: InitChange[] = [];
  for (const setup of setups) {
    const review = async (): Promise<InitChange[]> => {
      let plan: InitPlan;
      try {
        plan = await planInit(
          setup.config ? { file: setup.config, folder: setup.cwd, isDefault: false } : setup.cwd,
        );
      } catch (error) {
        await choose(STEP, setup.name, [{ ...SKIP, detail: asLabel(messageOf(error)) }]);
        return [];
      }
      return changes.some(({ file }) => file === plan.file) ? [] : askAboutPlan(plan, setup, tools, review);
    };
    changes.push(...(await review()));
  }
  return changes;
}

import { basename, relative } from 'node:path';
import type { Setup } from '../../launch/setups';
import type { InitChange, InitPlan } from '../../setup/init';
import { messageOf } from '../../protocol/tether-error';
import { asLabel } from '../text';
import { choose, showing } from './prompts';

const STEP = 'Your terminal';

async function decide(
  plan: InitPlan,
  { cwd }: Setup,
  again: () => Promise<InitChange[]>,
): Promise<InitChange[]> {
  if (plan.kind === 'nothing-to-do') return [];
  const name = relative(cwd, plan.file);
  const skip = { label: 'Leave it as it is' };
  if (plan.kind === 'by-hand') {
    await showing('by hand.txt', plan.instructions, () =>
      choose(STEP, `${name} has to be changed by hand`, [skip]),
    );
    return [];
  }
  const { install } = plan;
  const accept = install
    ? { label: 'Check again', detail: asLabel(`First run this in ${cwd}: ${install}`) }
    : { label: 'Make this change' };
  const question = install ? 'This change needs the package jest-tether' : `Change ${name}?`;
  const answer = await showing(`${basename(name)}.diff`, plan.diff, () =>
    choose(STEP, question, [accept, skip]),
  );
  if (answer === skip) return [];
  return install ? again() : [plan];
}

/** The changes of `jest-tether init` that the user has seen and accepted. */
export async function initStep(setups: Setup[]): Promise<InitChange[]> {
  const yes = {
    label: 'Show the change to the Jest config',
    description: 'the same as: npx jest-tether init',
  };
  const no = { label: 'No, leave the Jest config alone', description: 'the editor starts a Jest of its own' };
  if (
    (await choose(STEP, 'Should a Jest that you start in a terminal show in the editor too?', [no, yes])) ===
    no
  )
    return [];

  // Imported late, because it loads a parser that would slow the extension's activation.
  const { planInit } = await import('../../setup/init');
  const changes: InitChange[] = [];
  for (const setup of setups) {
    const review = async (): Promise<InitChange[]> => {
      let plan: InitPlan;
      try {
        plan = await planInit(
          setup.config ? { file: setup.config, folder: setup.cwd, isDefault: false } : setup.cwd,
        );
      } catch (error) {
        await choose(STEP, setup.name, [{ label: 'Leave it as it is', detail: asLabel(messageOf(error)) }]);
        return [];
      }
      return changes.some(({ file }) => file === plan.file) ? [] : decide(plan, setup, review);
    };
    changes.push(...(await review()));
  }
  return changes;
}

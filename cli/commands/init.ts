import { relative } from 'node:path';
import { createInterface } from 'node:readline';
import { applyInit, editsOf, planInit, type InitPlan } from '../../project/init/init';
import { configsOfTestScript } from '../../project/scripts/test-script';
import { messageOf, TetherError } from '../../protocol/tether-error';
import type { ParsedArguments } from '../arguments';
import { print } from '../output';

const REACH_OFFER =
  'To have `jest --watch` rerun only the test files that an edit reaches, and keep their results on disk, run `jest-tether init --reach`.';

const nameOf = ({ file }: { file: string }): string => relative(process.cwd(), file);

export async function init({ options: { yes, json, reach } }: ParsedArguments): Promise<number> {
  const plans: InitPlan[] = [];
  for (const config of await configsOfTestScript(process.cwd()))
    plans.push(await planInit(config, { reach }));
  const install = plans.find((plan) => plan.install)?.install;
  if (install)
    throw new TetherError(
      `The project does not have the package. Run \`${install}\` first.`,
      'not-installed',
    );

  const changes = plans.filter((plan) => plan.kind === 'change');
  const byHand = plans.flatMap((plan) => (plan.kind === 'by-hand' ? plan.instructions : []));
  const diff = changes.map((change) => change.diff).join('');
  if (changes.length > 0) {
    if (!json) print(diff);
    const names = changes.flatMap(editsOf).map(nameOf).join(', ');
    if (!yes && (json || !process.stdin.isTTY || !(await confirm(`Write ${names}?`))))
      throw new TetherError(
        'Nothing was changed. To make the change with no question, add --yes.',
        'cancelled',
      );
  }

  // The exit handler undoes a change that is still being checked, and a signal alone would skip that handler.
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.once(signal, () => process.exit(2));
  const written: string[] = [];
  for (const change of changes) {
    try {
      await applyInit(change);
      written.push(...editsOf(change).map(nameOf));
    } catch (error) {
      if (plans.length === 1) throw error;
      byHand.push(`In ${nameOf({ file: change.config.folder }) || '.'}: ${messageOf(error)}`);
    }
  }
  const wrote = written.length > 0 ? [`Wrote ${written.join(', ')}.`] : [];
  if (byHand.length > 0) throw new TetherError([...wrote, ...byHand].join('\n\n'), 'by-hand');

  const files = plans.map(({ file }) => file);
  const report = {
    file: files[0],
    files: files.length > 1 ? files : undefined,
    changed: written.length > 0,
    diff: diff || undefined,
  };
  const summary =
    written.length > 0
      ? `${wrote.join('')} Start Jest anew in watch mode. \`jest-tether doctor\` checks the set-up.${reach ? '' : `\n${REACH_OFFER}`}`
      : `${plans.map(nameOf).join(', ')} ${plans.length > 1 ? 'have' : 'has'} jest-tether already.`;
  print(json ? JSON.stringify(report) : summary);
  return 0;
}

/** Asks a yes-or-no question in the terminal. Ctrl+C and Ctrl+D mean no. */
function confirm(question: string): Promise<boolean> {
  const terminal = createInterface({ input: process.stdin, output: process.stdout });
  return new Promise((answer) => {
    terminal.on('close', () => answer(false));
    terminal.question(`${question} [Y/n] `, (text) => {
      answer(/^(y|yes|)$/i.test(text.trim()));
      terminal.close();
    });
  });
}

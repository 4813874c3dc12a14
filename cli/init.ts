import { relative } from 'node:path';
import { createInterface } from 'node:readline';
import { applyInit, editsOf, planInit } from '../setup/init';
import { TetherError } from '../protocol/tether-error';
import type { ParsedArguments } from './arguments';
import { print } from './output';

export async function init({ options: { yes, json } }: ParsedArguments): Promise<number> {
  const plan = await planInit(process.cwd());
  const name = relative(process.cwd(), plan.file);
  if (plan.install) {
    throw new TetherError(
      `The project does not have the package. Run \`${plan.install}\` first.`,
      'not-installed',
    );
  }
  if (plan.kind === 'by-hand') throw new TetherError(plan.instructions, 'by-hand');
  if (plan.kind === 'nothing-to-do') {
    print(json ? JSON.stringify({ file: plan.file, changed: false }) : `${name} has jest-tether already.`);
    return 0;
  }

  const names = editsOf(plan)
    .map(({ file }) => relative(process.cwd(), file))
    .join(', ');
  if (!json) print(plan.diff);
  if (!yes && (json || !process.stdin.isTTY || !(await agrees(`Write ${names}?`)))) {
    throw new TetherError(
      'Nothing was changed. To make the change with no question, add --yes.',
      'cancelled',
    );
  }
  // The exit handler undoes a change that is still being checked, and a signal alone would skip that handler.
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.once(signal, () => process.exit(2));
  await applyInit(plan);
  const next = 'Start Jest anew in watch mode. `jest-tether doctor` checks the set-up.';
  print(
    json ? JSON.stringify({ file: plan.file, changed: true, diff: plan.diff }) : `Wrote ${names}. ${next}`,
  );
  return 0;
}

/** Ctrl+C and Ctrl+D mean no. */
function agrees(question: string): Promise<boolean> {
  const terminal = createInterface({ input: process.stdin, output: process.stdout });
  return new Promise((answer) => {
    terminal.on('close', () => answer(false));
    terminal.question(`${question} [Y/n] `, (text) => {
      answer(/^(y|yes|)$/i.test(text.trim()));
      terminal.close();
    });
  });
}

/** The command line, as whole processes. */
import assert from 'node:assert/strict';
import { setTimeout as pause } from 'node:timers/promises';
import { onTestEnd } from '../test/support/cleanup';
import type { Running } from '../test/support/project';
import { BETWEEN_CLICKS_MS, median, ms, ratio, sideBySide, table, time } from './measure';
import { generate, MAJORS, STOCK } from './projects';

const ROUNDS = 7;

const passes = async (running: Running) => assert.equal((await running).code, 0);

export async function shell(): Promise<void> {
  const row = table('Project', 'Jest', '`jest FILE`', '`jest-tether run FILE`', 'Faster');
  let status: number[] = [];
  for (const kind of ['plain JS', 'ts-jest'] as const) {
    for (const major of MAJORS) {
      const { project, testFile } = generate(major, kind, kind === 'ts-jest' ? 1500 : 50, 10);
      onTestEnd(() => project.cli(['stop']));
      const sides = [
        () => project.jest([...STOCK, testFile]),
        () => project.cli(['run', '--start', testFile]),
      ];
      for (const side of sides) await passes(side());
      const times: number[][] = [[], []];
      for (let round = 0; round < ROUNDS; round++) {
        for (const [index, side] of sides.entries()) {
          await pause(BETWEEN_CLICKS_MS);
          times[index].push(await time(() => passes(side())));
        }
      }
      const [stock, ours] = times.map(median);
      row(kind, major, ms(stock), ms(ours), ratio(stock / ours));
      await pause(BETWEEN_CLICKS_MS);
      if (status.length === 0) {
        project.write({ 'node_modules/empty.js': '' });
        const empty = () => passes(project.node(['node_modules/empty.js']));
        status = await sideBySide(31, empty, () => passes(project.cli(['status'])));
      }
      await project.cli(['stop']);
    }
  }
  console.log(
    `\nAn empty Node program: ${ms(status[0])}. \`status\`: ${ms(status[1])} (${ratio(status[1] / status[0], 2)}).`,
  );
}

/** The same work at sizes ten times apart. `run` fails unless every result arrives. */
import assert from 'node:assert/strict';
import { setTimeout as pause } from 'node:timers/promises';
import type { TetherClient } from '../client/tether-client';
import { runCleanups } from '../test/support/cleanup';
import { watcherOf } from '../test/support/project';
import { BETWEEN_CLICKS_MS, mb, memoryOf, ms, ratio, sideBySide, table, time, watch } from './measure';
import { generate, generateTable } from './projects';

const SIZES = [
  ['200 files', 5000, () => generate(30, 'plain JS', 200, 25)],
  ['2,000 files', 50_000, () => generate(30, 'plain JS', 2000, 25)],
  ['One table', 500, () => generateTable(30, 500)],
  ['One table', 5000, () => generateTable(30, 5000)],
] as const;

const passedIn = ({ model }: TetherClient) =>
  model.files().flatMap((ref) => model.get(ref)?.tests.filter(({ status }) => status === 'passed') ?? [])
    .length;

/** Both watchers are up at once, and take turns. */
export async function oneRow(): Promise<void> {
  const ordinary = await watch(generate(30, 'plain JS', 20, 5));
  const long = await watch(generateTable(30, 5000));
  await long.run({}, 5000);
  await ordinary.click();
  const wait = () => pause(BETWEEN_CLICKS_MS);
  const [, test, , row] = await sideBySide(7, wait, ordinary.click, wait, long.click);
  table('An ordinary test', 'One row of 5,000', 'Ratio')(ms(test), ms(row), ratio(row / test));
}

export async function scale(): Promise<void> {
  const row = table('Project', 'Results', 'Run all', 'Watcher and workers', 'Late client', 'One click');
  for (const [name, tests, create] of SIZES) {
    const sample = create();
    const { terminal, client, run, click } = await watch(sample, ['--maxWorkers=2']);
    const all = await time(() => run({}, tests));
    const memory = memoryOf(terminal.pid);
    assert.equal(passedIn(client), tests);
    const late = await time(async () => {
      const another = await sample.project.connect();
      await watcherOf(another);
      assert.equal(passedIn(another), tests);
      await another.close();
    });
    const [, oneClick] = await sideBySide(5, () => pause(BETWEEN_CLICKS_MS), click);
    row(name, tests.toLocaleString('en'), ms(all), mb(memory), ms(late), ms(oneClick));
    await runCleanups();
  }
}

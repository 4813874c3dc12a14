/** What a watcher costs while it stays open. */
import { readdirSync, readFileSync } from 'node:fs';
import { setTimeout as pause } from 'node:timers/promises';
import { runCleanups } from '../test/support/cleanup';
import { BETWEEN_CLICKS_MS, family, mb, median, memoryOf, ratio, table, watch } from './measure';
import { generate, STOCK } from './projects';

export async function memory(): Promise<void> {
  const row = table('Project', 'Jest', 'After 20 reruns', 'After 500', 'Growth', 'Watcher alone');
  for (const [kind, major] of [
    ['plain JS', 29],
    ['ts-jest', 30],
  ] as const) {
    const { terminal, click } = await watch(generate(major, kind, 50, 10));
    const readings = new Map(
      [20, 500].map((runs) => [runs, { all: [] as number[], watcher: [] as number[] }]),
    );
    for (let run = 1; run <= 502; run++) {
      await click();
      // Memory saws up and down between collections, so each figure is the median of the five runs around it.
      const near = [...readings].find(([runs]) => Math.abs(runs - run) <= 2)?.[1];
      if (!near) continue;
      await pause(BETWEEN_CLICKS_MS);
      near.all.push(memoryOf(terminal.pid));
      near.watcher.push(family(terminal.pid).find(({ pid }) => pid === terminal.pid)!.memory);
    }
    const [early, late] = [...readings.values()].map(({ all }) => median(all));
    const watcher = [...readings.values()].map((each) => mb(median(each.watcher))).join(' to ');
    row(kind, major, mb(early), mb(late), ratio(late / early, 2), watcher);
    await runCleanups();
  }
}

/** The scheduler's count for all threads of these processes, in milliseconds. */
function cpuTime(pids: number[]): number {
  const threads = pids.flatMap((pid) =>
    readdirSync(`/proc/${pid}/task`).map((id) => `/proc/${pid}/task/${id}`),
  );
  return threads.reduce(
    (sum, thread) => sum + parseInt(readFileSync(`${thread}/schedstat`, 'utf8')) / 1e6,
    0,
  );
}

export async function idle(): Promise<void> {
  if (process.platform !== 'linux') return console.log('This section reads /proc, so it needs Linux.');
  const row = table('Jest 30, 50 test files, 10 s idle', 'CPU time');
  const stock = await generate(30, 'plain JS', 50, 10).project.watch(['--watch', ...STOCK]);
  const { terminal, click } = await watch(generate(30, 'plain JS', 50, 10));
  await click();
  await pause(BETWEEN_CLICKS_MS);
  const groups = {
    'Stock watcher': [stock.pid],
    'Watcher with jest-tether and a client': [terminal.pid],
    'Its spare worker and compiler': family(terminal.pid).flatMap(({ pid }) =>
      pid === terminal.pid ? [] : pid,
    ),
  };
  // V8 shrinks its heap some seconds after the last work.
  await pause(40_000);
  const before = Object.values(groups).map(cpuTime);
  await pause(10_000);
  for (const [index, [name, pids]] of Object.entries(groups).entries()) {
    row(name, `${(cpuTime(pids) - before[index]).toFixed(1)} ms`);
  }
}

/** What a watcher costs while it stays open. */
import { readdirSync, readFileSync } from 'node:fs';
import { setTimeout as pause } from 'node:timers/promises';
import { runCleanups } from '../test/support/cleanup';
import { family, mb, median, memoryOf, ratio, table, watch } from './measure';
import { generate, STOCK } from './projects';

export async function memory(): Promise<void> {
  const row = table('Project', 'Jest', 'After 20 reruns', 'After 500', 'Growth', 'Workers used');
  for (const [kind, major] of [
    ['plain JS', 29],
    ['plain JS', 30],
    ['jsdom', 30],
  ] as const) {
    const { terminal, click } = await watch(generate(major, kind, 50, 10));
    const readings = new Map([20, 500].map((runs): [number, number[]] => [runs, []]));
    const processes = new Set<number>();
    for (let run = 1; run <= 504; run++) {
      await click();
      // Memory saws up and down between collections, so each figure is the median of the nine runs around it.
      const near = [...readings.keys()].find((runs) => Math.abs(runs - run) <= 4);
      if (!near) continue;
      readings.get(near)!.push(memoryOf(terminal.pid));
      for (const { pid, memory } of family(terminal.pid))
        if (pid !== terminal.pid && memory > 20) processes.add(pid);
    }
    const [early, late] = [...readings.values()].map(median);
    row(kind, major, mb(early), mb(late), ratio(late / early, 2), processes.size === 1 ? 1 : 'several');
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
  const groups = {
    'Stock watcher': [stock.pid],
    'Watcher with jest-tether and a client': [terminal.pid],
    'Its warm worker': family(terminal.pid).flatMap(({ pid }) => (pid === terminal.pid ? [] : pid)),
  };
  // V8 shrinks its heap some seconds after the last work.
  await pause(40_000);
  const before = Object.values(groups).map(cpuTime);
  await pause(10_000);
  for (const [index, [name, pids]] of Object.entries(groups).entries()) {
    row(name, `${(cpuTime(pids) - before[index]).toFixed(1)} ms`);
  }
}

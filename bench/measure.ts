import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import { watcherOf } from '../test/support/project';
import type { Terminal } from '../test/support/terminal';
import type { Sample } from './projects';

/** Long enough for the next spare worker to get ready. */
export const BETWEEN_CLICKS_MS = 3000;

/** A person does not click twice in the same instant, and work left over from one sample must not fall into the next. */
export const rest = () => pause(100);

export async function time(action: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await action();
  return performance.now() - start;
}

export function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[sorted.length >> 1] + sorted[(sorted.length - 1) >> 1]) / 2;
}

/** The median of each action's times. They take turns, so that a change in the machine's speed hits all alike. */
export async function sideBySide(rounds: number, ...actions: (() => Promise<unknown>)[]): Promise<number[]> {
  const times = actions.map((): number[] => []);
  for (let round = 0; round < rounds; round++) {
    for (const [index, action] of actions.entries()) {
      await rest();
      times[index].push(await time(action));
    }
  }
  return times.map(median);
}

export const ms = (value: number) => `${Math.round(value).toLocaleString('en')} ms`;
export const mb = (value: number) => `${Math.round(value)} MB`;
export const percent = (share: number) => `${share > 1 ? '+' : ''}${((share - 1) * 100).toFixed(1)}%`;
export const ratio = (value: number, digits = 1) => `${value.toFixed(digits)}x`;

export function table(...headings: string[]): (...cells: unknown[]) => void {
  const row = (...cells: unknown[]) => console.log(`| ${cells.join(' | ')} |`);
  row(...headings);
  row(...headings.map(() => '---'));
  return row;
}

/** A process and its children, with the resident memory of each in MB. */
export function family(root: number): { pid: number; memory: number }[] {
  return execFileSync('ps', ['-A', '-o', 'pid=,ppid=,rss='], { encoding: 'utf8' })
    .split('\n')
    .map((row) => row.trim().split(/\s+/).map(Number))
    .filter(([pid, parent]) => pid === root || parent === root)
    .map(([pid, , kilobytes]) => ({ pid, memory: kilobytes / 1024 }));
}

export const memoryOf = (root: number) => family(root).reduce((sum, { memory }) => sum + memory, 0);

/** `jest --watch` in a real terminal, with a client. */
export async function watch({ project, testFile, titles }: Sample, args: string[] = []) {
  const terminal = await project.watch(['--watch', ...args]);
  const client = await project.connect();
  const jest = await watcherOf(client);
  const file = project.path(testFile);
  let passed = 0;
  client.on('event', (event) => {
    if (event.type === 'file-result')
      passed += event.tests.filter(({ status }) => status === 'passed').length;
  });
  const run = async (request: object, expected: number) => {
    passed = 0;
    assert.equal((await jest.send({ type: 'run', ...request }).reply).error, undefined);
    assert.equal(passed, expected);
  };
  return { terminal, client, jest, run, click: () => run({ files: [{ file, include: [{ titles }] }] }, 1) };
}

export const PRINTS_HEAP = ['--expose-gc', '--require', join(__dirname, 'print-heap.cjs')];

/** In MB, of a Jest that was started with PRINTS_HEAP. */
export async function heapOf(terminal: Terminal): Promise<number> {
  const printed = terminal.printed(/In use: \d+ bytes/);
  process.kill(terminal.pid, 'SIGUSR2');
  return Number(/In use: (\d+)/.exec(await printed)![1]) / 2 ** 20;
}

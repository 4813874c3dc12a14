/** What reach saves and costs. */
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { basename, join } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import type { JestProcess } from '../client/jest-process';
import { hasFailure } from '../protocol/results';
import { mutated, mutationsOf, picker } from '../test/reach/mutations';
import { watcherOf } from '../test/support/project';
import type { Terminal } from '../test/support/terminal';
import { until } from '../test/support/until';
import {
  BETWEEN_CLICKS_MS,
  heapOf,
  mb,
  median,
  ms,
  percent,
  PRINTS_HEAP,
  ratio,
  table,
  time,
} from './measure';
import { ProjectCopy } from './own-project';
import { generate } from './projects';

const EDITS = Number(process.env.EDITS ?? 11);
const FULL_RUNS = Number(process.env.FULL_RUNS ?? 3);
/** Failing tests may each wait for a timeout, which makes the rest of a run last minutes. */
const STOPS_AT_FAILURE = process.env.UNTIL === 'failure';

const runAll = async (jest: JestProcess) =>
  assert.equal((await jest.send({ type: 'run' }).reply).error, undefined);

export async function reachMemory(): Promise<void> {
  const { project } = generate(30, 'plain JS', 2000, 25);
  const terminal = project.terminal([...PRINTS_HEAP, project.jestBin, '--watch', '-w2'], {
    JEST_TETHER_REACH: 'on',
  });
  const jest = await watcherOf(await project.connect());
  const before = await heapOf(terminal);
  await runAll(jest);
  await jest.send({ type: 'run', outdated: true }).reply;
  table('Tests', 'Results and records')('50,000', mb((await heapOf(terminal)) - before));
}

/** Makes a function throw, in a stock `--watch` and in ours by turns. The function is a random one that tests enter. */
export async function reachIn(path: string, jestFlags: string[]): Promise<void> {
  const [stock, ours] = [new ProjectCopy(path, jestFlags), new ProjectCopy(path, jestFlags)];
  spawnSync(process.execPath, stock.command, { cwd: stock.root, env: stock.env, stdio: 'ignore' });
  for (const copy of [stock, ours]) copy.commit();
  const stockTerminal = await stock.watchStock();
  const { terminal, client, jest } = await ours.watchWithReach();
  await runAll(jest);
  // That run may have written snapshots.
  ours.commit();

  const fullRuns: number[][] = [[], []];
  for (let round = 0; round < FULL_RUNS; round++) {
    for (const on of [false, true]) {
      await jest.send({ type: 'set-reach', on }).reply;
      await pause(BETWEEN_CLICKS_MS);
      fullRuns[Number(on)].push(await time(() => runAll(jest)));
    }
  }

  const results = () => client.model.files().flatMap((ref) => client.model.get(ref) ?? []);
  const failing = results().flatMap((result) => (hasFailure(result) ? basename(result.file) : []));
  const newFailure = new RegExp(`FAIL(?!.*(${['\0', ...failing].join('|')})).*\\r?\\n`);
  let onVerdict = () => {};
  let filesRun = 0;
  client.on('event', (event) => {
    const fails =
      event.type === 'test-result'
        ? event.test.status === 'failed'
        : event.type === 'file-result' && hasFailure(event);
    if (fails && 'file' in event && !failing.includes(basename(event.file))) onVerdict();
    if (event.type === 'file-start') filesRun++;
  });

  async function save(copy: ProjectCopy, shown: Terminal, name: string, text: string) {
    const before = copy.read(name);
    await pause(BETWEEN_CLICKS_MS);
    let failure: number | undefined;
    const start = performance.now();
    let isOver = false;
    const failed = () => {
      if (failure !== undefined || isOver) return;
      failure = performance.now() - start;
      if (STOPS_AT_FAILURE && copy === ours) jest.send({ type: 'cancel' });
      else if (STOPS_AT_FAILURE) shown.type('\r');
    };
    if (copy === ours) [onVerdict, filesRun] = [failed, 0];
    else void shown.printed(newFailure).then(failed);
    const ended = shown.printed(/Watch Usage/);
    copy.write(name, text);
    const printed = await ended;
    isOver = true;
    const files =
      copy === ours ? filesRun : Number([...printed.matchAll(/Suites:.* (\d+) total/g)].at(-1)?.[1]);
    const sample = { end: performance.now() - start, failure, files };
    const undone = shown.printed(/Watch Usage/);
    copy.write(name, before);
    await undone;
    if (copy === ours) await jest.send({ type: 'run', outdated: true }).reply;
    await until(() => !jest.running, 600_000);
    return sample;
  }

  const edits = await enteredFunctions(ours, jest);
  const pick = picker(Number(process.env.SEED ?? 1));
  const samples: Awaited<ReturnType<typeof save>>[][] = [[], []];
  for (let nth = 0; nth < EDITS; nth++) {
    const { name, text } = pick(edits);
    samples[0].push(await save(stock, stockTerminal, name, text()));
    samples[1].push(await save(ours, terminal, name, text()));
    if (process.env.VERBOSE) console.error(name, JSON.stringify(samples.map((side) => side.at(-1))));
  }

  const row = table('Measure', 'Stock `--watch`', 'With reach', 'Ratio');
  const medians = (measure: 'end' | 'failure' | 'files') =>
    samples.map((side) => median(side.flatMap((sample) => sample[measure] ?? [])));
  for (const [label, measure] of [
    ['Save to the end of the run', 'end'],
    ['Save to the first failure', 'failure'],
  ] as const) {
    if (STOPS_AT_FAILURE && measure === 'end') continue;
    const [theirs, own] = medians(measure);
    row(label, ms(theirs), ms(own), ratio(theirs / own));
  }
  if (!STOPS_AT_FAILURE) row(`Test files run, of ${results().length}`, ...medians('files'), '');
  const [without, recording] = fullRuns.map(median);
  console.log(
    `\nA full run: ${ms(without)} without recording, ${ms(recording)} with it (${percent(recording / without)}).`,
  );
}

async function enteredFunctions(copy: ProjectCopy, jest: JestProcess) {
  const found: { name: string; text(): string }[] = [];
  for (const name of copy.scripts()) {
    const { lines = [] } = await jest.send({ type: 'lines', file: join(copy.root, name) }).reply;
    const reached = new Set(lines.flatMap(({ line, state }) => (state === 'unreached' ? [] : line)));
    if (reached.size === 0) continue;
    const source = copy.read(name);
    for (const mutation of mutationsOf(name, source)) {
      const firstLine = source.slice(0, mutation.start).split('\n').length + 1;
      if (mutation.kind === 'throw' && reached.has(firstLine))
        found.push({ name, text: () => mutated(source, mutation) });
    }
  }
  assert.ok(found.length > 0, 'No test of this project enters a function. Check that its tests run.');
  return found;
}

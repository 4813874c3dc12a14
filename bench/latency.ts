/** How long a person waits: after a click, after a save, for a full run and for Stop. */
import assert from 'node:assert/strict';
import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import { runCleanups } from '../test/support/cleanup';
import { createProject, isAlive, RAN, type Running } from '../test/support/project';
import { until } from '../test/support/until';
import {
  BETWEEN_CLICKS_MS,
  median,
  ms,
  percent,
  ratio,
  rest,
  sideBySide,
  table,
  time,
  watch,
} from './measure';
import { generate, type Kind, MAJORS, majorsOf, type Sample, STOCK } from './projects';

const sampleOf = (major: number, kind: Kind) => generate(major, kind, kind === 'ts-jest' ? 1500 : 50, 10);

/** `KINDS=React,jsdom` measures only those. */
function* samples(...kinds: Kind[]): Generator<[Kind, number]> {
  for (const kind of kinds.filter((it) => process.env.KINDS?.split(',').includes(it) ?? true))
    for (const major of majorsOf(kind)) yield [kind, major];
}

export async function click(): Promise<void> {
  const row = table('Project', 'Jest', 'New `jest FILE -t NAME`', 'Click', 'Faster', 'First click');
  for (const [kind, major] of samples('plain JS', 'jsdom', 'ts-jest', 'React')) {
    const sample = sampleOf(major, kind);
    const stock = async () => {
      const { stderr } = await sample.project.jest([
        ...STOCK,
        sample.testFile,
        '-t',
        sample.titles.join(' '),
      ]);
      assert.match(stderr, /\b1 passed, 10 total/);
    };
    await stock();
    // The config is part of the key of Jest's cache, so ours needs filling too.
    await sample.project.jest([sample.testFile]);
    const watcher = await watch(sample);
    await pause(kind === 'ts-jest' ? 5000 : BETWEEN_CLICKS_MS);
    const first = await time(watcher.click);
    const [colds, clicks]: number[][] = [[], []];
    for (let round = 0; round < 7; round++) {
      await pause(BETWEEN_CLICKS_MS);
      clicks.push(await time(watcher.click));
      // The next spare worker is made in this time, and must not slow stock Jest.
      if (round % 2 === 1) continue;
      await pause(BETWEEN_CLICKS_MS);
      colds.push(await time(stock));
    }
    const [cold, warm] = [median(colds), median(clicks)];
    row(kind, major, ms(cold), ms(warm), ratio(cold / warm), ms(first));
    await runCleanups();
  }
}

/** Reruns with no pause, so that no spare worker is ready. The stock watcher is filtered to the same test. */
export async function backToBack(): Promise<void> {
  const row = table('Project', 'Jest', 'Enter in a stock watcher', 'Click', 'Faster');
  for (const [kind, major] of samples('plain JS', 'jsdom', 'ts-jest', 'React')) {
    const sample = sampleOf(major, kind);
    const filter = [sample.testFile, '-t', sample.titles.join(' ')];
    const terminal = await sample.project.watch(['--watchAll', ...STOCK, ...filter]);
    const stock = async () => assert.match(await terminal.rerun(), /\b1 passed, 10 total/);
    const watcher = await watch(sample);
    await watcher.click();
    const [stocks, clicks]: number[][] = [[], []];
    for (let turn = 0; turn < 2; turn++) {
      await watcher.click();
      for (let run = 0; run < 4; run++) clicks.push(await time(watcher.click));
      await pause(2000);
      for (let run = 0; run < (kind === 'ts-jest' ? 2 : 4); run++) stocks.push(await time(stock));
    }
    row(kind, major, ms(median(stocks)), ms(median(clicks)), ratio(median(stocks) / median(clicks)));
    await runCleanups();
  }
}

/** All files in a watcher with two workers. An empty cache goes with a new watcher, as after a checkout. */
export async function fullRun(): Promise<void> {
  const row = table('Project', 'Jest', 'Cache', 'Stock watcher', 'With jest-tether', 'Difference');
  for (const [kind, major] of samples('plain JS', 'ts-jest', 'React')) {
    const { project } = generate(major, kind, 20, 10);
    await project.connect();
    const times = { empty: [[], []] as number[][], warm: [[], []] as number[][] };
    for (let round = 0; round < 3; round++) {
      for (const [side, args] of [STOCK, []].entries()) {
        const cache = join(project.scratch, `cache-${round}-${side}`);
        const start = performance.now();
        const terminal = project.terminal([
          project.jestBin,
          '--watchAll',
          '-w2',
          `--cacheDirectory=${cache}`,
          ...args,
        ]);
        assert.match(await terminal.printed(/Watch Usage/), /200 passed, 200 total/);
        times.empty[side].push(performance.now() - start);
        await rest();
        times.warm[side].push(
          await time(async () => assert.match(await terminal.rerun(), /200 passed, 200 total/)),
        );
        await terminal.kill();
      }
    }
    for (const [cache, sides] of Object.entries(times)) {
      const [stock, ours] = sides.map(median);
      row(kind, major, cache, ms(stock), ms(ours), percent(ours / stock));
    }
    await runCleanups();
  }
}

function nextOutput({ child }: Running, wanted: RegExp): Promise<string> {
  let text = '';
  return new Promise((resolve) => {
    const listen = (data: string) => {
      if (!wanted.test((text += data))) return;
      child.stdout!.off('data', listen);
      child.stderr!.off('data', listen);
      resolve(text);
    };
    child.stdout!.on('data', listen);
    child.stderr!.on('data', listen);
  });
}

async function saver({ project, source }: Sample, args: string[]): Promise<() => Promise<void>> {
  const jest = project.jest(['--watch', ...args]);
  await nextOutput(jest, /No tests found/);
  let saves = 0;
  const save = async () => {
    const output = nextOutput(jest, /Ran all test suites/);
    appendFileSync(project.path(source), `\nvoid ${++saves};`);
    assert.match(await output, /\b10 passed, 10 total/);
  };
  await pause(500);
  await save();
  return save;
}

export async function save(): Promise<void> {
  const row = table('Project', 'Jest', 'Stock `--watch`', 'With jest-tether', 'Faster');
  for (const kind of ['plain JS', 'ts-jest'] as const) {
    for (const major of MAJORS) {
      const ours = sampleOf(major, kind);
      await ours.project.connect();
      const savers = [await saver(sampleOf(major, kind), STOCK), await saver(ours, [])];
      const [cold, warm] = await sideBySide(5, ...savers, () => pause(BETWEEN_CLICKS_MS));
      row(kind, major, ms(cold), ms(warm), ratio(cold / warm));
      await runCleanups();
    }
  }
}

/** A whole `jest` process with these arguments: stock, and with jest-tether and a client. */
async function fullRuns(heading: string, variants: Record<string, string[]>): Promise<void> {
  const row = table('Jest', heading, 'Stock Jest', 'With a client connected', 'Difference');
  for (const major of MAJORS) {
    const { project } = generate(major, 'plain JS', 50, 25);
    const client = await project.connect();
    const seen = { files: 0, perTest: false };
    client.on('event', ({ type }) => {
      if (type === 'file-result') seen.files++;
      if (type === 'coverage-tests') seen.perTest = true;
    });
    const run = (args: string[], ours: boolean) => async () => {
      Object.assign(seen, { files: 0, perTest: false });
      assert.match((await project.jest(ours ? args : [...STOCK, ...args])).stderr, /1250 passed, 1250 total/);
      assert.deepEqual(seen, { files: ours ? 50 : 0, perTest: ours && args.includes('--coverage') });
    };
    for (const [index, [name, args]] of Object.entries(variants).entries()) {
      if (index === 0) await sideBySide(1, run(args, false), run(args, true));
      const [stock, ours] = await sideBySide(7, run(args, false), run(args, true));
      row(major, name, ms(stock), ms(ours), percent(ours / stock));
    }
    await runCleanups();
  }
}

// A memory limit keeps Jest from running quick files in its own process.
export const oneOff = () =>
  fullRuns('Workers', { None: ['--runInBand'], Two: ['--maxWorkers=2', '--workerIdleMemoryLimit=4GB'] });

export const coverage = () => fullRuns('Provider', { babel: ['--runInBand', '--coverage'] });

export async function cancel(): Promise<void> {
  const row = table('Jest', 'Cancel of an endless loop, until its worker is gone');
  for (const major of MAJORS) {
    const project = createProject(major, {
      'a.test.js': `${RAN} test('spins', () => { ran(process.pid); for (;;); });`,
    });
    const { jest } = await watch({ project, testFile: 'a.test.js', source: '', titles: [] });
    const times: number[] = [];
    for (let round = 0; round < 3; round++) {
      const { reply } = jest.send({ type: 'run' });
      const worker = Number(await until(() => project.takeRan()[0]));
      times.push(await time(() => Promise.all([jest.send({ type: 'cancel' }).reply, reply])));
      assert(!isAlive(worker));
    }
    row(major, ms(median(times)));
    await runCleanups();
  }
}

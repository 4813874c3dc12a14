/** How soon a recording can be played, how long a step takes, and how much memory a million steps need. */
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { setTimeout as pause } from 'node:timers/promises';
import { RecordingAdapter } from '../features/trace/editor/debug-adapter';
import { type RecordRequest, recordTest } from '../features/trace/editor/recorded-test';
import type { JestProcess } from '../client/jest-process';
import { createProject } from '../test/support/project';
import { BETWEEN_CLICKS_MS, family, mb, median, ms, ratio, table, time, watch } from './measure';
import { generate, type Kind, majorsOf } from './projects';

const ROUNDS = 7;
const MOVES = [
  'stepBack',
  'stepBack',
  'stepIn',
  'next',
  'reverseContinue',
  'next',
  'stepIn',
  'stepOut',
  'continue',
];

/** Plays the adapter's client. `stop` sends a request, and then asks for all that an editor shows at a stop. */
function adapterFor(jest: JestProcess, request: RecordRequest) {
  const adapter = new RecordingAdapter(async () => {
    const test = await recordTest(jest, { ...request, timeoutMs: 60_000 });
    assert.doesNotMatch(test.failure?.message ?? '', /^The recording was stopped/);
    return test;
  });
  const waiting = new Map<number, (message: any) => void>();
  adapter.onDidSendMessage((message: any) => waiting.get(message.request_seq)?.(message));
  const send = async (command: string, args = {}) => {
    const seq = waiting.size + 1;
    const response = new Promise<any>((resolve) => waiting.set(seq, resolve));
    adapter.handleMessage({ type: 'request', seq, command, arguments: args } as never);
    const { success, message, body } = await response;
    assert.ok(success, message);
    return body;
  };
  return async (command: string) => {
    await send(command);
    const { stackFrames } = await send('stackTrace');
    for (const scope of (await send('scopes', { frameId: stackFrames[0].id })).scopes)
      await send('variables', scope);
  };
}

export async function firstStop(): Promise<void> {
  const row = table('Project', 'Jest', 'Click', 'First recording', 'Later recordings', 'Times a click');
  for (const kind of ['plain JS', 'ts-jest', 'React'] satisfies Kind[]) {
    const major = majorsOf(kind).at(-1)!;
    const sample = generate(major, kind, 50, 10);
    const { jest, click, terminal } = await watch(sample);
    const request = { file: sample.project.path(sample.testFile), include: [{ titles: sample.titles }] };
    const [clicks, recordings]: number[][] = [[], []];
    await click();
    for (let round = 0; round < ROUNDS; round++) {
      await pause(BETWEEN_CLICKS_MS);
      clicks.push(await time(click));
      await pause(BETWEEN_CLICKS_MS);
      recordings.push(await time(() => adapterFor(jest, request)('launch')));
    }
    const [clickMs, laterMs] = [median(clicks), median(recordings.slice(1))];
    row(kind, major, ms(clickMs), ms(recordings[0]), ms(laterMs), ratio(laterMs / clickMs));
    await terminal.kill();
  }
}

const LOOPS = {
  numbers: 'sum += turn % 7;',
  'a new object in each round': "last = { turn, name: 'item ' + turn, tags: [sum++] };",
};

/** The most memory that a process has ever had, in MB. Only Linux tells it. */
function peakOf(pid: number): number {
  try {
    return Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1] ?? 0) / 1024;
  } catch {
    return 0;
  }
}

export async function millionSteps(): Promise<void> {
  const row = table(
    'A loop of a million steps, with',
    'Recording',
    'Median step',
    'Slowest step',
    'Worker',
    'Jest',
    'Player',
  );
  for (const [name, statement] of Object.entries(LOOPS)) {
    const project = createProject(30, {
      'loop.js': `exports.loop = () => {\n let sum = 0, last;\n for (let turn = 0; turn < 333334; turn++)\n  ${statement}\n return sum;\n};`,
      'a.test.js': "test('loops', () => {\n expect(require('./loop').loop()).toBe(0);\n});",
    });
    const { jest, terminal } = await watch({ project, testFile: 'a.test.js', source: 'loop.js', titles: [] });
    const stop = adapterFor(jest, { file: project.path('a.test.js'), include: [{ titles: ['loops'] }] });
    let workerPeak = 0;
    const sampling = setInterval(() => {
      for (const { pid } of family(terminal.pid))
        if (pid !== terminal.pid) workerPeak = Math.max(workerPeak, peakOf(pid));
    }, 50);
    const recordingMs = await time(() => stop('launch'));
    clearInterval(sampling);
    const steps: number[] = [];
    for (let round = 0; round < ROUNDS; round++)
      for (const move of MOVES) steps.push(await time(() => stop(move)));
    const peaks = [workerPeak, peakOf(terminal.pid), peakOf(process.pid)];
    row(name, ms(recordingMs), ms(median(steps)), ms(Math.max(...steps)), ...peaks.map(mb));
    await terminal.kill();
  }
}

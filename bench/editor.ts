/** The extension in real VS Code. Arguments choose among the parts: gutter, activation, live, scale, table.
 * `live PATH TEST:LINE SOURCE:LINE` measures typing in any project: see live.ts. */
import assert from 'node:assert/strict';
import { mkdtempSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { artifacts } from '../test/editor/support/artifacts';
import { openEditor } from '../test/editor/support/editor';
import { onTestEnd, removeFolder, runCleanups } from '../test/support/cleanup';
import { environmentFor } from '../test/support/project';
import { until } from '../test/support/until';
import { INSTANT_FILE, packProbe, takeStalls } from './editor-probe';
import { live, liveIn } from './live';
import { clickForMark, settle } from './marks';
import { median, ms, ratio, table, time, watch } from './measure';
import { generate, generateTable, type Sample } from './projects';

const ROUNDS = 11;
const LONG_MS = 180_000;

async function gutter(): Promise<void> {
  const sample = generate(30, 'plain JS', 20, 5);
  const { project } = sample;
  // The test only looks whether this file exists. A change to one that it had read would outdate its result.
  const failing = join(project.scratch, 'failing');
  const check = `expect(require('fs').existsSync(${JSON.stringify(failing)})).toBe(false);`;
  project.edit(sample.testFile, `case 1.', () => {`, `case 1.', () => { ${check}`);
  project.write({ [INSTANT_FILE]: 'instant' });
  project.commit();
  const { client, jest } = await watch(sample);
  const heard = { 'run-start': 0, 'test-result': 0 };
  client.on('event', (event) => {
    if (event.type === 'run-start' || (event.type === 'test-result' && event.test.status !== 'not-run')) {
      heard[event.type] = Date.now();
    }
  });
  const editor = await openEditor(project, { extensions: [await packProbe(project)] });
  const stateIn = (round: number) => (round % 2 === 0 ? 'passed' : 'failed');
  const times: Record<string, number[]> = {};
  const note = (name: string, value: number) => (times[name] ??= []).push(value);

  await editor.open(sample.testFile);
  for (let round = 0; round < ROUNDS; round++) {
    if (stateIn(round) === 'failed') writeFileSync(failing, '');
    else rmSync(failing, { force: true });
    const { clicked, drawn } = await clickForMark(editor, 4, stateIn(round));
    note('Gutter click to new mark', drawn - clicked);
    note('of which: click to the start of the run', heard['run-start'] - clicked);
    note('of which: the run, to its result', heard['test-result'] - heard['run-start']);
    note('of which: result to mark', drawn - heard['test-result']);
    await settle();
    const asked = Date.now();
    await jest.send({
      type: 'run',
      files: [{ file: project.path(sample.testFile), include: [{ titles: sample.titles }] }],
    }).reply;
    note('Request to result, with no editor in the way', heard['test-result'] - asked);
  }
  await editor.open(INSTANT_FILE);
  for (let round = 0; round < ROUNDS; round++) {
    const { clicked, drawn } = await clickForMark(editor, 1, stateIn(round));
    note("VS Code's own: click to mark for an extension that answers at once", drawn - clicked);
  }

  const row = table('In the editor', 'Median');
  for (const [name, values] of Object.entries(times)) row(name, ms(median(values)));
  const [whole, request, redraw] = [/^Gutter/, /^Request/, /^VS Code's/].map((start) =>
    median(Object.entries(times).find(([name]) => start.test(name))![1]),
  );
  row("The sum of request to result and VS Code's own", ms(request + redraw));
  row('Gutter click, over that sum', ratio(whole / (request + redraw), 2));
}

async function activation(): Promise<void> {
  const sample = generate(30, 'plain JS', 20, 5);
  await watch(sample);
  const editor = await openEditor(sample.project);
  const times: number[] = [];
  for (let round = 0; round < 5; round++) {
    await editor.reload();
    await editor.command('Developer: Show Running Extensions');
    const text = await editor.page
      .locator('.runtime-extensions-editor .extension', { hasText: 'Jest Tether' })
      .innerText();
    times.push(Number(/Activation: (\d+)ms/.exec(text)![1]));
    await editor.page.locator('.tab.active').click({ button: 'middle' });
  }
  const row = table('The extension', 'Median');
  row('Activation, as VS Code reports it', ms(median(times)));
  row('Size of the .vsix', `${Math.round(statSync(artifacts().vsix).size / 1000)} KB`);
}

/** Call right after a reload. Resolves when the status bar has these words. */
async function timesUntilShown(editor: Awaited<ReturnType<typeof openEditor>>, status: string) {
  await editor.page.waitForFunction(
    (words) => document.querySelector(`.statusbar [aria-label*="${words}"]`) !== null,
    status,
    { polling: 20 },
  );
  const drawn = Date.now();
  const loggedAt = (words: string) =>
    until(() => Date.parse(new RegExp(`^(\\S+ \\S+) .*${words}`, 'm').exec(editor.logs().at(-1)!)![1]));
  return { started: await loggedAt('Started'), connected: await loggedAt('Connected'), drawn };
}

async function stalls(title: string, sample: Sample, tests: number, line: number): Promise<void> {
  const { project } = sample;
  const file = join(project.scratch, 'stalls');
  const { terminal } = await watch(sample);
  const editor = await openEditor(
    { root: project.root, env: { ...project.env, STALLS: file } },
    { extensions: [await packProbe(project)] },
  );
  const reads = (words: string) => until(async () => (await editor.status()).includes(words), LONG_MS);
  const allPassed = () => reads(`watching, ${tests} passed, 0 failed`);
  const row = table(title, 'Time', 'Longest stall of the extension host', 'Less its wait for a core');
  async function step(name: string, action: () => Promise<unknown>): Promise<void> {
    await settle();
    takeStalls(file);
    const took = await time(action);
    await settle();
    const { wall, own } = takeStalls(file);
    row(name, ms(took), ms(wall), ms(own));
  }

  await editor.tests.show();
  await step('Run All', () => editor.command('Jest: Run All').then(allPassed));
  await step('Open a test file', async () => {
    await editor.open(sample.testFile);
    await until(async () => (await editor.text.gutter())[line] === '✓');
  });
  await step('Gutter click', async () => {
    await editor.text.clickGutter(line);
    await until(() => editor.logs()[0].includes('Run 3 '), LONG_MS);
    await allPassed();
  });
  await editor.reload();
  const { started, connected, drawn } = await timesUntilShown(editor, `${tests} passed`);
  const { wall, own } = takeStalls(file);
  row('Reload: activation until it has every result', ms(connected - started), '', '');
  row('Reload: activation until it shows them', ms(drawn - started), ms(wall), ms(own));
  await step('Jest quits: all is outdated', () =>
    terminal.kill('SIGTERM').then(() => reads(`${tests} outdated`)),
  );
}

/** The time from the extension's start until a reloaded window shows the stored results of any project. */
async function reopen(root: string): Promise<void> {
  const scratch = mkdtempSync(join(tmpdir(), 'jt-bench-'));
  onTestEnd(() => removeFolder(scratch));
  const editor = await openEditor(
    { root, env: environmentFor(scratch) },
    { settings: { 'jestTether.autoStart': true, 'jestTether.runAllOnStart': false } },
  );
  await editor.command('Jest: Check');
  const summary = await until(
    async () => (await editor.notifications()).find((text) => text.includes(' ran, ')),
    LONG_MS,
  );
  const passed = `${parseInt(summary.replace(',', ''))} passed`;
  const times: number[] = [];
  for (let round = 0; round < 3; round++) {
    await editor.reload();
    const { started, drawn } = await timesUntilShown(editor, passed);
    times.push(drawn - started);
  }
  assert.doesNotMatch(editor.logs().at(-1)!, /Run \d+ of Jest/);
  table('Project', 'Results', 'Activation until all are shown')(basename(root), passed, ms(median(times)));
}

const PARTS: Record<string, () => Promise<void>> = {
  gutter,
  activation,
  live,
  scale: () => stalls('2,000 files, 50,000 tests', generate(30, 'plain JS', 2000, 25), 50_000, 4),
  table: () => stalls('One table of 5,000 rows', generateTable(30, 5000), 5000, 1),
};

async function main(asked: string[]): Promise<void> {
  if (asked[0] === 'live' && asked.length === 4)
    return liveIn(asked[1], asked[2], asked[3]).finally(runCleanups);
  if (asked[0] === 'reopen') return reopen(asked[1]).finally(runCleanups);
  for (const name of asked.length > 0 ? asked : Object.keys(PARTS)) {
    assert(Object.hasOwn(PARTS, name), `Choose from: ${Object.keys(PARTS).join(', ')}.`);
    await PARTS[name]().finally(runCleanups);
    console.log();
  }
}

for (const signal of ['SIGINT', 'SIGTERM'])
  process.once(signal, () => runCleanups().finally(() => process.exit(1)));
void main(process.argv.slice(2));

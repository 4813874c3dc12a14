/** From the end of a pause in typing to the new mark, against a gutter click on the same test. */
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import { openEditor } from '../test/editor/support/editor';
import { runCleanups } from '../test/support/cleanup';
import { until } from '../test/support/until';
import { TYPING_PAUSE_MS } from '../features/unsaved/editor/live-runs';
import { clickForMark, typeForMark } from './marks';
import { BETWEEN_CLICKS_MS, median, ms, ratio, table } from './measure';
import { ProjectCopy } from './own-project';
import { generate } from './projects';

const ROUNDS = 10;
/** The first runs start a compiler. */
const WARM_UP_ROUNDS = 2;
const LONG_MS = 180_000;

type Place = [file: string, line: number];

const newTable = () =>
  table('Project', 'Gutter click to mark', `End of the ${TYPING_PAUSE_MS} ms pause to mark`, 'Ratio');

/** `source` is a statement in a function that the test enters. A last digit put before it decides whether it throws. */
async function measure(
  project: { root: string; env: NodeJS.ProcessEnv },
  test: Place,
  source: Place,
): Promise<string[]> {
  const path = join(project.root, source[0]);
  const lines = readFileSync(path, 'utf8').split('\n');
  const switchLine = 'if (Number(0) % 2) throw new Error();';
  const write = (digits: string) =>
    writeFileSync(path, lines.toSpliced(source[1] - 1, 0, switchLine.replace('0', digits)).join('\n'));
  const stateIn = (round: number) => (round % 2 === 0 ? 'passed' : 'failed');
  write('1');
  const editor = await openEditor(project, {
    settings: { 'jestTether.reach': 'on', 'editor.codeLens': false },
  });
  editor.page.setDefaultTimeout(LONG_MS);
  const atRest = async () => {
    await pause(BETWEEN_CLICKS_MS / 2);
    await until(async () => !(await editor.status()).includes('running'), LONG_MS);
    await pause(BETWEEN_CLICKS_MS / 2);
  };
  await editor.open(test[0]);
  await editor.text.goTo(test[1]);
  const [clicks, edits]: number[][] = [[], []];
  for (let round = 0; round < WARM_UP_ROUNDS + ROUNDS; round++) {
    write(String(round + 2));
    await atRest();
    const { clicked, drawn } = await clickForMark(editor, test[1], stateIn(round));
    clicks.push(drawn - clicked);
  }

  write('2');
  await editor.command('Jest: Run All');
  await atRest();
  await editor.command('Jest: Choose Run Mode...');
  await editor.pick(/Live/);
  await editor.command('View: Split Editor Right');
  await editor.open(source[0]);
  await editor.command('View: Focus First Editor Group');
  const button = await editor.text.gutterButton(test[1]);
  await editor.command('View: Focus Next Editor Group');
  await editor.text.goTo(source[1], switchLine.indexOf('0') + 2);
  for (let round = 1; round <= WARM_UP_ROUNDS + ROUNDS; round++) {
    await atRest();
    edits.push((await typeForMark(editor, String(round % 10), button, stateIn(round))) - TYPING_PAUSE_MS);
  }
  if (process.env.VERBOSE) console.error(clicks.join(' '), '|', edits.join(' '));
  const [click, edit] = [clicks, edits].map((times) => median(times.slice(WARM_UP_ROUNDS)));
  return [ms(click), ms(edit), ratio(edit / click, 2)];
}

export async function live(): Promise<void> {
  const row = newTable();
  for (const kind of ['plain JS', 'ts-jest'] as const) {
    const { project, source, testFile } = generate(30, kind, 20, 5);
    const text = project.read(source);
    project.write({
      [source]: text.replace(
        /\) => (order.items.*)/,
        `)${kind === 'ts-jest' ? ': number' : ''} => {\n  return $1\n};`,
      ),
    });
    row(
      kind,
      ...(await measure(project, [testFile, 4], [source, text.split('\n').length + 1]).finally(runCleanups)),
    );
  }
}

/** Both places are `FILE:LINE`. */
export async function liveIn(path: string, ...places: string[]): Promise<void> {
  const [test, source] = places.map((place): Place => [place.split(':')[0], Number(place.split(':')[1])]);
  const copy = new ProjectCopy(path, []);
  copy.commit();
  newTable()(path, ...(await measure(copy, test, source)));
}

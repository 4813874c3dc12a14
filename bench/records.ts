/** What it costs to look at the disk, and to keep records. */
import assert from 'node:assert/strict';
import { watcherOf } from '../test/support/project';
import { heapOf, mb, median, ms, PRINTS_HEAP, ratio, table, time } from './measure';
import { generate } from './projects';

const LOOKS = 11;
const EDITS = 500;

async function watcherWith(files: (index: number) => Record<string, string>, count: number) {
  const { project } = generate(30, 'plain JS', 1, 1);
  for (let index = 0; index < count; index++) project.write(files(index));
  const terminal = project.terminal([...PRINTS_HEAP, project.jestBin, '--watchAll'], {
    JEST_TETHER_OWNER: 'bench',
    JEST_TETHER_REACH: 'on',
  });
  const jest = await watcherOf(await project.connect());
  const send = async (command: any) => assert.equal((await jest.send(command).reply).error, undefined);
  await send({ type: 'run' });
  return { project, terminal, send };
}

/** A test file that starts a process has every file of the project as an input. */
export async function look(): Promise<void> {
  const row = table('Files', 'A look that finds nothing', 'One that finds an edit', 'Against 2,500');
  let first: number | undefined;
  for (const count of [2500, 10_000]) {
    const spawning = {
      'spawns.test.js': `test('t', () => void require('child_process').execSync('exit 0'));`,
    };
    const { project, send } = await watcherWith(
      (index) => ({ [`data/${index % 200}/${index}.txt`]: String(index), ...(index === 0 && spawning) }),
      count,
    );
    const why = () => send({ type: 'why', file: project.path('spawns.test.js') });
    const samples: number[][] = [[], []];
    for (let nth = 0; nth < LOOKS; nth++) {
      await why();
      samples[0].push(await time(why));
      project.write({ 'data/0/0.txt': `edit ${nth}` });
      samples[1].push(await time(why));
    }
    const [idle, edited] = samples.map(median);
    row(count.toLocaleString('en-US'), ms(idle), ms(edited), ratio(edited / (first ??= edited)));
  }
}

export async function recordMemory(): Promise<void> {
  const library = (value: number) =>
    `exports.value = () => ${value};\n${'exports.other = () => { return 1; };\n'.repeat(200)}`;
  const files = {
    'library.js': library(0),
    'edited.test.js': `test('t', () => void require('./library').value());`,
  };
  const { project, terminal, send } = await watcherWith(() => files, 1);
  const row = table('Edits, each with a run', "Jest's heap");
  for (let edit = 1; edit <= EDITS; edit++) {
    project.write({ 'library.js': library(edit) });
    await send({ type: 'run', outdated: true });
    if (edit % 100 === 0) row(edit, mb(await heapOf(terminal)));
  }
}

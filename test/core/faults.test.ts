/** Random commands, saves and accidents against real Jest. FAULT_OPERATIONS and FAULT_SEED make it longer or other. */
import fc from 'fast-check';
import { readdirSync, readFileSync } from 'node:fs';
import type { Reply } from '../../protocol/messages';
import { configs, createProject, isAlive, watcherOf } from '../support/project';
import { until } from '../support/until';

const TOTAL = Number(process.env.FAULT_OPERATIONS ?? 50);
const SEED = Number(process.env.FAULT_SEED ?? 1);
const PER_SEQUENCE = 25;
const NAMES = ['a', 'b', 'c'];

const operation = fc.record({
  kind: fc.oneof(
    {
      weight: 6,
      arbitrary: fc.constantFrom('run all', 'run file', 'run test', 'update', 'key', 'save', 'save'),
    },
    { weight: 2, arbitrary: fc.constantFrom('cancel', 'drop client', 'kill worker') },
    { weight: 1, arbitrary: fc.constantFrom('kill jest', 'cancel') },
  ),
  name: fc.constantFrom(...NAMES),
  key: fc.constantFrom('a', 'o', 'f', 'enter'),
  value: fc.nat(2),
  /** How many events to let pass before the next operation, so that it lands at every stage of a run. */
  events: fc.nat(12),
});

const testFile = (name: string) => `const value = require('./${name}');
require('fs').appendFileSync(process.env.SCRATCH + '/workers', process.pid + '\\n');
test('is zero', () => expect(value).toBe(0));
test('changes', () => expect(value).toMatchSnapshot());
test('stays', () => expect('${name}').toMatchSnapshot('hint'));`;

const sequences = Array.from({ length: Math.ceil(TOTAL / PER_SEQUENCE) }, (_, index) => ({
  seed: SEED + index,
  major: index % 2 === 0 ? 30 : 29,
  level: index % 4 === 1 || index % 4 === 2 ? ('plugin' as const) : ('runner' as const),
}));

test.each(sequences)(
  'sequence $seed leaves Jest $major with the $level in order',
  async ({ seed, major, level }) => {
    const sources = NAMES.flatMap((name) => [
      [`${name}.js`, 'module.exports = 0;'],
      [`${name}.test.js`, testFile(name)],
    ]);
    const project = createProject(major, {
      ...Object.fromEntries(sources),
      'jest.config.js': configs[level](),
    });
    await project.jest([], { JEST_TETHER: 'off' });
    project.commit();
    const workers = () => readFileSync(`${project.scratch}/workers`, 'utf8').trim().split('\n').map(Number);

    const commands: { id: string; reply: Promise<Reply> }[] = [];
    const replies: (string | null)[] = [];
    let eventsSeen = 0;
    const connect = async () =>
      (await project.connect()).on('event', (event) => {
        eventsSeen++;
        if (event.type === 'reply') replies.push(event.id);
      });
    let terminal = await project.watch();
    let client = await connect();

    for (const { kind, name, key, value, events } of fc.sample(operation, { seed, numRuns: PER_SEQUENCE })) {
      const jest = await watcherOf(client);
      const file = project.path(`${name}.test.js`);
      const send = (body) => commands.push(jest.send(body));
      if (kind === 'run all') send({ type: 'run' });
      if (kind === 'run file') send({ type: 'run', files: [{ file }] });
      if (kind === 'run test') send({ type: 'run', files: [{ file, include: [{ titles: ['is zero'] }] }] });
      if (kind === 'update')
        send({ type: 'run', snapshots: 'update', files: [{ file, include: [{ titles: ['changes'] }] }] });
      if (kind === 'key') send({ type: 'key', key });
      if (kind === 'cancel') send({ type: 'cancel' });
      if (kind === 'save') project.write({ [`${name}.js`]: `module.exports = ${value};` });
      if (kind === 'kill worker') {
        const worker = workers().findLast(isAlive);
        if (worker) process.kill(worker, 'SIGKILL');
      }
      if (kind === 'drop client') {
        client.close();
        client = await connect();
      }
      if (kind === 'kill jest') {
        await terminal.kill();
        await until(() => client.processes.length === 0);
        terminal = await project.watch();
      }
      const target = eventsSeen + events;
      await until(() => eventsSeen >= target || !jest.running);
    }

    await Promise.all(commands.map(({ reply }) => reply));
    expect(replies.toSorted()).toEqual(commands.map(({ id }) => id).sort());

    const { testResults } = (await project.jest(['--json', '--ci'], { JEST_TETHER: 'off' })).json;
    const stock = testResults
      .sort((a, b) => a.name.localeCompare(b.name))
      .flatMap((file) =>
        file.assertionResults.map(({ title, status }) => `${file.name.slice(-9)} > ${title}: ${status}`),
      );
    const jest = await watcherOf(client);
    // Before anything runs again: a mark that claims to be current is right. A killed worker's file says so instead.
    await until(() => {
      const claims = project.marks(client).filter((mark) => !/\(outdated\)$|: error$/.test(mark));
      expect({ running: jest.running, wrong: claims.filter((mark) => !stock.includes(mark)) }).toEqual({
        running: false,
        wrong: [],
      });
    });
    expect((await jest.send({ type: 'run' }).reply).error).toBeUndefined();
    await until(() => expect([jest.running, ...project.marks(client)]).toEqual([false, ...stock]));

    for (const name of NAMES) {
      const path = `__snapshots__/${name}.test.js.snap`;
      expect(project.read(path).replace(/`[12]`;/, '`0`;')).toBe(project.git('show', `HEAD:${path}`));
    }
    expect(terminal.output).not.toContain('internal error');

    terminal.type('\u0003');
    await terminal.exited;
    client.close();
    await until(() => expect(workers().filter(isAlive)).toEqual([]));
    expect(readdirSync(project.socketFolder)).toEqual([]);
  },
);

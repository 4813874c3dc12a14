/** What tests write themselves neither replaces their run nor makes them rerun for ever. */
import { recordAll } from '../reach/support';
import { configs, createProject, RAN } from '../support/project';
import { mainlyOn } from '../support/tiers';
import { until } from '../support/until';

const COUNTS = `fs.writeFileSync('count.txt', fs.readFileSync('count.txt') + '.');`;
const GENERATES = `fs.writeFileSync('generated.js', 'exports.pid = ' + process.pid);`;
const READS = `fs.readFileSync('count.txt');`;
const inChild = (code: string) =>
  `require('child_process').execFileSync(process.execPath, ['-e', ${JSON.stringify(code)}]);`;
const SPAWNING_TRANSFORMER = `{ 'test\\\\.js$': '<rootDir>/transformer.js' }`;

/** Starts a watcher that has run a test with this body once. */
async function watch(major: number, body: string, transform = '{}') {
  const project = createProject(
    major,
    {
      'jest.config.js': configs.runner(`transform: ${transform}`),
      'transformer.js': `exports.process = (code) => { ${inChild('')} return { code }; };`,
      'count.txt': '0',
      'count.json': '0',
      'generated.js': '',
    },
    { git: false },
  );
  const latch = project.latch();
  const testWith = (code: string) =>
    `${RAN} const fs = require('fs'); test('t', async () => { ran('a'); ${code} ${latch.wait} });`;
  project.write({ 'a.test.js': testWith(body) });
  latch.open();
  const watcher = await recordAll(project);
  const send = (request = {}) => watcher.send(['a.test.js'], request);
  const changed: string[] = [];
  watcher.client.on('event', (event) => event.type === 'changed' && changed.push(...event.changed));
  return {
    project,
    hearsOf: (name: string) => until(() => changed.includes(project.path(name))),
    outdated: watcher.outdated,
    edit: (code: string) => watcher.save('a.test.js', testWith(code)),
    runs: async (request: object) => (project.takeRan(), await send(request), project.takeRan().length > 0),
    /** Holds an automatic run until the watcher has seen all changes, and returns whether they have replaced it. */
    async isReplaced(meanwhile?: () => unknown) {
      latch.close();
      const reply = send({ automatic: true });
      await latch.reached();
      await meanwhile?.();
      await watcher.outdated();
      latch.open();
      return (await reply).unfinished !== undefined;
    },
  };
}

describe.each([
  ['rewrites a file that it has read', COUNTS],
  ['appends to a file that it has read', `${READS} fs.appendFileSync('count.txt', '.');`],
  ['rewrites JSON that it imports', `fs.writeFileSync('count.json', String(require('./count.json') + 1));`],
  ['rewrites a module that it has loaded', `require('./generated').pid; ${GENERATES}`],
  ['has a child process rewrite a file that it has read', READS + inChild(COUNTS)],
  ['rewrites a file under a transformer that may read anything', COUNTS, SPAWNING_TRANSFORMER],
])('a test that %s', (_, body, transform = undefined) => {
  mainlyOn(30).test('runs by itself once more, to its end, on Jest %i', async (major) => {
    const { outdated, edit, runs, isReplaced } = await watch(major, body, transform);
    expect(await outdated()).toEqual(['a']);
    expect(await isReplaced()).toBe(false);
    expect(await runs({ automatic: true })).toBe(false);
    expect(await outdated()).toEqual(['a']);
    expect(await runs({ outdated: true })).toBe(true);

    await edit(`${body} expect(1).toBe(1);`);
    expect(await isReplaced()).toBe(false);
    expect(await runs({ automatic: true })).toBe(false);
  });
});

mainlyOn(29).test("a module that a test writes is no edit, but the user's is, on Jest %i", async (major) => {
  const { project, hearsOf, outdated, edit, isReplaced } = await watch(major, '');
  const generates = `${GENERATES} require('./generated');`;
  await edit(generates);
  expect(await isReplaced(() => hearsOf('generated.js'))).toBe(false);
  expect(await outdated()).toEqual([]);

  await edit(`${generates} expect(1).toBe(1);`);
  expect(await isReplaced(() => project.edit('a.test.js', 'toBe(1)', 'toBe(2)'))).toBe(true);
});

mainlyOn(29).test('a change to data replaces one run in a row, on Jest %i', async (major) => {
  const { project, edit, runs, isReplaced } = await watch(major, READS);
  const writing = (text: string) => () => project.write({ 'count.txt': text });
  await edit(`${READS} expect(1).toBe(1);`);
  expect(await isReplaced(writing('2'))).toBe(true);
  expect(await isReplaced(writing('3'))).toBe(false);
  expect(await runs({ automatic: true })).toBe(true);
});

mainlyOn(30).test('a test that settles after one write becomes current, on Jest %i', async (major) => {
  const settles = `if (fs.readFileSync('count.txt', 'utf8') !== '0') fs.writeFileSync('count.txt', '0');`;
  const { project, outdated, edit, runs, isReplaced } = await watch(major, settles);
  await edit(`${settles} expect(1).toBe(1);`);
  project.write({ 'count.txt': '1' });
  expect(await isReplaced()).toBe(false);
  expect(await runs({ automatic: true })).toBe(true);
  expect(await outdated()).toEqual([]);
});

mainlyOn(30).test(
  'a file runs by itself after two updates of inline snapshots, on Jest %i',
  async (major) => {
    const { outdated, project, runs } = await watch(major, 'expect(1).toMatchInlineSnapshot(`1`);');
    for (const value of [2, 3]) {
      project.edit('a.test.js', `expect(${value - 1})`, `expect(${value})`);
      await runs({ snapshots: 'update' });
      expect(project.read('a.test.js')).toContain(`toMatchInlineSnapshot(\`${value}\`)`);
      expect(await outdated()).toEqual(['a']);
    }
    expect(await runs({ automatic: true })).toBe(true);
    expect(await outdated()).toEqual([]);
  },
);

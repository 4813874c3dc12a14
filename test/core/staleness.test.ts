import { renameSync, rmSync } from 'node:fs';
import { configs, createProject, watcherOf } from '../support/project';
import { until } from '../support/until';
import { replaceFile } from '../workspace/support/follow-runs';

const files = {
  'one.js': 'module.exports = 1;',
  'via.js': "module.exports = require('./one');",
  'a.test.js': "test('a', () => expect(require('./via')).toBe(1));",
  'b.test.js': "require('./via'); test('b', () => {}); test('b2', () => {});",
  'dir/c.test.js': "test('c', () => expect(1).toBe(2));",
};

describe.each([
  [29, 'plugin'],
  [30, 'runner'],
] as const)('Jest %i with the %s', (major, level) => {
  test('no mark outlives the code that earned it', async () => {
    const project = createProject(major, { ...files, 'jest.config.js': configs[level]() });
    await project.watch();
    const client = await project.connect();
    const jest = await watcherOf(client);
    const marksBecome = (...marks: string[]) => until(() => expect(project.marks(client)).toEqual(marks));
    const green = ['a.test.js > a: passed', 'b.test.js > b: passed', 'b.test.js > b2: passed'];
    await jest.send({ type: 'run' }).reply;
    await marksBecome(...green, 'dir/c.test.js > c: failed');

    renameSync(project.path('dir'), project.path('moved'));
    await marksBecome(...green, 'moved/c.test.js > c: failed');
    rmSync(project.path('moved'), { recursive: true });
    await marksBecome(...green);
    project.commit();

    project.write({ 'one.js': 'module.exports = (;' });
    await marksBecome('a.test.js > a: failed', 'b.test.js: error');

    // The tree is clean again, so Jest itself finds nothing to run.
    project.write({ 'one.js': files['one.js'] });
    await marksBecome(...green);

    // Jest cannot see who imported a file that is gone. The marks above came from records, so the run for that save may
    // still be under way, and may fail a file before it is outdated.
    rmSync(project.path('one.js'));
    await until(() => expect(project.marks(client).filter((mark) => mark.endsWith('passed'))).toEqual([]));
    expect(new Set(project.marks(client).map((mark) => mark[0]))).toEqual(new Set('ab'));
  });

  test('a save that replaces a file is announced once, even if it is found before Jest reports it', async () => {
    const project = createProject(major, { ...files, 'other.js': '', 'jest.config.js': configs[level]() });
    await project.watch();
    const client = await project.connect();
    const jest = await watcherOf(client);
    await jest.send({ type: 'run' }).reply;
    const announced: string[] = [];
    client.on('event', (event) => event.type === 'changed' && announced.push(...event.changed));

    replaceFile(project, 'one.js', 'module.exports = 2;');
    await jest.lookAtDisk();
    // Jest reports changes in order, so it has reported the first by the time of this one.
    project.write({ 'other.js': 'exports.a = 1;' });
    await until(() => expect(announced).toContain(project.path('other.js')));
    expect(announced.filter((file) => file === project.path('one.js'))).toHaveLength(1);
  });

  test('a file runs again after an undo in the middle of its run, although Jest finds nothing changed', async () => {
    const project = createProject(major, { ...files, 'jest.config.js': configs[level]() });
    const latch = project.latch();
    project.write({
      'a.test.js': `test('a', async () => { ${latch.wait} expect(require('./two')).toBe(2); }, 60000);`,
      'two.js': 'module.exports = 2;',
    });
    project.commit();
    await project.watch();
    const client = await project.connect();
    project.edit('two.js', '2', '3');
    await latch.reached();
    client.on(
      'event',
      ({ type }) => type === 'changed' && project.read('two.js').includes('2') && latch.open(),
    );
    project.edit('two.js', '3', '2');
    await until(() => expect(project.marks(client)).toEqual(['a.test.js > a: passed']));
  });

  test('a change outdates what depends on it, also in a run that is under way', async () => {
    const project = createProject(major, { ...files, 'jest.config.js': configs[level]() });
    const latch = project.latch();
    project.write({ 'a.test.js': `require('./via'); test('a', async () => { ${latch.wait} }, 60000);` });
    const client = await project.connect();
    // An editor's own watcher reruns nothing by itself, so the outdated marks stay to be seen.
    project.jest(['--watchAll'], { JEST_TETHER_OWNER: 'token' });
    const jest = await watcherOf(client);
    expect(jest.info.owner).toBe('token');
    const run = (name: string, fullName?: string) =>
      jest.send({
        type: 'run',
        files: [{ file: project.path(name), include: fullName ? [{ fullName }] : undefined }],
      }).reply;
    await run('b.test.js');
    await run('dir/c.test.js');

    const slow = run('a.test.js');
    await latch.reached();
    project.write({ 'one.js': 'module.exports = 2;' });
    await until(() => expect(project.marks(client)).toContain('b.test.js > b: passed (outdated)'));
    latch.open();
    await slow;
    await run('b.test.js', 'b2');
    const expected = [
      'a.test.js > a: passed (outdated)',
      'b.test.js > b: passed (outdated)',
      'b.test.js > b2: passed',
      'dir/c.test.js > c: failed',
    ];
    expect(project.marks(client)).toEqual(expected);
    expect(project.marks(await project.connect())).toEqual(expected);

    expect((await jest.send({ type: 'run', related: [project.path('one.js')] }).reply).error).toBeUndefined();
    expect(project.marks(client)).toEqual(expected.map((mark) => mark.replace(' (outdated)', '')));

    project.write({ 'jest.config.js': configs[level]('bail: 1') });
    await until(() => jest.status.configChanged === true);
  });

  test.each([
    [
      'globalSetup',
      "module.exports = () => { throw new Error('no database'); };",
      "globalSetup: './setup.js'",
    ],
    ['transformer', "throw new Error('no database');", "transform: { '.js$': './setup.js' }"],
  ])('a failing %s ends the run with its cause', async (_what, source, option) => {
    const project = createProject(major, {
      ...files,
      'setup.js': source,
      'jest.config.js': configs[level](option),
    });
    project.terminal([project.jestBin, '--watch']);
    await watcherOf(await project.connect());
    const cause = { code: 2, stderr: expect.stringContaining('no database') };
    expect(await project.cli(['run'])).toMatchObject(cause);
    expect(await project.cli(['key', 'a'])).toMatchObject(cause);
    expect((await project.cli(['status', '--json'])).json.processes).toMatchObject([
      { running: false, stuck: expect.stringContaining('restart Jest') },
    ]);
  });
});

test('a test that writes a watched file does not keep the watcher running', async () => {
  const project = createProject(30, {
    'jest.config.js': configs.reporter("watchPlugins: ['jest-tether/watch-plugin', './seen.js']"),
    'seen.js': `const fs = require('fs'), out = __dirname + '/out.json';
      module.exports = class { apply(hooks) { hooks.onFileChange(() =>
        fs.existsSync(out) && fs.writeFileSync(process.env.SCRATCH + '/seen-' + fs.readFileSync(out), '')); } };`,
  });
  const latch = project.latch();
  // Each run lasts until Jest has seen its write, which is one step so that it counts as one change.
  project.write({
    'w.test.js': `const fs = require('fs'), { SCRATCH } = process.env;
      test('writes', async () => {
        ${latch.wait}
        const value = String(Math.random());
        fs.writeFileSync(SCRATCH + '/draft', value);
        fs.renameSync(SCRATCH + '/draft', __dirname + '/out.json');
        while (!fs.existsSync(SCRATCH + '/seen-' + value)) await new Promise((go) => setTimeout(go, 10));
      }, 60000);`,
  });
  const client = await project.connect();
  const started: string[][] = [];
  client.on('event', (event) => {
    if (event.type === 'run-start') started.push(event.commands);
  });
  project.jest(['--watchAll']);
  const jest = await watcherOf(client);
  // The first run must not end before the client has heard of it.
  latch.open();
  await until(() => expect([started.length, jest.running]).toEqual([2, false]));
  // A command goes ahead of nothing that has started, so a third run of Jest's own would show before this one.
  const { id, reply } = jest.send({ type: 'run', files: [{ file: project.path('w.test.js') }] });
  await reply;
  expect(started.slice(0, 3)).toEqual([[], [], [id]]);
});

test('a watcher with only the reporter takes no commands, and its results go with their files and with it', async () => {
  const project = createProject(29, { ...files, 'jest.config.js': configs.reporter() });
  const terminal = await project.watch(['--watchAll']);
  expect(await project.cli(['run'])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('watch-plugin'),
  });
  rmSync(project.path('dir/c.test.js'));
  await terminal.nextRun();
  const client = await project.connect();
  expect(project.marks(client)).toHaveLength(3);
  await terminal.kill();
  const outdated = ['a.test.js > a', 'b.test.js > b', 'b.test.js > b2'].map(
    (name) => `${name}: passed (outdated)`,
  );
  await until(() => expect(project.marks(client)).toEqual(outdated));
});

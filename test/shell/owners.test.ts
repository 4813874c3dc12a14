/** A run lasts as long as somebody waits for it. */
import { readdirSync } from 'node:fs';
import { configs, isAlive, type Project, watcherOf } from '../support/project';
import { inLastTier, tiered } from '../support/tiers';
import { until } from '../support/until';
import { shellProject } from './support';

const FILES = {
  'library.js': 'exports.work = async () => 1;\n',
  'a.test.js': "test('a', () => require('./library').work());",
  'b.test.js': "test('b', () => {});",
};

/** Source text that spins for ever, and tells the latch which process does. */
const endless = (project: Project) =>
  `require('fs').writeFileSync(${JSON.stringify(`${project.scratch}/latch.reached`)}, String(process.pid)); while (true) {}`;

tiered([], [29, 30]).test('a run ends with the last client that asked for it, on Jest %i', async (major) => {
  const { project, run, processes } = shellProject(major, FILES);
  const latch = project.latch();
  project.write({ 'a.test.js': `test('a', () => { ${endless(project)} });` });
  for (const signal of ['SIGTERM', 'SIGHUP', 'SIGKILL'] as const) {
    latch.close();
    const caller = project.cli(['run', '--start', 'a.test.js']);
    const worker = await latch.reached();
    const next = project.cli(['run', 'b.test.js']);
    if (signal === 'SIGTERM') {
      const activity = `a run for jest-tether CLI (pid ${caller.child.pid}), in a.test.js`;
      await until(() => expect(next.output()).toContain(`which is busy with ${activity}.`));
      expect(await processes()).toMatchObject([{ running: true, activity }]);
    }
    caller.child.kill(signal);
    expect((await next).code).toBe(0);
    expect(isAlive(worker)).toBe(false);
  }

  // Two clients share one run, which goes on for the one that stays.
  latch.close();
  project.write({ 'a.test.js': `test('a', async () => { ${latch.wait} });` });
  const [first, second] = [await project.connect(), await project.connect()];
  const [leaving, staying] = [await watcherOf(first), await watcherOf(second)];
  const ahead = staying.send({ type: 'run', files: [{ file: project.path('a.test.js') }] });
  await latch.reached();
  leaving.send({ type: 'run' });
  const shared = staying.send({ type: 'run' });
  await Promise.all([leaving.answersWithin(60_000), staying.answersWithin(60_000)]);
  latch.close();
  const started = new Promise((done) =>
    second.on('event', (event) => event.type === 'run-start' && done(event.commands)),
  );
  staying.send({ type: 'cancel', command: ahead.id });
  expect(await started).toHaveLength(2);
  await latch.reached();
  first.close();
  await until(async () => expect((await processes())[0].activity).toMatch(/^a run for test, in /));
  latch.open();
  expect((await shared.reply).error).toBeUndefined();
  expect(await run(['--outdated'])).toEqual([0]);
});

test('a file that was stopped halfway has no current result', async () => {
  const { project, run } = shellProject(30, { 'jest.config.js': configs.runner() });
  const latch = project.latch();
  project.write({
    'a.test.js': `test('first', () => {}); test('second', async () => { ${latch.wait} throw 1; });`,
  });
  project.commit();
  await project.watch();
  const caller = project.cli(['run']);
  await until(async () => (await project.cli(['results'])).stdout.includes('PASS'));
  caller.child.kill('SIGINT');
  expect((await caller).code).toBe(2);
  latch.open();
  expect((await project.cli(['results', '--json'])).json.incomplete).toHaveLength(1);
  expect(await run(['--outdated'])).toEqual([1, 'first', 'second']);
});

inLastTier(() => {
  test("a background Jest that spins in its own process is replaced when the run's client has gone", async () => {
    const { project } = shellProject(27, FILES);
    project.write({
      'package.json': '{ "scripts": { "test": "jest -i" } }',
      'a.test.js': `test('a', () => { ${endless(project)} });`,
    });
    const caller = project.cli(['run', '--start', 'a.test.js']);
    const jest = await project.latch().reached();
    caller.child.kill('SIGKILL');
    expect(await project.cli(['run', 'b.test.js'])).toMatchObject({
      code: 0,
      stderr: expect.stringContaining('does not answer'),
    });
    expect(isAlive(jest)).toBe(false);
  });
});

inLastTier(() => {
  test('a run that hangs in globalSetup keeps nobody waiting, and the watcher goes on when it ends', async () => {
    const { project, run } = shellProject(30, {
      ...FILES,
      'jest.config.js': configs.runner(`globalSetup: './setup.js'`),
    });
    const latch = project.latch();
    project.write({ 'setup.js': `module.exports = async () => { ${latch.wait} };` });
    latch.open();
    await project.watch(['--watchAll']);
    latch.close();
    const caller = project.cli(['run', 'a.test.js']);
    await latch.reached();
    const waiting = project.cli(['run', 'b.test.js']);
    caller.child.kill('SIGKILL');
    const refused = { code: 2, stderr: expect.stringMatching(/does not stop\. Its globalSetup/) };
    expect(await waiting).toMatchObject(refused);
    expect(await project.cli(['cancel'])).toMatchObject(refused);
    latch.open();
    await until(async () => expect(await run(['b.test.js'])).toEqual([0, 'b']));
  });
});

inLastTier(() => {
  test('a run on unsaved text is shown, can be cancelled, has a time limit, and leaves nothing behind', async () => {
    const { project, processes } = shellProject(30, {
      ...FILES,
      '.vscode/settings.json': '{ "jestTether.liveTimeout": 600 }',
    });
    const latch = project.latch();
    const source = `exports.work = () => {\n  const one = 1;\n  ${endless(project)}\n};`;
    const runUnsaved = () => {
      latch.close();
      const caller = project.cli(['run', '--unsaved', 'library.js']);
      caller.child.stdin!.end(source);
      return caller;
    };
    const leftovers = () => readdirSync(project.scratch).filter((name) => name.includes('unsaved'));
    await project.cli(['start'], { JEST_TETHER_REACH: 'on' });

    const cancelled = runUnsaved();
    const worker = await latch.reached();
    expect(await processes()).toMatchObject([
      { running: true, activity: expect.stringContaining('unsaved text') },
    ]);
    const waiting = project.cli(['run', 'b.test.js']);
    await until(() => expect(waiting.output()).toMatch(/busy with a run on the unsaved text/));
    expect((await project.cli(['cancel', '--json'])).json).toEqual({ cancelled: true });
    expect([(await cancelled).code, (await waiting).code, isAlive(worker)]).toEqual([2, 0, false]);

    project.write({ '.vscode/settings.json': '{ "jestTether.liveTimeout": 3 }' });
    expect(await runUnsaved()).toMatchObject({ code: 1, stdout: expect.stringContaining('no sign of life') });
    project.write({ 'library.js': source });
    expect(await project.cli(['value', 'library.js', '2'])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('no sign of life'),
    });

    project.write({ ...FILES, '.vscode/settings.json': '{ "jestTether.liveTimeout": 600 }' });
    for (const end of [
      () => project.cli(['stop']),
      async () => process.kill((await processes())[0].pid, 'SIGKILL'),
    ]) {
      await project.cli(['start']);
      const caller = runUnsaved();
      await latch.reached();
      expect(leftovers()).toHaveLength(1);
      await end();
      expect((await caller).code).toBe(2);
      await until(() => expect(leftovers()).toEqual([]));
    }
  });
});

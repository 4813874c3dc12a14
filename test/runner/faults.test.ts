import { configs, createProject, isAlive, RAN } from '../support/project';
import { until } from '../support/until';
import { startWatcher } from './watcher';

const fine = { 'fine.test.js': "test('fine', () => {});" };

/** Reports its own pid, a child's and a detached child's, and never ends. */
const SPINS = `${RAN} test('spins', () => {
  const child = (detached) => require('child_process').spawn(process.execPath, ['-e', 'setTimeout(() => {}, 120000)'], { detached, stdio: 'ignore' }).pid;
  ran([process.pid, child(false), ...(process.env.DETACH ? [child(true)] : [])].join());
  for (;;);
});`;

const reportedPids = async (project) =>
  ((await until(() => project.takeRan()[0] ?? null)) as string).split(',').map(Number);

describe.each([29, 30])('Jest %i', (major) => {
  test('a file that exits, crashes, leaks or runs out of memory costs one worker, and the next click works', async () => {
    const project = createProject(major, {
      ...fine,
      'exits.test.js': `${RAN} test('exits', () => { ran('exits'); process.exit(3); });`,
      'killed.test.js': "test('killed', () => process.kill(process.pid, 'SIGKILL'));",
      'memory.test.js':
        "test('grows', () => { for (const all = []; ; ) all.push(new Array(1e6).fill(0.5)); });",
      'timer.test.js': "test('leaks', () => void setInterval(() => {}, 1000));",
      'server.test.js': `test('listens', (done) => void require('net').createServer().unref().listen(process.env.SCRATCH + '/' + process.pid, done));`,
    });
    const watcher = await startWatcher(project, [], {}, ['--max-old-space-size=200']);
    const outcomes = {
      exits: /exited with code 3.*process\.exit/,
      killed: /ended by SIGKILL/,
      memory: /ran out of memory/,
      timer: 'passed',
      server: 'passed',
    };
    for (const [name, outcome] of Object.entries(outcomes)) {
      expect(await watcher.click('fine.test.js')).toEqual(['fine: passed']);
      const [worker] = watcher.workers();
      await watcher.click(`${name}.test.js`);
      const { error, tests } = watcher.resultOf(`${name}.test.js`);
      expect(error?.message ?? tests[0].status).toMatch(outcome);
      expect(isAlive(worker)).toBe(false);
    }
    expect(project.takeRan()).toEqual(['exits']);
    expect(watcher.terminal.output).toContain('a test left something running');

    expect(await watcher.click('fine.test.js')).toEqual(['fine: passed']);
    process.kill(watcher.workers()[0], 'SIGKILL');
    expect(await watcher.click('fine.test.js')).toEqual(['fine: passed']);
  });

  test('cancel ends an endless loop and its children', async () => {
    const project = createProject(major, { ...fine, 'spins.test.js': SPINS });
    const watcher = await startWatcher(project, [], { DETACH: '1' });
    const reply = watcher.send(['spins.test.js']);
    const pids = await reportedPids(project);
    expect(pids.filter(isAlive)).toHaveLength(3);
    watcher.jest.send({ type: 'cancel' });
    expect((await reply).error?.code).toBe('cancelled');
    await until(() => !pids.some(isAlive));
    expect(await watcher.click('fine.test.js')).toEqual(['fine: passed']);
  });

  test('a transformer that throws on load is reported, and mending it is enough', async () => {
    const transformer = 'module.exports = { process: (code) => ({ code }) };';
    const project = createProject(major, {
      ...fine,
      'jest.config.js': configs.runner(`transform: { '\\\\.js$': './transformer.js' }`),
      'transformer.js': transformer,
    });
    const watcher = await startWatcher(project);
    expect(await watcher.click('fine.test.js')).toEqual(['fine: passed']);
    project.write({ 'transformer.js': "throw new Error('broken transformer');" });
    await watcher.click('fine.test.js');
    expect(watcher.resultOf('fine.test.js').error?.message).toContain('broken transformer');
    project.write({ 'transformer.js': transformer });
    expect(await watcher.click('fine.test.js')).toEqual(['fine: passed']);
  });
});

test('no worker outlives a killed Jest, not even one in an endless loop', async () => {
  const project = createProject(30, { ...fine, 'spins.test.js': SPINS });
  const watcher = await startWatcher(project, ['--maxWorkers=2']);
  void watcher.send();
  const pids = [...(await reportedPids(project)), ...watcher.workers()];
  expect(new Set(pids).size).toBe(3);
  await watcher.terminal.kill('SIGKILL');
  await until(() => !pids.some(isAlive));
});

test("a test's unreferenced timer does not fire in a later run", async () => {
  const project = createProject(30, {
    'leaves.test.js': `${RAN} const { existsSync, appendFileSync } = require('fs'), { SCRATCH } = process.env;
      test('leaves', () => void setInterval(() => existsSync(SCRATCH + '/later') && appendFileSync(SCRATCH + '/ran', 'old\\n'), 1).unref());`,
    'later.test.js': `test('later', (done) => { require('fs').writeFileSync(process.env.SCRATCH + '/later', ''); setTimeout(done, 20); });`,
  });
  const watcher = await startWatcher(project);
  await watcher.click('leaves.test.js');
  const workers = watcher.workers();
  expect(await watcher.click('later.test.js')).toEqual(['later: passed']);
  expect([project.takeRan(), watcher.workers()]).toEqual([[], workers]);
});

import { configs, createProject, isAlive, RAN } from '../support/project';
import { inLastTier, mainlyOn } from '../support/tiers';
import { until } from '../support/until';
import { startWatcher } from './watcher';

const fine = { 'fine.test.js': "test('fine', () => {});" };

/** Reports its own pid, a child's and a detached child's, and never ends. */
const SPINS = `${RAN} test('spins', () => {
  const child = (detached) => require('child_process').spawn(process.execPath, ['-e', 'setTimeout(() => {}, 120000)'], { detached, stdio: 'ignore' }).pid;
  ran([process.pid, child(false), ...(process.env.DETACH ? [child(true)] : [])].join());
  for (;;);
});`;

const reportedPids = async (project) => (await until(() => project.takeRan()[0])).split(',').map(Number);

mainlyOn(29).describe('Jest %i', (major) => {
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
});

mainlyOn(30).describe('Jest %i', (major) => {
  test('a file that exits, crashes, leaks or runs out of memory gets its verdict, and the next click works', async () => {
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
      await watcher.click(`${name}.test.js`);
      const { error, tests } = watcher.resultOf(`${name}.test.js`);
      expect(error?.message ?? tests[0].status).toMatch(outcome);
    }
    expect(project.takeRan()).toEqual(['exits']);
    expect(watcher.terminal.output).toContain('a test left something running');

    const spare = await watcher.spare();
    expect(watcher.workers()).toEqual([spare]);
    for (const pid of [spare, ...watcher.compilers()]) process.kill(pid, 'SIGKILL');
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

inLastTier(() => {
  test('a compiler that dies is replaced once, then named as the cause, and one that hangs can be cancelled', async () => {
    const project = createProject(30, {
      'jest.config.js': configs.runner(`transform: { '\\\\.txt$': './transformer.js' }`),
      'transformer.js': `${RAN} exports.process = (text) => {
      ran(process.pid);
      const tries = require('fs').readFileSync(process.env.SCRATCH + '/ran', 'utf8').split('\\n').length - 1;
      if (text === 'always' || (text === 'once' && tries === 1)) process.exit(7);
      while (text === 'hangs');
      return { code: '' }; };`,
      'a.txt': 'once',
      'a.test.js': "require('./a.txt'); test('a', () => {});",
    });
    const watcher = await startWatcher(project, [], { JEST_TETHER_REACH: 'on' });
    expect(await watcher.click('a.test.js')).toEqual(['a: passed']);
    expect(new Set(project.takeRan()).size).toBe(2);

    project.write({ 'a.txt': 'always' });
    await watcher.click('a.test.js');
    expect(watcher.resultOf('a.test.js').error?.message).toMatch(/transformers exited with code 7/);

    // With reach on, the watcher asks the compiler about an edit by itself, and a click may come before that or after it.
    for (const isClickFirst of [true, false]) {
      await watcher.jest.send({ type: 'why', file: project.path('a.test.js') }).reply;
      project.takeRan();
      project.write({ 'a.txt': 'hangs' });
      const early = isClickFirst && watcher.send(['a.test.js']);
      const [hanging] = await reportedPids(project);
      const reply = early || watcher.send(['a.test.js']);
      watcher.jest.send({ type: 'cancel' });
      expect((await reply).error?.code).toBe('cancelled');
      project.write({ 'a.txt': 'fine' });
      expect(await watcher.click('a.test.js')).toEqual(['a: passed']);
      expect(isAlive(hanging)).toBe(false);
    }
  });
});

test('no worker or compiler outlives a killed Jest, not even one in an endless loop', async () => {
  const project = createProject(30, { ...fine, 'spins.test.js': SPINS });
  const watcher = await startWatcher(project, ['--maxWorkers=2']);
  void watcher.send();
  const pids = [...(await reportedPids(project)), ...watcher.workers(), ...watcher.compilers()];
  // The second worker may have ended its file, but waits for the run to end.
  expect(new Set(pids).size).toBe(5);
  await watcher.terminal.kill('SIGKILL');
  await until(() => !pids.some(isAlive));
});

test("a test's unreferenced timer and server are gone before the next run begins", async () => {
  const project = createProject(30, {
    'a.test.js': `${RAN} test('leaves', (done) => {
      const earlier = require('fs').readFileSync(process.env.SCRATCH + '/ran', { encoding: 'utf8', flag: 'a+' });
      ran(process.pid);
      if (earlier) expect(() => process.kill(Number(earlier), 0)).toThrow('ESRCH');
      setInterval(() => {}, 1).unref();
      require('net').createServer().unref().listen(0, '127.0.0.1', done); });`,
  });
  const watcher = await startWatcher(project);
  expect(await watcher.click('a.test.js')).toEqual(['leaves: passed']);
  expect(await watcher.click('a.test.js')).toEqual(['leaves: passed']);
  expect(project.takeRan()).toHaveLength(2);
});

import { existsSync, readdirSync } from 'node:fs';
import { configs, createProject, type Finished } from '../support/project';
import { mainlyOn } from '../support/tiers';
import { until } from '../support/until';

const files = {
  'a.test.js': `test('passes', () => { console.log('hello'); });
test('fails', () => { expect({ a: 1 }).toEqual({ a: 2 }); });
test('throws no error', () => { throw 'text'; });
test.skip('skipped', () => {});
test.todo('to do');`,
  'b.test.js': `test('also passes', () => {});`,
};

const withoutTimes = ({ code, stdout, stderr }: Finished) => ({
  code,
  output: (stdout + stderr).replace(/ \([\d.]+ m?s\)|^Time:.*$/gm, ''),
});

mainlyOn(29).describe('Jest %i', (major) => {
  test('output and exit code equal stock Jest’s, with and without a client', async () => {
    const project = createProject(major, { ...files, 'stock.config.js': configs.stock() });
    const stock = withoutTimes(await project.jest(['a.test.js', '--config=stock.config.js']));
    expect(stock).toMatchObject({ code: 1, output: expect.stringContaining('hello') });
    expect(withoutTimes(await project.jest(['a.test.js']))).toEqual(stock);
    expect(readdirSync(project.socketFolder)).toEqual([]);

    const client = await project.connect();
    expect(withoutTimes(await project.jest(['a.test.js']))).toEqual(stock);
    await until(() => client.processes.length === 0);
    expect(project.marks(client)).toEqual([
      'a.test.js > passes: passed',
      'a.test.js > fails: failed',
      'a.test.js > throws no error: failed',
      'a.test.js > skipped: skipped',
      'a.test.js > to do: todo',
    ]);

    const json = await project.jest(['--json', '--forceExit', '-t', 'also']);
    expect(json.stdout).not.toContain('"tether');
    await until(() => expect(project.marks(client)).toContain('b.test.js > also passes: passed'));
    expect(project.marks(client)).toContain('a.test.js > fails: failed');
  });
});

mainlyOn(29).describe('Jest %i', (major) => {
  test('the first mark of a slow file shows at once, also if the file used to be quick', async () => {
    const project = createProject(major, { 'a.test.js': "test('instant', () => {});" });
    await project.jest();
    await project.jest();
    const latch = project.latch();
    project.write({
      'a.test.js': `test('instant', () => {}); test('slow', async () => { ${latch.wait} }, 60000);`,
    });
    const client = await project.connect();
    const run = project.jest();
    await until(() => expect(project.marks(client)).toEqual(['a.test.js > instant: passed']));
    latch.open();
    expect((await run).code).toBe(0);
  });

  test('shards that run at once add up in one client', async () => {
    const project = createProject(major, { ...files, 'jest.config.js': configs.reporter() });
    const client = await project.connect();
    await Promise.all([project.jest(['--shard=1/2']), project.jest(['--shard=2/2'])]);
    await until(() => expect(project.marks(client)).toHaveLength(6));
  });
});

mainlyOn(30).describe('Jest %i', (major) => {
  test('a client that is busy as the run starts gets all of it, lines included', async () => {
    const project = createProject(major, {});
    const latch = project.latch();
    project.write({ 'a.test.js': `\ntest('waits', async () => { ${latch.wait} }, 60000);` });
    const events = project.cli(['events']);
    await until(() => readdirSync(project.socketFolder).some((name) => name.endsWith('.json')));
    events.child.kill('SIGSTOP');
    void project.jest();
    await latch.reached();
    events.child.kill('SIGCONT');
    await until(() => events.output().includes('"synced"'));
    latch.open();
    const result = await until(() => /^.*"file-result".*\n/m.exec(events.output()));
    expect(JSON.parse(result![0]).tests).toMatchObject([{ status: 'passed', line: 2 }]);
  });
});

test('we are inert in CI and when switched off, unless switched on', async () => {
  const project = createProject(30, {
    'b.test.js': files['b.test.js'],
    'jest.config.js': configs.plugin("runner: 'jest-tether/runner'"),
  });
  for (const env of [{ CI: 'true' }, { JEST_TETHER: 'off' }]) {
    expect((await project.jest([], env)).code).toBe(0);
    expect(existsSync(project.socketFolder)).toBe(false);
  }
  const terminal = await project.watch(['--watchAll'], { JEST_TETHER: 'off' });
  await terminal.next('Enter to trigger');
  expect(terminal.output).not.toContain('jest-tether');
  expect((await project.jest([], { CI: 'true', JEST_TETHER: 'on' })).code).toBe(0);
  expect(existsSync(project.socketFolder)).toBe(true);
});

test('a Jest that is too old runs as ever, with one line that says so', async () => {
  const project = createProject(26, { 'b.test.js': files['b.test.js'] });
  const { code, stderr } = await project.jest();
  expect({ code, ours: stderr.match(/^jest-tether.*/gm) }).toEqual({
    code: 0,
    ours: ['jest-tether: This project has Jest 26, and jest-tether needs Jest 27 or later. Upgrade Jest.'],
  });
});

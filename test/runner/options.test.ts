import { configs, createProject, isAlive, RAN } from '../support/project';
import { inLastTier, mainlyOn, tiered } from '../support/tiers';
import { until } from '../support/until';
import { childrenOf, spareOf, startWatcher, stockVerdicts } from './watcher';

const reportsPid = `${RAN} test('one', () => ran(process.pid)); test('two', () => ran('two'));`;
const selectOne = (project) => ({
  files: [{ file: project.path('a.test.js'), include: [{ titles: ['one'] }] }],
});

test('before Jest 29.7, a click in a terminal has coloured messages and no FORCE_COLOR, as in a stock watcher', async () => {
  const project = createProject(28, {
    'a.test.js': `test(\`saw \${process.env.FORCE_COLOR}\`, () => expect('one').toBe('two'));`,
  });
  const watcher = await startWatcher(project);
  await watcher.send(['a.test.js']);
  expect(project.marks(watcher.client)).toEqual(['a.test.js > saw undefined: failed']);
  await until(() => expect(watcher.terminal.raw).toContain('\x1b[31mreceived'));
});

mainlyOn(29).describe('Jest %i', (major) => {
  test('Node flags, ES modules, projects, jsdom, colours and output are as in a stock worker', async () => {
    const project = createProject(major, {
      'jest.config.js': configs.runner(`projects: [
        { displayName: 'node', testMatch: ['**/*.test.mjs'], transform: { '\\\\.mjs$': 'babel-jest' } },
        { displayName: 'dom', testMatch: ['**/*.test.js'], testEnvironment: 'jsdom' }]`),
      'value.mjs': 'export default 1;',
      'a.test.mjs': `import value from './value.mjs';
        test(['saw', value, typeof gc, process.argv.length, process.env.FORCE_COLOR].join(' '), () => {
          process.stdout.write('x'.repeat(300000) + 'last of the output\\n'); });`,
      'b.test.js': `test('imports', async () => expect([typeof document, (await import('./value.mjs')).default > 0]).toEqual(['object', true]));
        test('compares BigInts', () => expect({ n: 1n }).toEqual({ n: 2n }));`,
    });
    const watcher = await startWatcher(project, [], {}, ['--experimental-vm-modules', '--expose-gc']);
    await watcher.send(['a.test.mjs']);
    expect(await watcher.terminal.next(/PASS.*a\.test\.mjs/)).toContain('last of the output');
    const [compiler] = watcher.compilers();
    project.write({ 'value.mjs': 'export default 2;' });
    await watcher.send();
    await until(() =>
      expect(project.marks(watcher.client).map((mark) => mark.replace(' (outdated)', ''))).toEqual([
        '[dom] b.test.js > imports: passed',
        '[dom] b.test.js > compares BigInts: failed',
        '[node] a.test.mjs > saw 2 function 2 1: passed',
      ]),
    );
    expect(watcher.compilers()).toContain(compiler);
  });

  tiered(['babel'], ['v8']).test(
    '%s coverage after an earlier run equals that of a new Jest',
    async (provider) => {
      const project = createProject(major, {
        'jest.config.js': configs.runner(
          `coverageProvider: '${provider}', coverageReporters: ['json-summary']`,
        ),
        'sign.js':
          'exports.sign = (n) => {\n  if (n < 0) {\n    return -1;\n  }\n  return 1;\n};\nexports.unused = () => {\n  return 0;\n};\n',
        'a.test.js': "test('a', () => expect(require('./sign').sign(1)).toBe(1));",
      });
      await stockVerdicts(project, ['--coverage']);
      const stock = project.read('coverage/coverage-summary.json');
      // An editor's own watcher would write no report.
      const watcher = await startWatcher(project, [], { JEST_TETHER_OWNER: undefined });
      await watcher.click('a.test.js');
      for (let run = 0; run < 2; run++) {
        await watcher.spare();
        project.write({ 'coverage/coverage-summary.json': '{}' });
        await watcher.send(['a.test.js'], { coverage: true });
        expect(project.read('coverage/coverage-summary.json')).toBe(stock);
      }
    },
  );
});

mainlyOn(29).describe('Jest %i', (major) => {
  test('bail stops a watcher, and a one-off run with a client, after the first failing file', async () => {
    const fails = `${RAN} test('fails', () => { ran('file'); throw new Error('no'); });`;
    const project = createProject(
      major,
      Object.fromEntries([...'abcdef'].map((it) => [`${it}.test.js`, fails])),
    );
    const watcher = await startWatcher(project, ['--bail', '--maxWorkers=1']);
    await watcher.send();
    expect(project.takeRan()).toEqual(['file']);
    expect((await project.jest(['--bail', '--maxWorkers=2', '--no-cache'])).code).toBe(1);
    expect(project.takeRan().length).toBeLessThan(6);
  });
});

mainlyOn(30).describe('Jest %i', (major) => {
  test('a spare serves one click or save and ends, and a large run uses every worker', async () => {
    const project = createProject(major, { 'a.test.js': `${RAN} test('a', () => ran(process.pid));` });
    const terminal = await project.watch(['--watch', '--maxWorkers=3'], { NODE_DEBUG: 'jest-tether' });
    const first = await spareOf(terminal);
    await project.cli(['run', 'a.test.js']);
    await terminal.nextRun();
    const second = await spareOf(terminal, [first]);
    expect(isAlive(first)).toBe(false);
    project.edit('a.test.js', "'a'", "'saved'");
    await terminal.next('1 passed');
    expect(project.takeRan()).toEqual([String(first), String(second)]);

    const latch = project.latch();
    const waits = `${RAN} test('waits', async () => { ran(process.env.JEST_WORKER_ID); ${latch.wait} }, 60000);`;
    project.write({ 'a.test.js': waits, 'b.test.js': waits, 'c.test.js': waits });
    const ids = new Set<string>();
    latch.open();
    await until(async () => (await project.cli(['results', '--json'])).json.tests.length === 3);
    await until(async () => !(await project.cli(['status', '--json'])).json.processes[0].running);
    latch.close();
    project.takeRan();
    void project.cli(['run']);
    await until(() => project.takeRan().reduce((all, id) => all.add(id), ids).size === 3);
    expect([...ids].sort()).toEqual(['1', '2', '3']);

    const workers = [...childrenOf(terminal.pid, 'worker'), ...childrenOf(terminal.pid, 'compiler')];
    expect(workers).toHaveLength(6);
    terminal.type('\u0003');
    await terminal.exited;
    await until(() => !workers.some(isAlive));
  });

  test.each([
    ['runInBand keeps tests in the watcher', ['--runInBand'], {}, 'watcher'],
    ['workerIdleMemoryLimit replaces the worker', ['--workerIdleMemoryLimit=2MB'], {}, 'new'],
    ['JEST_TETHER_WARM=off keeps no worker', [], { JEST_TETHER_WARM: 'off' }, 'new'],
  ])('%s, and selection stays exact', async (_, args, env, where) => {
    const project = createProject(major, { 'a.test.js': reportsPid.replace("'two',", "'One',") });
    const watcher = await startWatcher(project, args, env);
    await watcher.send([], selectOne(project));
    await watcher.send([], selectOne(project));
    const pids = project.takeRan().map(Number);
    if (where === 'watcher') expect(pids).toEqual([watcher.terminal.pid, watcher.terminal.pid]);
    else expect([pids.length, new Set(pids).size, pids.some(isAlive)]).toEqual([2, 2, false]);
  });
});

inLastTier(() => {
  test('detectLeaks finds no leak of ours, and still finds that of a test', async () => {
    const project = createProject(29, {
      'clean.test.js': "test('clean', () => {});",
      'leaks.test.js': "test('leaks', () => void (require('os').kept = globalThis));",
    });
    const watcher = await startWatcher(project, ['--detectLeaks']);
    expect(await watcher.click('clean.test.js')).toEqual(['clean: passed']);
    expect(await watcher.click('leaks.test.js')).toEqual(['error']);
  });

  test('an idle spare and its compiler are released, and the next click starts others', async () => {
    const project = createProject(30, {
      'a.test.js': reportsPid,
      // Lets the watcher's long timers fire on a signal.
      'clock.js': `const real = setTimeout, due = new Map();
      globalThis.setTimeout = (action, ms, ...rest) => { const timer = real(action, ms, ...rest); if (ms === 30 * 60000) due.set(timer, action); return timer; };
      process.on('SIGUSR2', () => due.forEach((action, timer) => timer._destroyed || action()));`,
    });
    const watcher = await startWatcher(project, [], {}, ['--require', './clock.js']);
    await watcher.click('a.test.js');
    const idle = [await watcher.spare(), ...watcher.compilers()];
    expect(idle).toHaveLength(2);
    process.kill(watcher.terminal.pid, 'SIGUSR2');
    await until(() => !idle.some(isAlive));
    expect(await watcher.click('a.test.js')).toEqual(['one: passed', 'two: passed']);
  });

  test('with no plugin and no reporter, the watcher still makes spares', async () => {
    const project = createProject(30, {
      'jest.config.js': configs.stock(`runner: 'jest-tether/runner'`),
      'a.test.js': `${RAN} test('a', () => ran(process.pid));`,
    });
    const terminal = await project.watch(['--watchAll'], { NODE_DEBUG: 'jest-tether' });
    const spare = await spareOf(terminal);
    terminal.type('\r');
    await terminal.nextRun();
    const [first, second] = project.takeRan().map(Number);
    expect(second).toBe(spare);
    expect([spare, terminal.pid]).not.toContain(first);
  });
});

test('a one-off run uses our workers only for a client, and leaves none behind', async () => {
  const reportsWorker = `${RAN} test('where', () => ran(process.pid + ' ' + require('path').basename(process.argv[1])));`;
  const project = createProject(30, { 'a.test.js': reportsWorker, 'b.test.js': reportsWorker });
  const run = async (env = {}) => {
    expect((await project.jest(['--maxWorkers=2', '--no-cache'], env)).code).toBe(0);
    const rows = project.takeRan().map((row) => row.split(' '));
    expect(rows.some(([pid]) => isAlive(Number(pid)))).toBe(false);
    return rows.map(([, script]) => script);
  };
  expect(await run()).toEqual(['processChild.js', 'processChild.js']);
  const client = await project.connect();
  expect(await run({ CI: 'true' })).toEqual(['processChild.js', 'processChild.js']);
  expect(await run()).toEqual(['worker.cjs', 'worker.cjs']);
  await until(() =>
    expect(client.model.get({ file: project.path('a.test.js'), project: null })?.tests[0].line).toBe(1),
  );
});

inLastTier(() => {
  test("a file's promises do not carry jest-circus's context of the files before it", async () => {
    const counts = `${RAN} test('counts', () => ran(Object.getOwnPropertySymbols(Promise.resolve()).length));`;
    const project = createProject(30, { 'a.test.js': counts, 'b.test.js': counts, 'c.test.js': counts });
    const watcher = await startWatcher(project, ['--maxWorkers=1']);
    await watcher.send();
    const [first, ...later] = project.takeRan();
    expect(later).toEqual([first, first]);
  });
});

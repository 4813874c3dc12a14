import {
  chmodSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { manifest } from '../launch/editor-side';
import { recordAll } from '../reach/support';
import { onTestEnd } from '../support/cleanup';
import { repoRoot } from '../support/install';
import { configs, createProject, isAlive, RAN } from '../support/project';
import { inLastTier, mainlyOn } from '../support/tiers';
import { until } from '../support/until';
import { CART, checkProject, SHOP } from './support';

mainlyOn(30).test(
  'check runs only the files without a current pass, and a failure every time, on Jest %i',
  async (major) => {
    const { project, json, check, checkAnew } = checkProject(major, SHOP);
    expect(await project.cli(['check'])).toMatchObject({
      code: 0,
      stdout: '2 passed: 2 files ran, 0 unchanged\n',
      stderr: '',
    });
    expect(await checkAnew()).toBe('0, ran: , reused: label total');

    project.edit('cart.js', 'price * count', 'price + count');
    expect(await json()).toMatchObject({
      code: 1,
      passed: 1,
      failed: 1,
      ran: [project.path('total.test.js')],
      reused: [project.path('label.test.js')],
      tests: [{ titles: ['total'], status: 'failed', errors: [{ expected: '6', actual: '5' }] }],
      fileErrors: [],
      untested: [],
    });
    const { code, stdout } = await project.cli(['check']);
    expect([code, stdout]).toEqual([
      1,
      expect.stringMatching(
        /^FAIL total.test.js:1 {2}total\n[^]*\n1 failed, 1 passed: 1 file ran, 1 unchanged\n$/,
      ),
    ]);

    project.write({
      'cart.js': CART.replace(
        '  return name',
        "  if (!name) {\n    throw new Error('No name');\n  }\n  return name",
      ),
    });
    project.write({ 'new.js': 'exports.unused = () => {\n  return 1;\n};\n' });
    expect((await project.cli(['check'])).stdout.split('\n')).toEqual([
      'PARTLY TESTED cart.js:5  if (!name) {',
      "UNTESTED cart.js:6  throw new Error('No name');",
      'UNTESTED new.js:1-2  exports.unused = () => {',
      '2 passed: 1 file ran, 1 unchanged',
      '',
    ]);
    expect(await checkAnew(['--require-tested'])).toBe('1, ran: , reused: label total');
    expect(await check(['label.test.js', '--all'])).toBe('0, ran: label, reused: ');
  },
);

inLastTier(() => {
  test('check writes no snapshot, reuses no run that wrote one, and has the verdict of Jest on obsolete ones', async () => {
    const { project, check, checkAnew } = checkProject(29, {
      'a.test.js': `test('a', () => expect(1).toMatchSnapshot());`,
      'inline.test.js': `test('inline', () => {});`,
      'gone.test.js': `test('gone', () => expect(1).toMatchSnapshot());`,
    });
    const inline = `test('inline', () => expect(1).toMatchInlineSnapshot());`;
    project.write({ 'inline.test.js': inline });
    expect(await check()).toBe('1, ran: a gone inline, reused: ');
    expect([existsSync(project.path('__snapshots__')), project.read('inline.test.js')]).toEqual([
      false,
      inline,
    ]);

    project.write({ 'inline.test.js': `test('inline', () => {});` });
    expect((await project.cli(['run'])).code).toBe(0);
    expect(await check()).toBe('0, ran: a gone, reused: inline');
    expect(await checkAnew()).toBe('0, ran: , reused: a gone inline');

    const stock = async () => (await project.jest(['--ci'])).code;
    project.edit('a.test.js', 'expect(1).toMatchSnapshot()', '1');
    expect(await check()).toBe(`${await stock()}, ran: a, reused: gone inline`);
    expect((await check())[0]).toBe(String(await stock()));
    project.git('checkout', '-q', 'a.test.js');
    project.git('rm', '-q', 'gone.test.js');
    expect(await check()).toBe(`${await stock()}, ran: , reused: a inline`);
  });

  test('a failure that the probes cause counts as a pass, and one that comes and goes fails as flaky', async () => {
    const { project, json } = checkProject(30, {
      'cart.js': CART,
      // A debugger's API shows the code as it runs. The test's message does not give away what it has seen.
      'probes.test.js': `${RAN} test('probes', () => {
        ran('probes');
        require('./cart');
        const session = new (require('inspector').Session)();
        session.connect();
        const ids = [];
        session.on('Debugger.scriptParsed', ({ params }) => params.url.endsWith('cart.js') && ids.push(params.scriptId));
        session.post('Debugger.enable');
        let isProbed;
        session.post('Debugger.getScriptSource', { scriptId: ids.at(-1) }, (_, { scriptSource }) => (isProbed = /tether/.test(scriptSource)));
        session.disconnect();
        expect(isProbed).toBe(false);
      });`,
    });
    expect(await json()).toMatchObject({
      code: 0,
      passed: 1,
      warnings: [expect.stringMatching(/fault of jest-tether.*probes.test.js/)],
    });
    expect(project.takeRan()).toHaveLength(3);

    project.write({
      'flaky.test.js': `${RAN} test('flaky', () => {
        require('./cart');
        const fs = require('fs'), mark = process.env.SCRATCH + '/has-run';
        ran('flaky');
        try { fs.mkdirSync(mark); } catch { return; }
        throw new Error('The first time');
      });`,
    });
    expect(await json()).toMatchObject({
      code: 1,
      tests: [{ titles: ['flaky'], flaky: true }],
      reused: [project.path('probes.test.js')],
    });
    expect(project.takeRan()).toHaveLength(3);
    for (let time = 0; time < 2; time++) {
      await project.cli(['stop']);
      expect(await json()).toMatchObject({ code: 0, ran: [project.path('flaky.test.js')] });
    }
  });

  test('check never reuses a test that talks to a server in another process, and --all reports what a record has missed', async () => {
    let answer = 'yes';
    const server = createServer((socket) => socket.end(answer)).listen(0, '127.0.0.1');
    onTestEnd(() => server.close());
    await until(() => server.address());
    const asks = (port: string) =>
      `expect(await new Promise((done) => require('net').connect(${port}, '127.0.0.1').on('data', (data) => done(String(data))))).toBe('yes');`;
    const { project, json, check, checkAnew } = checkProject(30, {
      'outside.test.js': `test('outside', async () => { ${asks(String((server.address() as any).port))} });`,
      'own.test.js': `test('own', async () => {
        const server = require('net').createServer((socket) => socket.end('yes')).listen(0);
        ${asks('server.address().port')}
        server.close();
      });`,
      'mode.test.js': `test('mode', () => expect(require('fs').statSync('data.txt').mode & 0o100).toBe(0));`,
      'seed.test.js': `test('seed', () => jest.getSeed() && undefined);`,
      'data.txt': '',
    });
    expect(await check()).toBe('0, ran: mode outside own seed, reused: ');
    expect((await project.cli(['why', 'outside.test.js'])).stderr).toMatch(/connects to a server/);
    answer = 'no';
    expect(await checkAnew()).toBe('1, ran: outside seed, reused: mode own');

    // A file's permissions are not an input.
    chmodSync(project.path('data.txt'), 0o755);
    const { code, contradictions } = await json(['--all', 'mode.test.js', 'own.test.js']);
    expect([code, contradictions]).toEqual([
      1,
      [{ file: project.path('mode.test.js'), project: null, titles: ['mode'], was: 'passed', now: 'failed' }],
    ]);
  });

  test('an edit during a check is part of its verdict, but what tests and reporters write does not keep it running', async () => {
    const { project, json, check } = checkProject(29, {
      ...SHOP,
      'jest.config.js': configs.stock(
        `reporters: ['default', './reporter.js'], coverageThreshold: { global: { lines: 100 } }`,
      ),
      'reporter.js': `module.exports = class { onRunComplete(_, { testResults }) {
        require('fs').writeFileSync('report.txt', Date.now() + ' ' + testResults.length);
      } };`,
      'spawns.test.js': `test('spawns', () => void require('child_process').execSync('echo'));`,
    });
    const { warnings } = await json();
    expect([warnings, project.read('report.txt')]).toEqual([
      [expect.stringMatching(/does not judge the coverageThreshold/)],
      expect.stringMatching(/ 3$/),
    ]);

    const latch = project.latch();
    project.write({
      'waits.test.js': `test('waits', async () => { const { total } = require('./cart'); ${latch.wait} expect(total(1, 1)).toBe(1); });`,
    });
    const checking = check(['waits.test.js']);
    await latch.reached();
    project.edit('cart.js', 'price * count', 'price + count');
    latch.open();
    expect(await checking).toBe('1, ran: waits, reused: ');

    project.write({
      'count.txt': '',
      'counts.test.js': `test('counts', () => { const fs = require('fs'); fs.writeFileSync('count.txt', fs.readFileSync('count.txt') + '.'); return new Promise((done) => setTimeout(done, 50)); });`,
    });
    expect(await json(['counts.test.js'])).toMatchObject({
      code: 0,
      warnings: expect.arrayContaining([expect.stringMatching(/runs them twice: counts/)]),
    });
    expect(project.read('count.txt')).toBe('..');
  });

  test('a failure stands if its run has written what makes it pass, and after `bail` no file goes unchecked', async () => {
    const { project, check } = checkProject(30, {
      'jest.config.js': configs.stock('bail: 1, maxWorkers: 1'),
      'golden.test.js': `test('golden', () => {
        const fs = require('fs');
        if (fs.existsSync('golden.txt')) return;
        fs.writeFileSync('golden.txt', '');
        throw new Error('Written');
      });`,
    });
    expect(await check()).toBe('1, ran: golden, reused: ');

    const latch = project.latch();
    project.write({
      'value.js': 'module.exports = 1;',
      // Jest runs the largest file first.
      'golden.test.js': `test('first', async () => { const value = require('./value'); ${latch.wait} expect(value).toBe(2); });`,
      'second.test.js': `test('second', () => expect(1).toBe(2));`,
    });
    const checking = check();
    await latch.reached();
    project.write({ 'value.js': 'module.exports = 2;' });
    latch.open();
    expect(await checking).toMatch(/^1, ran: .*second, reused: $/);
  });

  test('what globalSetup has left in a Jest that is up makes no test pass, and neither does an inline snapshot that is undone', async () => {
    const inline = `test('inline', () => expect(1).toMatchInlineSnapshot());`;
    const { project, check, checkAnew } = checkProject(30, {
      'jest.config.js': configs.stock(`globalSetup: './setup.js'`),
      'setup.js': `module.exports = () => void (process.env.MODE ??= require('fs').readFileSync('mode.txt', 'utf8'));`,
      'mode.txt': 'good',
      'mode.test.js': `test('mode', () => expect(process.env.MODE).toBe('good'));`,
      'inline.test.js': inline,
    });
    expect((await project.cli(['run', '--start'])).code).toBe(0);
    project.write({ 'inline.test.js': inline });
    expect(await check()).toBe('1, ran: inline, reused: mode');
    project.write({ 'mode.txt': 'bad' });
    expect(await check(['mode.test.js'])).toBe('1, ran: mode, reused: ');

    // The run that writes the snapshot must not reach a new Jest through the store.
    const another = { 'inline.test.js': inline.replace('1', '2') };
    project.write(another);
    expect((await project.cli(['run', 'inline.test.js'])).code).toBe(0);
    project.write(another);
    expect(await checkAnew(['inline.test.js'])).toBe('1, ran: inline, reused: ');
  });

  test('check has the workers of a single run, and other commands those of a watcher', async () => {
    const { project, check } = checkProject(30, {
      ...SHOP,
      'jest.config.js': configs.stock(`globalSetup: './setup.js'`),
      'setup.js': `${RAN} module.exports = ({ maxWorkers }) => ran(maxWorkers);`,
      'eight-cores.js': `require('os').availableParallelism = () => 8;`,
    });
    const env = { NODE_OPTIONS: `--require ${project.path('eight-cores.js')}` };
    await check([], env);
    await project.cli(['run'], env);
    expect(project.takeRan()).toEqual(['7', '4']);
  });

  test("a `check` message without files covers a test file that Jest's watcher has not reported", async () => {
    const project = createProject(30, SHOP);
    const { jest } = await recordAll(project);
    mkdirSync(join(project.scratch, 'new/deep'), { recursive: true });
    writeFileSync(join(project.scratch, 'new/deep/c.test.js'), `test('new', () => {});`);
    renameSync(join(project.scratch, 'new'), project.path('new'));
    const { verdict } = await jest.send({ type: 'check' }).reply;
    expect(verdict!.ran.map(({ file }) => file)).toEqual([project.path('new/deep/c.test.js')]);
  });

  test('a script that finds no test file has the verdict of Jest', async () => {
    const { project, check } = checkProject(29, {});
    expect(await check()).toBe('1, ran: , reused: ');
    project.write({ 'package.json': manifest({ scripts: { test: 'jest --passWithNoTests' } }) });
    expect(await check()).toBe('0, ran: , reused: ');
  });

  test('a run that Jest fails as a whole leaves no pass to reuse', async () => {
    const { project, check } = checkProject(30, {
      ...SHOP,
      'jest.config.js': configs.stock(`reporters: ['./reporter.js']`),
      'reporter.js': `module.exports = class { onRunComplete() { process.exitCode = 1; } };`,
    });
    for (let time = 0; time < 2; time++) expect(await check()).toBe('1, ran: label total, reused: ');
    project.write({
      'jest.config.js': configs.stock(`globalTeardown: './teardown.js'`),
      'teardown.js': `module.exports = () => { throw new Error('Teardown'); };`,
    });
    for (let time = 0; time < 2; time++) expect(await check()).toMatch(/^2, .*Teardown/s);
  });

  test('check says which failures are older than the change, and takes its base from git', async () => {
    const { project, json } = checkProject(30, {
      ...SHOP,
      'old.test.js': `test('old', () => expect(require('./cart').total(1, 1)).toBe(2));`,
    });
    project.git('branch', '-M', 'main');
    await json();
    project.git('checkout', '-qb', 'feature');
    project.write({ 'cart.js': `${CART.replace('name.trim()', 'name')}exports.unused = () => 1;\n` });
    project.commit();
    const { tests, untested } = await json();
    expect(tests.map(({ titles, failedBefore }) => [titles[0], failedBefore])).toEqual([
      ['label', undefined],
      ['old', true],
    ]);
    expect(untested).toEqual([{ file: project.path('cart.js'), line: 7, state: 'unreached' }]);
    expect((await project.cli(['check'])).stdout).toMatch(
      / {2}label\n[^]* {2}old \(also failed before the change\)\n/,
    );
    expect((await json(['--since', 'HEAD'])).untested).toEqual([]);

    project.git('checkout', 'main', '--', 'cart.js');
    project.git('rm', '-q', 'old.test.js');
    expect(await json(['--since', 'nothing'])).toMatchObject({
      code: 0,
      passed: 2,
      warnings: [expect.stringMatching(/knows no commit "nothing"/)],
    });
    expect(await json(['--since', 'nothing', '--require-tested'])).toMatchObject({ code: 2, passed: 2 });
  });

  test('in CI, check leaves no process, keeps CI set, annotates, and shares out the files as Jest does', async () => {
    const { project, json, processes } = checkProject(29, {
      ...SHOP,
      'ci.test.js': `${RAN} test('ci', () => { ran(process.ppid); expect(process.env.CI).toBe('true'); });`,
    });
    const inCi = (run: string) => ({
      CI: 'true',
      GITHUB_ACTIONS: 'true',
      GITHUB_EVENT_NAME: run,
      JEST_TETHER_STORE: '.results',
    });
    for (const shard of ['1/2', '2/2']) {
      const listed = JSON.parse((await project.jest(['--listTests', '--json', `--shard=${shard}`])).stdout);
      expect(await json(['--shard', shard], inCi('push'))).toMatchObject({
        code: 0,
        ran: listed.sort(),
        reused: [],
      });
    }
    expect([
      await processes(),
      readdirSync(project.socketFolder),
      isAlive(Number(project.takeRan()[0])),
    ]).toEqual([[], [], false]);
    expect(project.git('status', '--short')).toBe('');
    expect(await json(['--require-tested'], inCi('push'))).toMatchObject({ code: 0, passed: 3, ran: [] });

    project.write({
      'a,b.js': 'exports.unused = 1;\n',
      'bad.test.js': `test('50%: bad', () => {\n  console.log('::error::from a log');\n  throw new Error('One\\ntwo');\n});`,
    });
    const { code, stdout } = await project.cli(['check'], inCi('pull_request'));
    const [, commands] = stdout.split(/^::[\w-]{36}::\n/m);
    expect([code, stdout.startsWith('::stop-commands::'), commands.split('\n')]).toEqual([
      1,
      true,
      [
        '::error file=bad.test.js,line=3,title=50%25%3A bad::Error: One%0Atwo',
        '::warning file=a%2Cb.js,line=1,endLine=1,title=Untested change::No test reaches this changed line.',
        '1 failed, 3 passed: 1 file ran, 3 unchanged',
        '',
      ],
    ]);
    expect((await project.cli(['check', '--shard', '3/2'])).stderr).toMatch(/--shard takes N\/M/);
  });

  test("the manual's pre-push hook stops a push that breaks a test", async () => {
    const { project } = checkProject(30, SHOP);
    const manual = readFileSync(join(repoRoot, 'docs', 'check.md'), 'utf8');
    writeFileSync(project.path('.git/hooks/pre-push'), /```sh\n(#![^]*?)```/.exec(manual)![1], {
      mode: 0o755,
    });
    mkdirSync(project.path('node_modules/.bin'));
    symlinkSync('../jest-tether/dist/cli.cjs', project.path('node_modules/.bin/jest-tether'));
    chmodSync(project.path('node_modules/jest-tether/dist/cli.cjs'), 0o755);
    const remote = join(project.scratch, 'remote');
    project.git('init', '-q', '--bare', remote);
    expect(project.git('push', '-q', remote, 'HEAD')).toBe('2 passed: 2 files ran, 0 unchanged\n');
    project.edit('cart.js', 'price * count', 'price + count');
    project.commit();
    expect(() => project.git('push', '-q', remote, 'HEAD')).toThrow(
      expect.objectContaining({
        stdout: expect.stringContaining('1 failed, 1 passed: 1 file ran, 1 unchanged'),
      }),
    );
  });

  test("check uses a terminal's watcher without turning its reach on, unless that watcher lacks the script's flags or is out of date", async () => {
    const { project, json, check, processes } = checkProject(30, {
      ...SHOP,
      'jest.config.js': configs.runner(),
    });
    const terminal = await project.watch(['--watchAll']);
    expect(await check()).toBe('0, ran: , reused: label total');
    const rerun = terminal.nextRun();
    project.write({ 'cart.js': `${CART}exports.unused = () => 1;\n` });
    await rerun;
    expect(await json()).toMatchObject({ code: 0, untested: [{ line: 7 }] });
    expect(await processes()).toMatchObject([
      { pid: terminal.pid, capabilities: expect.not.arrayContaining(['reach']) },
    ]);

    project.write({
      'package.json': manifest({ scripts: { test: 'jest --setupFiles ./broken.js' } }),
      'broken.js': 'throw new Error();',
    });
    expect(await check()).toBe('1, ran: label total, reused: ');
    project.write({
      'package.json': manifest({ scripts: { test: 'jest' } }),
      'jest.config.js': configs.runner(`setupFiles: ['./broken.js']`),
      'broken.js': 'throw new Error();',
    });
    expect(await check()).toBe('1, ran: label total, reused: ');
    expect(await check(['total.test.js'])).toBe('1, ran: total, reused: ');
  });

  test('check covers every package of a monorepo, and a source stands for the tests that use it', async () => {
    const scripts = { test: 'jest' };
    const { project, json, check } = checkProject(29, {
      'package.json': manifest({ workspaces: ['a', 'b'], scripts: { test: 'npm test --workspaces' } }),
      'a/package.json': manifest({ name: 'a', scripts, jest: {} }),
      'a/cart.js': CART,
      'a/total.test.js': SHOP['total.test.js'],
      'b/package.json': manifest({ name: 'b', scripts, jest: {} }),
      'b/label.test.js': SHOP['label.test.js'].replace('./cart', '../a/cart'),
      'b/other.test.js': `test('other', () => {});`,
    });
    project.git('rm', '-q', 'jest.config.js');
    project.commit();
    expect(await check(['a/cart.js'])).toBe('0, ran: a/total b/label, reused: ');
    project.write({
      'a/cart.js': CART.replace('trim()', 'trimStart()').replace(
        '  return price',
        '  if (!count)\n    return 0;\n  return price',
      ),
    });
    expect(await json()).toMatchObject({
      code: 0,
      passed: 3,
      untested: [
        { line: 2, state: 'partial' },
        { line: 3, state: 'unreached' },
      ],
    });
    expect(await check(['b'])).toBe('0, ran: , reused: b/label b/other');
    expect(await check(['.gitignore'])).toMatch(/^2, No test file is at .gitignore or uses it/);
  });

  test('on Jest 27, check runs everything and gives the verdict, and says that lines are not known', async () => {
    const { json } = checkProject(27, SHOP);
    for (let time = 0; time < 2; time++)
      expect(await json()).toMatchObject({
        code: 0,
        passed: 2,
        reused: [],
        warnings: [expect.stringMatching(/lines are not known.*Jest 28/)],
      });
  });
});

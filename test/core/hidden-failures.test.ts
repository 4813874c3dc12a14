import { rmSync } from 'node:fs';
import { createServer } from 'node:http';
import { WebSocketServer } from 'ws';
import { SocketFolder } from '../../protocol/socket-folder';
import { onTestEnd } from '../support/cleanup';
import { configs, createProject } from '../support/project';
import { mainlyOn } from '../support/tiers';

const statuses = ({ tests }) => tests.map(({ project, titles, status }) => `${project} ${titles}: ${status}`);

test.each([
  [29, 'plugin'],
  [30, 'runner'],
] as const)('projects of one name keep their own results, on Jest %i with the %s', async (major, level) => {
  const projects = `[
    { displayName: 'unit', roots: ['a'], globals: { OK: true } },
    { displayName: 'unit', roots: ['a', 'c'], globals: { OK: false } },
    { rootDir: 'b', globals: { OK: true } },
    { rootDir: 'b', globals: { OK: false } },
  ]`;
  const source = "test('ok', () => expect(OK).toBe(true)); test('other', () => {});";
  const project = createProject(major, {
    'a/a.test.js': source,
    'b/b.test.js': source,
    'c/c.test.js': "test('ok', () => {});",
    'jest.config.js': configs[level](`projects: ${projects}`),
  });
  await project.watch();
  const { code, json } = await project.cli(['run', '--test', 'ok', '--json']);
  expect([code, ...statuses(json)]).toEqual([
    1,
    'unit ok: passed',
    'unit #2 ok: failed',
    'b ok: passed',
    'b #2 ok: failed',
    'unit ok: passed',
  ]);

  const client = await project.connect();
  const file = project.path('a/a.test.js');
  const files = [{ file, project: 'unit #2', include: [{ titles: ['other'] }] }];
  expect(await client.watcherFor(file)!.send({ type: 'run', files }).reply).not.toHaveProperty('error');
  expect(project.marks(client).filter((mark) => mark.includes('other'))).toEqual([
    '[unit #2] a/a.test.js > other: passed',
  ]);
});

test("another runner's result is shown, or else makes its file errored", async () => {
  // The first has the shape that jest-light-runner gives.
  const runner = `const light = (status) => ({
      console: null, testExecError: null, failureMessage: 'it broke', perfStats: { start: 1, end: 2 },
      numFailingTests: 1, numPassingTests: 0, numPendingTests: 0,
      snapshot: { added: 0, matched: 0, unchecked: 0, unmatched: 0, updated: 0 },
      testResults: [{ ancestorTitles: [], title: 't', status, duration: NaN, failureMessages: ['it broke'] }],
    });
    const results = { light: light('failed'), counted: light('broken'), garbled: { ...light('passed'), numFailingTests: 0, console: 7 } };
    module.exports = class {
      async runTests(tests, watcher, onStart, onResult) {
        for (const test of tests) {
          await onStart(test);
          const result = results[require('path').basename(test.path, '.test.js')];
          if (result) await onResult(test, { ...result, testFilePath: test.path });
        }
      }
    };`;
  const names = ['light', 'counted', 'garbled', 'lost'];
  const project = createProject(30, {
    ...Object.fromEntries(names.map((name) => [`${name}.test.js`, ''])),
    'runner.js': runner,
    'jest.config.js': configs.runner("runner: './runner.js', reporters: ['summary']"),
  });
  await project.watch();
  const { code, json } = await project.cli(['run', '--json']);
  expect(code).toBe(1);
  expect(json.tests.filter(({ status }) => status === 'failed')).toMatchObject([
    { file: project.path('light.test.js'), errors: [{ message: 'it broke' }] },
  ]);
  expect(json.fileErrors).toMatchObject([
    { file: project.path('counted.test.js'), message: 'it broke' },
    {
      file: project.path('garbled.test.js'),
      message: expect.stringContaining("cannot read this file's result"),
    },
    { file: project.path('lost.test.js'), message: expect.stringContaining('reported no result') },
  ]);
});

test('a message that a client cannot read fails its file or its run', async () => {
  const project = createProject(30, {}, { git: false });
  const file = project.path('a.test.js');
  const folder = new SocketFolder(project.socketFolder);
  const server = createServer();
  onTestEnd(() => void server.close());
  let broken: object[] = [];
  // No release sends all of these, so this server stands in for one that would.
  new WebSocketServer({ server }).on('connection', (socket) => {
    const send = (...events: object[]) => events.forEach((event) => socket.send(JSON.stringify(event)));
    const hello = {
      protocol: 1,
      version: '',
      id: 'a',
      pid: 1,
      rootDir: project.root,
      jestVersion: '',
      watching: true,
    };
    send({ type: 'hello', ...hello }, { type: 'status', capabilities: ['commands'] }, { type: 'synced' });
    socket.on('message', (data) => {
      const { type, id } = JSON.parse(String(data));
      if (type === 'run')
        send(
          { type: 'run-start', run: 1, commands: [id] },
          ...broken.map((event) => ({ id, run: 1, ...event })),
          { type: 'reply', id },
        );
    });
  });
  await new Promise<void>((done) => server.listen(folder.socketOf('jest-a'), done));
  folder.publish({ name: 'jest-a', roots: [project.root] });
  const runWith = (...events: object[]) => ((broken = events), project.cli(['run', '--json']));

  expect(await runWith()).toMatchObject({ code: 0 });
  expect(await runWith({ type: 'file-result', file, project: null, tests: [], error: null })).toMatchObject({
    code: 1,
    json: { fileErrors: [{ file, message: expect.stringMatching(/cannot read.*at error/) }] },
  });
  expect(await runWith({ type: 'file-result' })).toMatchObject({
    code: 1,
    json: { runErrors: [{ message: expect.stringContaining('Bad "file-result"') }] },
  });
  expect(await runWith({ type: 'reply', error: 7 })).toMatchObject({
    code: 2,
    json: { error: { code: 'run-failed' } },
  });
});

mainlyOn(30).test(
  'run exits with 1 and says why wherever Jest %i would, though no test fails',
  async (major) => {
    const when = (name: string) => `require('fs').existsSync(__dirname + '/fail-${name}')`;
    const project = createProject(major, {
      'a.test.js': "test('a', () => void require('./half'));",
      'b.test.js': "test('b', () => expect(1).toMatchInlineSnapshot(`2`));",
      'half.js': 'module.exports = () => 1;',
      'reporter.js': `module.exports = class {
      onRunComplete() { if (${when('code')}) process.exitCode = 3; }
      getLastError() { if (${when('reporter')}) return new Error('no'); }
    };`,
      'processor.js': `module.exports = (results) => (${when('processor')} ? { ...results, success: false } : results);`,
      'teardown.js': `module.exports = () => { if (${when('teardown')}) throw new Error('still connected'); };`,
      'jest.config.js': configs.runner(
        "reporters: ['default', './reporter.js'], testResultsProcessor: './processor.js', globalTeardown: './teardown.js', coverageThreshold: { global: { functions: 100 } }",
      ),
    });
    await project.watch();
    const reasonOf = async (...args: string[]) => {
      const { code, json } = await project.cli(['run', 'a.test.js', '--json', ...args]);
      expect(statuses(json)).toEqual(['null a: passed']);
      return [code, json.runErrors?.[0].message];
    };
    const reasonWith = async (file: string, ...args: string[]) => {
      project.write({ [file]: '' });
      return reasonOf(...args).finally(() => rmSync(project.path(file)));
    };

    // The watcher remembers this failed snapshot, which is no part of the next runs.
    expect((await project.cli(['run', 'b.test.js'])).code).toBe(1);
    expect(await project.cli(['run', 'a.test.js', '--coverage'])).toMatchObject({
      code: 1,
      stdout: expect.stringMatching(/ERROR in the run\n +Jest: .*functions.*100%/),
    });
    expect(await reasonWith('fail-reporter')).toEqual([1, expect.stringContaining('A reporter')]);
    expect(await reasonWith('fail-processor')).toEqual([1, expect.stringContaining('testResultsProcessor')]);
    expect(await reasonWith('fail-code')).toEqual([1, expect.stringContaining('process.exitCode to 3')]);
    expect(await reasonOf()).toEqual([0, undefined]);

    project.write({
      '__snapshots__/a.test.js.snap': `// Jest Snapshot v1, ${major > 29 ? 'https://jestjs.io/docs/snapshot-testing' : 'https://goo.gl/fbAQLP'}\n\nexports[\`gone 1\`] = \`1\`;\n`,
    });
    expect((await project.jest(['a.test.js'], { JEST_TETHER: 'off' })).code).toBe(1);
    expect(await reasonOf()).toEqual([1, expect.stringContaining('Obsolete snapshots')]);
    expect(await reasonOf('--update')).toEqual([0, undefined]);
    expect(await reasonWith('fail-teardown')).toEqual([1, expect.stringContaining('still connected')]);
  },
);

import { configs, createProject } from '../support/project';
import { until } from '../support/until';

const files = {
  'src/a.test.js':
    "describe('a', () => {\n  test('-one', () => {});\n  test('two', () => expect(1).toBe(2));\n});",
  'src/plain.js': '',
  'other/b.test.js': "test('b', () => {});",
  'jest.config.js': configs.runner(),
};

test('what cannot be done exits with 2, and names the cause and the remedy', async () => {
  const project = createProject(30, files);
  const refusals = async (cases: [string[], RegExp][]) => {
    for (const [args, message] of cases) {
      expect({ args, ...(await project.cli(args).then(({ code, stderr }) => ({ code, stderr }))) }).toEqual({
        args,
        code: 2,
        stderr: expect.stringMatching(message),
      });
    }
  };
  await refusals([
    [[], /No command.*--help/],
    [['frob'], /no command "frob"/],
    [['run', '--frob'], /--frob.*--help/],
    [['status', '--update'], /no option --update/],
    [['key', 'z'], /one of a, u, f, o, c, enter/],
    [['run', '--line', '3'], /exactly one FILE/],
    [['run', 'src/a.test.js', '--line', 'x'], /line number/],
    [['run'], /No Jest.*Start `jest --watch`/],
    [['results'], /No Jest/],
  ]);
  expect((await project.cli(['run', '--json'])).json.error.code).toBe('no-watcher');
  expect(await project.cli(['--help'])).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('key a|u|f|o|c|enter'),
  });

  await project.watch();
  expect((await project.cli(['status', '--json'])).json.processes[0].mode.files).toBe('changed');
  await refusals([
    [['run', 'src/a.test.js', 'missing.test.js'], /no file .*missing/],
    [['run', 'src/plain.js'], /for a test file, and no test file imports it/],
    [['run', 'src/a.test.js', 'src/plain.js'], /does not take src.plain.js for a test file/],
    [['run', '--test', 'a'], /No test matches/],
    [['run', 'src/a.test.js', '--line', '9'], /No test/],
  ]);
});

test('run, results and events print for people and for programs', async () => {
  const project = createProject(29, files);
  const events = project.cli(['events']);
  await project.watch();
  await until(() => events.output().includes('synced'));

  const piped = await project.node([project.path('node_modules/jest-tether/dist/cli.cjs'), 'run', '.'], {
    cwd: project.path('src'),
  });
  expect(piped).toMatchObject({ code: 1, stderr: '' });
  expect(piped.stdout).toMatch(
    /^PASS a.test.js:2 {2}a -one\nFAIL a.test.js:3 {2}a two\n.*Expected: 2.*1 passed, 1 failed\n$/s,
  );
  expect(piped.stdout).not.toContain('\u001B');

  expect((await project.cli(['run', '--test', 'a -one'])).code).toBe(0);
  const results = await project.cli(['results', '--json']);
  expect([results.code, ...results.json.tests.map(({ status }) => status)]).toEqual([0, 'passed', 'failed']);

  const terminal = project.terminal([project.path('node_modules/jest-tether/dist/cli.cjs'), 'run', 'other']);
  await terminal.next('0 done, running other');
  await terminal.next('1 passed');

  events.child.kill('SIGINT');
  const stream = (await events).stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  expect(stream[0].type).toBe('hello');
  const { run } = stream.find(({ type }) => type === 'file-start');
  // One test's start may come ahead of the last one's result, so the order is fixed only for each test.
  for (const title of ['-one', 'two']) {
    const seen = stream.filter((event) => event.run === run && (event.test?.titles[1] ?? title) === title);
    expect(seen.map(({ type }) => type).join(' ')).toBe(
      'run-start file-start test-start test-result file-result run-end',
    );
  }
});

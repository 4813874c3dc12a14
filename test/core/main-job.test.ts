import { configs, createProject, RAN, watcherOf } from '../support/project';
import { tiered } from '../support/tiers';
import { until } from '../support/until';

const files = {
  'sum.js': 'module.exports = (a, b) => a + b;',
  'sum.test.js': `${RAN} const sum = require('./sum');
describe('sum', () => {
  test('adds', () => { ran('adds'); expect(sum(1, 2)).toBe(3); });
  test('adds zero', () => { ran('adds zero'); expect(sum(1, 0)).toBe(1); });
});`,
  'greet.js': "module.exports = () => 'hello';",
  'greet.test.js': `${RAN} test('greets', () => { ran('greets'); expect(require('./greet')()).toMatchSnapshot(); });`,
};

tiered(
  [
    [27, 'runner'],
    [28, 'runner'],
    [29, 'runner'],
    [30, 'runner'],
  ],
  [
    [29, 'plugin'],
    [30, 'plugin'],
  ],
).describe('Jest %i with the %s', (major, level) => {
  test('a watcher in a terminal reports to a client and is driven by it', async () => {
    const project = createProject(major, { ...files, 'jest.config.js': configs[level]() });
    const terminal = await project.watch();
    const client = await project.connect();
    const jest = await watcherOf(client);

    // A clean tree: the files are known, and nothing has run.
    expect(jest.projects[0].files).toEqual([project.path('greet.test.js'), project.path('sum.test.js')]);
    expect(project.takeRan()).toEqual([]);
    expect((await project.cli(['status', '--json'])).json.processes).toMatchObject([
      {
        pid: terminal.pid,
        rootDir: project.root,
        jestVersion: expect.stringMatching(`^${major}`),
        watching: true,
        running: false,
      },
    ]);

    const all = await project.cli(['run']);
    expect(all).toMatchObject({ code: 0, stdout: expect.stringContaining('3 passed, 0 failed') });
    expect(await terminal.nextRun()).toContain('3 passed');
    expect(project.takeRan().sort()).toEqual(['adds', 'adds zero', 'greets']);
    project.commit();

    const click = await project.cli(['run', 'sum.test.js', '--test', 'sum adds', '--json']);
    expect(click.json).toEqual({
      tests: [
        {
          file: project.path('sum.test.js'),
          project: null,
          titles: ['sum', 'adds'],
          line: 3,
          status: 'passed',
          durationMs: expect.any(Number),
          errors: [],
          logs: [],
        },
      ],
      fileErrors: [],
      files: [expect.objectContaining({ file: project.path('sum.test.js'), durationMs: expect.any(Number) })],
    });
    expect(project.takeRan()).toEqual(['adds']);
    expect(jest.status.mode).toEqual({
      files: 'changed',
      onlyFailures: false,
      pathPattern: '',
      namePattern: '',
    });

    // The click left no filter behind, and the test that it left out kept its mark.
    project.edit('greet.js', 'hello', 'goodbye');
    await until(() =>
      expect(project.marks(client)).toEqual([
        'greet.test.js > greets: failed',
        'sum.test.js > sum > adds: passed',
        'sum.test.js > sum > adds zero: passed',
      ]),
    );
    const [failure] = client.model.get({ file: project.path('greet.test.js'), project: null })!.tests[0]
      .errors!;
    expect(failure).toMatchObject({
      line: 1,
      expected: '"hello"',
      actual: '"goodbye"',
      snapshot: { inline: false, key: 'greets 1' },
    });

    expect((await project.cli(['run', 'greet.test.js', '--update'])).code).toBe(0);
    expect(project.read('__snapshots__/greet.test.js.snap')).toContain('goodbye');

    project.edit('greet.js', 'goodbye', 'welcome');
    await until(() => expect(project.marks(client)).toContain('greet.test.js > greets: failed'));
    expect((await project.cli(['key', 'u'])).code).toBe(0);
    expect(project.read('__snapshots__/greet.test.js.snap')).toContain('welcome');

    expect((await project.cli(['key', 'a', '--json'])).json.tests).toHaveLength(3);
    await until(() => jest.status.mode?.files === 'all');
    expect(terminal.output).not.toContain('jest-tether:');
    terminal.type('q');
    expect(await terminal.exited).toBe(0);
    await until(() =>
      expect(project.marks(client)).toEqual(Array(3).fill(expect.stringMatching(/: passed \(outdated\)$/))),
    );
  });
});

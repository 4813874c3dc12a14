/** The flags and operands that people know from Jest's own command line. */
import { configs, createProject, RAN } from '../support/project';
import { inLastTier, mainlyOn } from '../support/tiers';
import { shellProject } from './support';

const FILES = {
  'src/price.js': 'exports.price = (n) => n * 2;',
  'src/cart.test.js': `${RAN} const { price } = require('./price');
    describe('Cart', () => {
      test('adds', () => { ran('adds'); expect(price(1)).toBe(2); });
      test('fails', () => { ran('fails'); expect(price(1)).toBe(3); });
      test('empties', () => ran('empties'));
    });`,
  'lib/text.test.js': `${RAN} test('trims', () => ran('trims')); test('adds dots', () => ran('adds dots'));`,
};

mainlyOn(30).test(
  'run takes a pattern, a part of a path and a source, and can stop early, on Jest %i',
  async (major) => {
    const { project, run } = shellProject(major, FILES);
    const ran = async (...args: string[]) => {
      const [code, ...reported] = await run(args);
      return [code, reported.length, project.takeRan().sort().join()];
    };
    expect(await ran('--start', '-t', '^cart ADD|dots$')).toEqual([0, 2, 'adds,adds dots']);
    expect(await ran('TEXT')).toEqual([0, 2, 'adds dots,trims']);
    expect(await ran('src/price.js', '--bail')).toEqual([1, 2, 'adds,fails']);
    expect((await project.cli(['results', '--json', 'cart'])).json.incomplete).toHaveLength(1);

    const { stdout } = await project.cli(['run', '--quiet']);
    expect(stdout).toMatch(/^FAIL src.cart.test.js:4 {2}Cart fails\n[^]*\n4 passed, 1 failed\n$/);
    expect(stdout).not.toContain('PASS');
    expect((await project.cli(['results', '--failed'])).stdout).toBe(stdout);
    const { tests, files } = (await project.cli(['results', '--json', '--failed', 'src'])).json;
    expect(tests).toMatchObject([{ titles: ['Cart', 'fails'] }]);
    expect(files).toEqual([
      {
        file: project.path('src/cart.test.js'),
        project: null,
        durationMs: expect.any(Number),
        loadMs: expect.any(Number),
      },
    ]);
    expect(files[0].loadMs).toBeLessThanOrEqual(files[0].durationMs);

    for (const [args, message] of [
      [['run', '-t', '('], /-t takes a regular expression/],
      [['run', '-t', 'none'], /No test's full name matches "none"/],
      [['run', 'text', 'nowhere'], /no test file has that in its path/],
      [['results', '.gitignore'], /No test file is at .gitignore/],
      [['run', '--repeat', '0'], /--repeat takes a number/],
    ] as const)
      expect(await project.cli([...args])).toMatchObject({ code: 2, stderr: expect.stringMatching(message) });
  },
);

inLastTier(() => {
  test.each([29, 30])(
    'a verdict that depends on the order is found with a seed that repeats it, on Jest %i',
    async (major) => {
      const { project } = shellProject(major, {
        'order.test.js': `let isSet = false;\ntest('sets', () => { isSet = true; });\ntest('reads', () => expect(isSet).toBe(true));`,
      });
      const repeat = (...args: string[]) => project.cli(['run', '--start', '--json', ...args]);
      expect(await repeat('--repeat', '2')).toMatchObject({
        code: 0,
        json: { varied: [], seeds: [expect.any(Number), expect.any(Number)] },
      });
      const { code, json } = await repeat('--repeat', '8', '--randomize', '--seed', '-3');
      const [{ titles, passed, failed, seed }] = json.varied;
      expect([code, json.varied.length, titles, passed + failed]).toEqual([1, 1, ['reads'], 8]);
      expect((await project.cli(['run', '--randomize', '--seed', String(seed)])).code).toBe(1);
      expect((await project.jest(['--randomize', `--seed=${seed}`])).code).toBe(1);
      expect((await project.cli(['results', '--json'])).json.tests).toEqual([]);
    },
  );

  test('--bail leaves nothing out for a failure that passes on its retry, and --ci writes no snapshot', async () => {
    const { project, run } = shellProject(30, {
      'a.test.js': `jest.retryTimes(1); let tries = 0; test('flaky', () => expect(tries++).toBe(1)); test('later', () => {});`,
      'b.test.js': "test('new', () => expect(1).toMatchSnapshot());",
    });
    expect(await run(['--start', '--bail', 'a.test.js'])).toEqual([0, 'flaky', 'later']);
    expect(await run(['--ci', 'b.test.js'])).toEqual([1, 'new']);
    expect(project.git('status', '--short')).toBe('');
  });

  test('-t works without the runner', async () => {
    const project = createProject(29, { ...FILES, 'jest.config.js': configs.plugin() });
    await project.watch();
    expect((await project.cli(['run', '-t', '^cart add|dots$'])).code).toBe(0);
    expect(project.takeRan().sort()).toEqual(['adds', 'adds dots']);
  });
});

/** What a command says when it does not know, cannot do what was asked, or cannot deliver its answer. */
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { nearestNames } from '../../cli/nearest-names';
import { configs } from '../support/project';
import { inLastTier, mainlyOn } from '../support/tiers';
import { until } from '../support/until';
import { shellProject } from './support';

const FILES = {
  'jest.config.js': configs.runner(`transform: { 'bare\\\\.js$': './no-map.cjs' }`),
  'no-map.cjs': "exports.process = (code) => ({ code: '\\n\\n' + code });",
  'src/sum.js': 'exports.sum = (a, b) => {\n  return a + b;\n};\nexports.unused = () => {\n  return 0;\n};\n',
  'src/bare.js': 'exports.one = () => 1;\n',
  'src/alone.js': '',
  'a.test.js': "describe('sum', () => test('adds', () => require('./src/sum').sum(1, 2) && undefined));",
  'b.test.js': "test('loads', () => void [require('./src/sum'), require('./src/bare').one()]);",
};

mainlyOn(29).test('what is not known never reads as nothing, on Jest %i', async (major) => {
  const { project } = shellProject(major, FILES);
  await project.watch(['--watch'], { JEST_TETHER_REACH: 'on' });
  const says = async (args: string, code: number, stdout: string | RegExp, stderr: string | RegExp = /^$/) =>
    expect({
      args,
      ...(await project
        .cli(args.split(' '))
        .then((all) => ({ code: all.code, stdout: all.stdout, stderr: all.stderr }))),
    }).toEqual({
      args,
      code,
      stdout: expect.stringMatching(stdout),
      stderr: expect.stringMatching(stderr),
    });

  await says('results', 0, /no result yet in 2 test files: a.test.js, b.test.js\n0 passed/);
  await says(
    'reach src/sum.js 2',
    2,
    /^$/,
    /not known which tests reach line 2.*recorded: a.test.js, b.test.js/,
  );
  await says('lines src/sum.js --json', 2, /^{"error":{"code":"unknown"/, /not known which lines/);

  await says('run a.test.js --test adds', 2, /^$/, /full name "adds".*The nearest are:\n {2}sum adds\n$/);
  await says('run a.test.js', 0, /1 passed/);
  await says('reach src/sum.js 2', 0, /sum adds/, /recorded: b.test.js/);
  await says('reach src/sum.js 5', 2, /^$/, /recorded: b.test.js/);
  await says('run', 0, /2 passed, 0 failed\n$/);
  await says('reach src/sum.js 5', 0, /^No test reaches line 5 of src.sum.js/);
  await says('lines src/sum.js', 0, /5 unreached/);
  await says('lines src/bare.js', 2, /^$/, /without a source map/);
  await says('reach src/bare.js 1', 2, /^$/, /without a source map/);
  await says('lines a.test.js', 2, /^$/, /lines of a test file/);

  await says('run src/sum.js', 0, /a.test.js[^]*b.test.js[^]*2 passed, 0 failed/);
  await says(
    'run a.test.js src/alone.js',
    2,
    /^$/,
    /src.alone.js for a test file, and no test file imports it/,
  );
  for (const args of ['lines src', 'reach src 1', 'value src 1', 'run src --line 1'])
    await says(args, 2, /^$/, /src is a folder/);
});

inLastTier(() => {
  test('the values of code that runs only in a child process are not known', async () => {
    const { project } = shellProject(30, {
      'tool.js': 'const answer = 42;\n',
      'a.test.js':
        "test('spawns', () => void require('child_process').execFileSync(process.execPath, [require.resolve('./tool')]));",
    });
    await project.cli(['run', '--start'], { JEST_TETHER_REACH: 'on' });
    expect(await project.cli(['value', 'tool.js', '1'], { JEST_TETHER_REACH: 'on' })).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(/not known which values.*child process/),
    });
  });
});

test('the summary counts outdated results, and lost output is no success', async () => {
  const { project, bin } = shellProject(30, { ...FILES, 'jest.config.js': configs.stock() });
  await project.cli(['run', '--start']);
  project.edit('src/bare.js', '1', '2');
  await until(async () =>
    expect((await project.cli(['results'])).stdout).toMatch(/\n2 passed, 0 failed; 1 outdated\n$/),
  );
  if (!existsSync('/dev/full')) return;

  const inShell = (script: string) => {
    const options = { cwd: project.root, env: project.env, encoding: 'utf8' } as const;
    const { status, stderr } = spawnSync(
      'bash',
      ['--norc', '-c', `cli() { "$0" ${JSON.stringify(bin)} "$@"; }; ${script}`, process.execPath],
      options,
    );
    return [status, stderr];
  };
  const closedPipe = 'exec 9> >(true); wait $!;';
  expect(inShell('cli results --json >/dev/full')).toEqual([
    2,
    expect.stringMatching(/could not be written: ENOSPC/),
  ]);
  expect(inShell('trap "" XFSZ; ulimit -f 1; cli --help >"$SCRATCH/cut"')).toEqual([
    2,
    expect.stringContaining('EFBIG'),
  ]);
  expect(inShell(`${closedPipe} cli results >&9`)).toEqual([2, '']);
  expect(inShell(`${closedPipe} cli run missing.js 2>&9`)).toEqual([2, '']);
  expect(inShell('yes | cli run --unsaved src/sum.js')).toEqual([
    2,
    expect.stringMatching(/has over 1,000,000 characters/),
  ]);
});

test.each([
  ['runner', 30],
  ['plugin', 29],
] as const)(
  'a title is plain text, and is chosen by that text, with the %s on Jest %i',
  async (setUp, major) => {
    const { project, run } = shellProject(major, {
      'jest.config.js': configs[setUp](),
      'a.test.js': [
        "describe('\\x1b[1mgroup\\x1b[22m', () => {",
        "  test('\\x1b[31mred\\x1b[39m', () => expect(require('./value')).toMatchSnapshot());",
        "  test('\\x1b]8;;file:///\\x07link\\x1b]8;;\\x07', () => expect(1).toMatchSnapshot());",
        '});',
      ].join('\n'),
      'value.js': 'module.exports = 1;',
    });
    await project.watch(['--watchAll']);
    const stored = project.read('__snapshots__/a.test.js.snap');
    expect(await run([])).toEqual([0, 'group,red', 'group,link']);
    expect(await run(['a.test.js', '--line', '3'])).toEqual([0, 'group,link']);
    project.write({ 'value.js': 'module.exports = 2;' });
    expect(await run(['--test', 'group red'])).toEqual([1, 'group,red']);
    expect(await run(['--test', 'group red', '--update'])).toEqual([0, 'group,red']);
    expect(project.read('__snapshots__/a.test.js.snap')).toBe(
      stored.replace('39m 1`] = `1`', '39m 1`] = `2`'),
    );
  },
);

test.each([
  ['adds', ['sum adds', 'list adds', 'sum adds twice']],
  ['Sum Adds', ['sum adds', 'sum adds twice']],
  ['sum > ads twice', ['sum adds twice', 'sum adds']],
  ['xyz', []],
])('the names nearest to %j', (given, nearest) => {
  expect(nearestNames(given, ['sum adds twice', 'list adds', 'sum adds', 'greets', 'sum adds'])).toEqual(
    nearest,
  );
});

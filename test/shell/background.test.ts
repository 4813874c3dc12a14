import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { processTable, withDescendants } from '../../common/process-table';
import { configs, isAlive, RAN } from '../support/project';
import { mainlyOn } from '../support/tiers';
import { until } from '../support/until';
import { openFolder } from '../workspace/support/open-folder';
import { shellProject } from './support';

const SHOWS = 'test(`${process.env.MODE} ${globalThis.mark}`, () => {});';

mainlyOn(30).test(
  '`run --start` keeps one Jest, true to the environment and the config, on Jest %i',
  async (major) => {
    const { project, processes, run } = shellProject(major, { 'a.test.js': SHOWS });
    const twice = await Promise.all([run(['--start', 'a.test.js']), run(['--start'])]);
    expect(twice).toEqual(Array(2).fill([0, 'undefined undefined']));
    const [first, ...others] = await processes();
    expect(others).toEqual([]);
    expect(readFileSync(first.output, 'utf8').match(/is ready/g)).toHaveLength(1);
    expect((await project.cli(['status'])).stdout).toMatch(
      /in the background, idle .*\nIts output is in .*\.log\n/,
    );
    expect(await run([], { OLDPWD: '/' })).toEqual([0, 'undefined undefined']);
    expect((await project.cli(['start', '--json'])).json.processes).toMatchObject([{ pid: first.pid }]);

    expect(await run([], { MODE: 'ci' })).toEqual([0, 'ci undefined']);
    expect(await run([])).toEqual([0, 'undefined undefined']);
    // Node reads this one as it starts.
    const inTokyo = { MODE: 'ci', TZ: 'Asia/Tokyo' };
    expect((await project.cli(['results'], inTokyo)).stderr).toMatch(/environment differs in MODE.* TZ/);
    expect(isAlive(first.pid)).toBe(true);
    expect(await run([], inTokyo)).toEqual([0, 'ci undefined', expect.stringMatching(/Restarting .* TZ/)]);
    expect(isAlive(first.pid)).toBe(false);

    project.write({ 'jest.config.js': configs.stock('globals: { mark: 1 }') });
    expect(await run([], inTokyo)).toEqual([0, 'ci 1']);

    const [{ pid }] = await processes();
    expect((await project.cli(['stop', '--json'])).json).toEqual({ processes: [] });
    expect([isAlive(pid), ...readdirSync(project.socketFolder)]).toEqual([false]);
    expect(await run([])).toEqual([2, expect.stringContaining('No Jest')]);

    project.write({ 'jest.config.js': "throw new Error('A broken config');" });
    expect(await run(['--start'])).toEqual([2, expect.stringContaining('A broken config')]);
    await until(() => expect(readdirSync(project.socketFolder)).toEqual([]));
  },
);

mainlyOn(29).test(
  'an editor attaches to it, and it ends when idle or when its folder is gone, on Jest %i',
  async (major) => {
    const { project, processes } = shellProject(major, { 'a.test.js': `${RAN} test('a', () => ran('a'));` });
    expect((await project.cli(['start'], { JEST_TETHER_IDLE: 'soon' })).stderr).toMatch(
      /JEST_TETHER_IDLE is "soon"/,
    );
    const [idle] = (await project.cli(['start', '--json'], { JEST_TETHER_IDLE: '0.5' })).json.processes;
    await until(() => !isAlive(idle.pid));

    await project.cli(['start']);
    const [{ pid }] = await processes();
    const { workspace, folder, open, showsTree } = openFolder(project, { settings: { runMode: 'on-save' } });
    const document = open('a.test.js');
    await showsTree('a.test.js\n  ○ a');
    await folder.pool.configured;
    await document.save();
    await showsTree('a.test.js\n  ✓ a');
    expect((await processes()).map((each) => each.pid)).toEqual([pid]);
    await workspace.removeFolder(folder);

    renameSync(project.root, `${project.root}-moved`);
    await until(() => !isAlive(pid)).finally(() => renameSync(`${project.root}-moved`, project.root));
  },
);

test('a failure reads as in Jest: with its diff and its code, in colour only on a terminal', async () => {
  const { project } = shellProject(30, {
    'a.test.js':
      "test('fails', () => {\n  expect({ a: 1 }).toEqual({ a: 2 });\n});\ntest('passes', () => {});\n",
  });
  expect((await project.cli(['run', '--start'])).stdout.replace(/ +$/gm, '')).toMatchInlineSnapshot(`
   "PASS a.test.js:4  passes
   FAIL a.test.js:1  fails

        Error: expect(received).toEqual(expected) // deep equality

        - Expected  - 1
        + Received  + 1

          Object {
        -   "a": 2,
        +   "a": 1,
          }

          1 | test('fails', () => {
        > 2 |   expect({ a: 1 }).toEqual({ a: 2 });
            |                    ^
          3 | });
          4 | test('passes', () => {});
          5 |

        at Object.toEqual (a.test.js:2:20)

   1 passed, 1 failed
   "
  `);
  const terminal = project.terminal([project.path('node_modules/jest-tether/dist/cli.cjs'), 'results']);
  await until(() => expect(terminal.raw).toContain('\x1b[31m+   "a": 1,'));
});

(process.platform === 'linux' ? test : test.skip)(
  "it keeps none of its caller's descriptors, and ends when its socket folder is removed",
  async () => {
    const { project, bin, processes } = shellProject(30, { 'a.test.js': SHOWS });
    const script =
      '(flock 200; "$0" "$1" run --start) 200>"$SCRATCH/lock"; flock -n "$SCRATCH/lock" echo free';
    const options = { cwd: project.root, env: project.env, encoding: 'utf8' } as const;
    expect(execFileSync('bash', ['--norc', '-c', script, process.execPath, bin], options)).toMatch(
      /1 passed.*\nfree\n$/,
    );

    expect(await processes()).toHaveLength(1);
    const family = withDescendants(await processTable(), ({ command }) =>
      command.endsWith(`cli-background.cjs ${project.root}`),
    );
    expect(family.length).toBeGreaterThan(2);
    rmSync(project.socketFolder, { recursive: true });
    await until(() => expect(family.filter(({ pid }) => isAlive(pid))).toEqual([]));
  },
);

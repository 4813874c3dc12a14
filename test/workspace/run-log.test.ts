import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { withFoldedPages } from '../../workspace/tree/pages';
import { configs, createProject, isAlive, watcherOf } from '../support/project';
import { mainlyOn } from '../support/tiers';
import { until } from '../support/until';
import { editFile } from './support/follow-runs';
import { openFolder } from './support/open-folder';
import { picture, shows } from './support/shows';

const withoutBadgeIndent = (text: string) => text.replace(/^ (?=[A-Z]{4} )/gm, '');

mainlyOn(30).test('Jest %i: each run has an account, and the status its progress', async (major) => {
  const project = createProject(major, {
    'jest.config.js': configs.runner('transform: {}'),
    'lib.js': 'module.exports = 3;',
    'sum.test.js': `describe('sum', () => {
  test('adds', () => console.log('hello\\x07\\nthere'));
  test('fails', () => expect(require('./lib')).toBe(4));
  test.todo('later');
});`,
  });
  const latch = project.latch();
  project.write({
    'slow.test.js': `test('instant', () => {});\ntest('long', async () => { ${latch.wait} }, 120000);`,
  });
  project.commit();
  await project.watch(['--watch', '--maxWorkers=2']);
  const { workspace, folder, view, click, status } = openFolder(project);
  await watcherOf(folder.client);
  const tells = (text: string) => shows(() => picture(withoutBadgeIndent(view.runLog())), picture(text));
  const has = (pattern: RegExp) => shows(() => view.runLog(), expect.stringMatching(pattern));

  const running = folder.runs.run({});
  await shows(status, 'Jest: running, 1 of 2 files, 2 passed, 1 failed');
  folder.runs.stop();
  await running;
  await tells(`
    Started in the editor: Run all tests

    FAIL  sum.test.js (1 failed, 1 passed, 1 todo, N ms)

      sum › adds  console.log  sum.test.js:2
        hello␇
        there

      ● sum › fails  sum.test.js:3

        Error: expect(received).toBe(expected) // Object.is equality

        Expected: 4
        Received: 3
          at sum.test.js:3:48

    STOP  slow.test.js (1 passed, did not finish)

    Stopped: 1 failed, 2 passed, 1 todo (2 files, N ms)
  `);

  await click('adds');
  await has(/^Started in the editor: Run sum.test.js › sum › adds\n\n PASS [^]*\n1 passed \(1 file, N ms\)$/);
  const logged = [...view.runLogs.values()].at(-1)!.filter(({ place }) => place);
  expect(logged.map(({ target, place }) => [view.labelOf(target!), place!.line])).toEqual([['adds', 2]]);

  editFile(project, 'lib.js', '3', '4');
  await has(/^Started by a change to lib.js\n[^]*\n2 passed, 1 todo \(1 file, N ms\)$/);

  latch.open();
  await project.cli(['run', 'slow.test.js']);
  await tells(`
    Started by another window, or by the jest-tether command

    PASS  slow.test.js (2 passed, N ms)

    2 passed (1 file, N ms)
  `);

  project.write({ 'lib.js': 'throw 1 +;', 'slow.test.js': "require('./lib');" });
  await workspace.press('a');
  await has(/● Outside the tests[^]*SyntaxError[^]*\n1 failed, 1 passed, 1 todo, 1 file with an error \(2 f/);
});

mainlyOn(29).test(
  'Jest %i: the account has what a test wrote, also if it was stopped or its worker died',
  async (major) => {
    const project = createProject(major, {
      'jest.config.js': configs.runner('transform: {}, verbose: true'),
      'hangs.test.js': `console.log('loading');
test('writes', () => {
  for (const part of ['one', Buffer.from(' line'), '\\n']) process.stdout.write(part);
  process.stderr.write('a warning\\n');
  const spy = jest.spyOn(process.stdout, 'write').mockReturnValue(true);
  process.stdout.write('mocked');
  spy.mockRestore();
});
test('hangs', () => {
  console.log('before the loop');
  process.stdout.write('raw');
  require('fs').writeFileSync(process.env.SCRATCH + '/hangs', '');
  while (true);
});`,
      'dies.test.js': `test('dies', () => { console.log('last words'); process.kill(process.pid, 'SIGKILL'); });`,
    });
    const terminal = await project.watch();
    const { folder, view, click } = openFolder(project);
    await shows(() => folder.tree.files.length, 2);

    const running = click('hangs.test.js');
    await until(() => existsSync(join(project.scratch, 'hangs')));
    folder.runs.stop();
    await running;
    expect(picture(withoutBadgeIndent(view.runLog()))).toBe(
      picture(`
      Started in the editor: Run hangs.test.js
      STOP  hangs.test.js (1 passed, did not finish)
        Outside the tests  console.log  hangs.test.js:1
          loading
        writes  process.stdout  hangs.test.js:3
          one line
        writes  process.stderr  hangs.test.js:4
          a warning
        hangs  console.log  hangs.test.js:10
          before the loop
        hangs  process.stdout  hangs.test.js:11
          raw
      Stopped: 1 passed (1 file, N ms)
    `),
    );
    await terminal.next('a warning');

    await click('dies.test.js');
    expect(view.runLog()).toMatch(/The Jest worker [^]*console.log {2}dies.test.js:1\n +last words/);
  },
);

test('a Jest that is launched under the debugger reports in the run that asked for it, and ends with it', async () => {
  const project = createProject(30, { 'jest.config.js': configs.runner('transform: {}') });
  const latch = project.latch();
  project.write({
    'a.test.js': `test('logs', () => console.log('debugged'));\ntest('waits', async () => { ${latch.wait} });`,
  });
  const entry = { name: 'Mine', type: 'node', request: 'launch', program: project.jestBin };
  const { folder, view, open, showsTree, told } = openFolder(project, {
    settings: { debugConfiguration: 'Mine' },
    debugger: {
      launchEntries: () => [entry],
      // Like a debugger that the user disconnects, it leaves its program running.
      debug: ({ program, env }, _run, signal) =>
        new Promise((resolve) => {
          const set = Object.entries(env as object).filter(([, value]) => value !== null);
          void project.node([program as string], { env: Object.fromEntries(set) }).then(() => resolve());
          signal.addEventListener('abort', () => resolve());
        }),
    },
  });
  open('a.test.js');
  await showsTree('a.test.js\n  ○ logs\n  ○ waits');

  await folder.debugging.debug({ include: [view.target('logs')] });
  expect(view.runLogs.size).toBe(1);
  expect(view.runLog()).toMatch(/^Started in the editor: Debug [^]*debugged\n\n1 passed \(1 file, N ms\)$/);

  const debugging = folder.debugging.debug({ include: [view.target('waits')] });
  const pid = await latch.reached();
  await shows(() => folder.client.processes.some(({ running }) => running), true);
  folder.runs.stop();
  await debugging;
  expect(view.runLog()).toMatch(/\nStopped \(/);
  await until(() => !isAlive(pid));
  await showsTree('a.test.js\n  ✓ logs\n  ○ waits');
  expect(told).toEqual([]);
});

test('a long table has pages, which fold, fail and run like groups', async () => {
  const project = createProject(30, {
    'jest.config.js': configs.runner('transform: {}'),
    'table.test.js': "test.each([...Array(550).keys()])('row %i', (n) => expect(n).not.toBe(230));",
  });
  await project.watch();
  const { folder, view, open, click } = openFolder(project);
  await watcherOf(folder.client);
  open('table.test.js');
  await folder.runs.run({});
  const drawn = () => withFoldedPages(folder.tree.files[0], new Set()).testMarks;
  expect(
    drawn().flatMap(({ node, state }) =>
      /^row 2(?!30)/.test(node!.label) ? [] : `${node!.label}: ${state}`,
    ),
  ).toEqual([
    'Rows 1 to 100: passed',
    'Rows 101 to 200: passed',
    'row 230: failed',
    'Rows 301 to 400: passed',
    'Rows 401 to 500: passed',
    'Rows 501 to 550: passed',
  ]);
  expect(drawn()).toHaveLength(105);

  await click('Rows 501 to 550');
  expect(view.runLog()).toMatch(/\n50 passed \(/);
  await click('row 420');
  expect(view.runLog()).toMatch(/\n1 passed \(/);
  expect(folder.tree.files[0].counts).toEqual({ passed: 549, failed: 1, outdated: 0 });
});

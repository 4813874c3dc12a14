import { cpSync } from 'node:fs';
import { join } from 'node:path';
import type { WatchKey } from '../../protocol/messages';
import type { DebugConfiguration } from '../../workspace/editor';
import { errorTextsAt } from '../../workspace/tree/queries';
import { configs, createProject, RAN, watcherOf } from '../support/project';
import { mainlyOn } from '../support/tiers';
import { until } from '../support/until';
import { editFile, followRuns } from './support/follow-runs';
import { openFolder } from './support/open-folder';
import { shows } from './support/shows';
import { greetAndSum } from './support/greet-and-sum';

const tree = (greets: string, adds: string, subtracts: string, suffix = '') => `
  src/
    greet.test.js
      ${greets} greets${suffix}
    sum.test.js
      sum
        ${adds} adds${suffix}
        ${subtracts} subtracts${suffix}
`;
const GREEN = tree('✓', '✓', '✓');
const ALL = ['adds', 'greets', 'subtracts'];

mainlyOn(29).test('Jest %i in a terminal shows in the workspace, and is driven from both', async (major) => {
  const { project, latch } = greetAndSum(major, {
    'jest.config.js': configs.runner(
      `watchPlugins: ['jest-watch-typeahead/filename', 'jest-watch-typeahead/testname']`,
    ),
  });
  await project.jest();
  project.commit();
  const { workspace, folder, view, open, click, ranBy, status, showsTree, told } = openFolder(project);
  const { ranUnasked } = followRuns(project, folder.client);
  const press = (key: WatchKey) => ranBy(() => workspace.press(key));

  // The editor first. On a clean tree Jest runs nothing, and the tests show all the same.
  let terminal = await project.watch();
  const type = (key: string) => ranUnasked(() => terminal.type(key));
  const jest = await watcherOf(folder.client);
  open('src/greet.test.js');
  open('src/sum.test.js');
  await showsTree(tree('○', '○', '○'));

  // A click leaves no filter behind.
  expect(await click('adds')).toEqual(['adds']);
  await terminal.next('1 passed');
  expect(await ranUnasked(() => editFile(project, 'src/greet.js', 'Hello', 'Hi'))).toEqual(['greets']);
  await showsTree(tree('✗', '✓', '○'));
  expect(view.problems()).toEqual([expect.stringMatching(/^src.greet.test.js:4 greets: .*toMatchSnapshot/)]);

  const failing = folder.snapshots.failing().map(({ target }) => target);
  expect(await ranBy(() => folder.snapshots.update(failing))).toEqual(['greets']);
  await showsTree(tree('✓', '✓', '○'));
  expect(view.problems()).toEqual([]);
  expect(project.read('src/__snapshots__/greet.test.js.snap')).toContain('Hi, Ada');

  // Run All, on a clean tree.
  project.commit();
  expect(await press('a')).toEqual(ALL);
  await showsTree(GREEN);
  await shows(status, 'Jest: watching, 3 passed, 0 failed');

  // Keys in the terminal.
  expect(await ranUnasked(() => editFile(project, 'src/greet.js', 'Hi', 'Hey'))).toEqual(ALL);
  await shows(status, 'Jest: watching, 2 passed, 1 failed');
  expect(await type('f')).toEqual(['greets']);
  await shows(status, 'Jest: watching, 2 passed, 1 failed, filtered');
  await type('f');
  await type('u');
  await showsTree(GREEN);
  async function prompt(key: string, pattern: string): Promise<string[]> {
    terminal.type(key);
    await terminal.next('Pattern Mode Usage');
    terminal.type(pattern);
    await terminal.next(`pattern › ${pattern}`);
    return type('\r');
  }
  expect(await prompt('p', 'sum')).toEqual(['adds', 'subtracts']);
  expect(await prompt('t', 'adds')).toEqual(['adds']);
  expect(await type('\r')).toEqual(['adds']);
  await shows(status, 'Jest: watching, 3 passed, 0 failed, filtered');
  await showsTree(GREEN);

  // The same keys from the editor.
  async function modeAfter(key: WatchKey, mode: object): Promise<void> {
    await press(key);
    await shows(() => jest.status.mode, expect.objectContaining(mode));
  }
  expect(await press('enter')).toEqual(['adds']);
  await modeAfter('c', { pathPattern: '', namePattern: '' });
  await modeAfter('f', { onlyFailures: true });
  await modeAfter('f', { onlyFailures: false });
  await type('a');
  await modeAfter('o', { files: 'changed' });
  expect(await type('a')).toEqual(ALL);
  expect(folder.client.processes).toEqual([jest]);

  // Jest first: another window gets the results without a run.
  await openFolder(project).showsTree(GREEN);
  expect(project.takeRan()).toEqual([]);

  // Jest is killed mid-run, and started again.
  latch.close();
  const run = folder.runs.run({ include: [view.target('subtracts')] });
  await latch.reached();
  await terminal.kill();
  expect(await run).toBe(false);
  await showsTree(`  ! The run failed${tree('✓', '✓', '✓', ' (outdated)')}`);
  latch.open();
  terminal = await project.watch();
  await watcherOf(folder.client);
  await press('a');
  await showsTree(GREEN);

  terminal.type('q');
  await shows(status, 'Jest: not connected, 0 passed, 0 failed, 3 outdated');
  await showsTree(tree('✓', '✓', '✓', ' (outdated)'));
  expect([...view.openRuns]).toEqual([]);
  expect(told).toEqual([]);
});

test('each project is a branch, a nested folder keeps its files, and a failed run is explained once', async () => {
  const project = createProject(30, {
    'jest.config.js': configs.runner(
      `globalSetup: './setup.js', projects: ['node', 'web'].map((displayName) => ({ displayName, globals: { TARGET: displayName } }))`,
    ),
    'setup.js': `module.exports = () => {\n  if (require('fs').existsSync(process.env.SCRATCH + '/down')) throw new Error('no database');\n};`,
    'src/both.test.js': `${RAN}\ntest('is on node', () => { ran(TARGET); expect(TARGET).toBe('node'); });`,
    'nested/inner.test.js': `${RAN}\ntest('inner', () => ran('inner'));`,
  });
  await project.watch();
  // The editor has a copy of the files, as where Jest is in a container.
  const root = join(project.scratch, 'outside');
  cpSync(project.path('src'), join(root, 'src'), { recursive: true });
  const options = { root, otherRoots: [join(root, 'nested')], pathMap: { [project.root]: '.' } };
  const { folder, view, ranBy, status, showsTree, told } = openFolder(project, options);
  await showsTree('[node]\n  src/\n    both.test.js\n[web]\n  src/\n    both.test.js');

  expect(await ranBy(() => folder.runs.run({ project: 'web' }))).toEqual(['web']);
  expect(await ranBy(() => folder.runs.run({ include: [{ path: root, project: 'node' }] }))).toEqual([
    'node',
  ]);
  expect(await ranBy(() => folder.runs.run({}))).toEqual(['node', 'web']);
  const BRANCHES = `
    [node]
      src/
        both.test.js
          ✓ is on node
    [web]
      src/
        both.test.js
          ✗ is on node
  `;
  await showsTree(BRANCHES);
  expect(view.problems()).toEqual([expect.stringMatching(/^src.both.test.js:2 is on node: /)]);

  cpSync(project.path('setup.js'), join(project.scratch, 'down'));
  expect(await folder.runs.run({})).toBe(false);
  await showsTree(`    ! The run failed${BRANCHES}`);
  await shows(status, expect.stringMatching(/^Jest: the run failed.*restart needed$/));
  expect(view.problems()).toEqual([expect.stringMatching(/^setup.js:2 .*no database/), expect.anything()]);
  const { failure } = folder.tracker;
  expect(errorTextsAt(folder.tree, [failure!.target], failure)).toEqual([
    expect.stringContaining('no database'),
  ]);
  expect(told).toEqual([]);
});

test('coverage names the tests that reach a line, and debugging takes the launch entry that the user has named', async () => {
  const project = createProject(30, {
    'sign.js': `exports.sign = (n) => {\n  if (n < 0) {\n    return 'minus';\n  }\n  return 'plus';\n};\n`,
    'sign.test.js': `const { sign } = require('./sign');\ntest('minus', () => void sign(-1));\ntest('plus', () => void sign(1));`,
  });
  await project.watch();
  const settings: Record<string, unknown> = { autoStart: false, debugConfiguration: 'Mine' };
  const entries: DebugConfiguration[] = [];
  const launched: DebugConfiguration[] = [];
  const debug = async (configuration: DebugConfiguration) => void launched.push(configuration);
  const { folder, view, told } = openFolder(project, {
    settings,
    debugger: { launchEntries: () => entries, debug },
  });
  const reaching = (name: string, line: number) => folder.coverage.testsReaching(project.path(name), line);

  await folder.runs.run({ coverage: true });
  expect(view.coverage).toEqual({ files: ['sign.js'], tests: ['minus', 'plus'], wasAskedFor: true });
  expect((await reaching('sign.js', 5)).map(({ target }) => target)).toEqual([view.target('plus')]);
  await expect(reaching('sign.js', 7)).rejects.toThrow('No test reaches line 7 of sign.js');
  await expect(reaching('sign.test.js', 2)).rejects.toThrow('Jest collects no coverage from sign.test.js');
  view.coverage = undefined;
  await project.jest(['--coverage']);
  await shows(() => view.coverage, expect.objectContaining({ files: ['sign.js'], wasAskedFor: false }));

  const request = { include: [view.target('plus')] };
  expect(await folder.debugging.debug(request)).toBe(false);
  expect(told.splice(0)).toEqual([expect.stringMatching(/^error: launch.json has no entry named "Mine"/)]);
  const args = ['-t', '${jest.testNamePattern}', '${jest.testFile}'];
  entries.push({ name: 'Mine', type: 'node', request: 'launch', args, env: { MINE: 'mine' } });
  await folder.debugging.debug(request);
  expect(launched.splice(0)).toMatchObject([
    {
      name: 'Mine',
      args: ['-t', expect.stringContaining('plus'), project.path('sign.test.js')],
      env: { MINE: 'mine' },
    },
  ]);

  // With no entry named, the debugger attaches to the watcher's run, which ends when the debugger does.
  delete settings.debugConfiguration;
  await folder.watchers.configure();
  expect(await folder.debugging.debug(request)).toBe(false);
  expect(launched).toMatchObject([{ request: 'attach', websocketAddress: expect.stringMatching(/^ws:/) }]);
  await until(() => !folder.runs.isRunning);
  expect(told).toEqual([]);
});

import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseOutline } from '../../workspace/outline/parse';
import { buildTree, walkTree } from '../../workspace/outline/tree';
import type { TetherClient } from '../../client/tether-client';
import type { TestSelector } from '../../protocol/messages';
import { configs, createProject, type Project, RAN, watcherOf } from '../support/project';
import { mainlyOn } from '../support/tiers';
import { until } from '../support/until';
import { picture } from './picture';

const OWNED = { JEST_TETHER_OWNER: 'so that only commands start a run' };

function editorOf(project: Project, client: TetherClient, name: string) {
  const file = project.path(name);
  const tree = () =>
    buildTree(parseOutline(project.read(name), name), client.model.get({ file, project: null }));
  const run = async (include?: TestSelector[]) => {
    const jest = await watcherOf(client);
    const { error } = await jest.send({ type: 'run', files: [{ file, include }] }).reply;
    const ran = project.takeRan();
    return error?.code ?? ran;
  };
  return {
    run,
    /** `index` counts the lines of the picture. */
    click: (index: number) => run([...walkTree(tree())][index].selectors),
    shown: () => picture(tree()).map((line) => line.replace(/-?\d{5,}/, 'N').replace(' [slow]', '')),
  };
}

const dated = `${RAN} const now = Date.now(), fails = () => !require('fs').existsSync(process.env.SCRATCH + '/mended');
test('sibling', () => ran('sibling'));
test.each([[now, 0], [now + 1, 1]])('row %d', (_, row) => { ran('row ' + row); expect(row === 1 && fails()).toBe(false); });
describe.each([now])('group %d', () => {
  test('inner', () => { ran('inner'); expect(fails()).toBe(false); });
});
test(\`at \${now}\`, () => { ran('template'); expect(fails()).toBe(false); });`;

const marks = (failing: string, passing = '✓') => [
  '✓ sibling :2',
  ...['# row %d :3', `  ${passing} row N :3`, `  ${failing} row N :3`],
  ...['# group %d :4', '  > group N :4', `    ${failing} inner :5`],
  `${failing} at N :7`,
];

mainlyOn(30).test(
  'on Jest %i a test whose title changes keeps its verdict, and runs alone',
  async (major) => {
    const project = createProject(major, {
      'dated.test.js': dated,
      'hook.test.js': `describe('a', () => {\n  afterAll(() => { throw new Error('no'); });\n  test('b', () => {});\n});\ntest('c', () => {});`,
    });
    const client = await project.connect();
    project.jest(['--watchAll'], OWNED);
    const { run, click, shown } = editorOf(project, client, 'dated.test.js');
    await run();
    expect(shown()).toEqual(marks('✕'));

    expect(await click(0)).toEqual(['sibling']);
    expect(await run([{ titles: ['no such test'] }])).toBe('no-match');
    expect(await click(2)).toEqual(['row 0']);
    expect(shown()).toEqual(marks('✕'));
    const known = (await project.cli(['results', '--json'])).json.tests;
    expect(known.filter(({ status }) => status === 'failed').map(({ line }) => line)).toEqual([3, 5, 7]);

    writeFileSync(join(project.scratch, 'mended'), '');
    expect(await click(3)).toEqual(['row 1']);
    expect(await click(5)).toEqual(['inner']);
    expect(await click(6)).toEqual(['inner']);
    expect(await click(7)).toEqual(['template']);
    expect(shown()).toEqual(marks('✓'));
    const { tests } = (await project.cli(['run', 'dated.test.js', '--line', '5', '--json'])).json;
    expect(tests).toMatchObject([{ line: 5, status: 'passed' }]);

    // A hook's failure is the file's, and stands until the tests that it follows have run again.
    const hook = editorOf(project, client, 'hook.test.js');
    const hookMarks = () => project.marks(client).filter((mark) => mark.startsWith('hook'));
    await hook.run();
    await hook.run([{ titles: ['no such test'] }]);
    await hook.run([{ titles: ['c'] }]);
    expect(hookMarks()).toEqual([
      'hook.test.js: error',
      'hook.test.js > a > b: passed',
      'hook.test.js > c: passed',
    ]);
  },
);

test('without the runner, such a failure outlasts a click on a sibling too', async () => {
  const project = createProject(29, { 'dated.test.js': dated, 'jest.config.js': configs.plugin() });
  const client = await project.connect();
  project.jest(['--watchAll'], OWNED);
  const { run, click, shown } = editorOf(project, client, 'dated.test.js');
  await run();
  expect(await click(0)).toEqual(['sibling']);
  expect(await run([{ titles: ['no such test'] }])).toBe('no-match');
  expect(shown()).toEqual(marks('✕', '·'));
  expect(await click(1)).toEqual(['row 0', 'row 1']);
  expect(await click(7)).toEqual(['template']);
});

test("fast-check's test.prop runs on a click, and keeps its failure when a restart changes the seed", async () => {
  const project = createProject('snapshot-libraries', {
    'prop.test.js': `${RAN} const { test, fc } = require('@fast-check/jest');
test('sibling', () => ran('sibling'));
test.prop([
  fc.constant(1),
], { numRuns: 1 })('is even', (n) => { ran('prop'); return n % 2 === 0; });`,
  });
  const client = await project.connect();
  const first = project.jest(['--watchAll', '--seed=11111'], OWNED);
  const { click, shown } = editorOf(project, client, 'prop.test.js');
  expect(shown()).toEqual(['· sibling :2', '· is even :3']);
  expect(await click(1)).toEqual(['prop']);

  first.child.kill();
  await until(() => client.processes.length === 0);
  project.jest(['--watchAll', '--seed=22222'], OWNED);
  expect(await click(0)).toEqual(['sibling']);
  expect(shown()).toEqual(['✓ sibling :2', '✕ is even (with seed=N) :3']);
  expect(await click(1)).toEqual(['prop']);
  expect(project.marks(client)).toEqual([
    'prop.test.js > sibling: passed',
    'prop.test.js > is even (with seed=22222): failed',
  ]);
});

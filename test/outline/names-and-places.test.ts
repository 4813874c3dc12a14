import { symlinkSync } from 'node:fs';
import { join, relative } from 'node:path';
import { parseOutline } from '../../workspace/outline/parse';
import { buildTree, walkTree, type TreeNode } from '../../workspace/outline/tree';
import type { TetherClient } from '../../client/tether-client';
import type { FileResult, TestSelector } from '../../protocol/messages';
import { testKey } from '../../protocol/results';
import { configs, createProject, RAN, watcherOf, type Project } from '../support/project';
import { isInShare, mainlyOn, tiered } from '../support/tiers';
import { picture } from './picture';

const HEAD = `${RAN} const body = () => ran(JSON.stringify(expect.getState().currentTestName));`;
const ODD_PATH = '(shop)/[id]/+state/é b/odd.test.js';

const files = {
  'names.test.js': `${HEAD}
test('saves', body);
test('saves twice', body);
test('auto saves', body);
test('Saves', body);
test('twin', body);
test('twin', () => { body(); throw new Error('second'); });
describe('a b', () => {
  test('c', body);
});
describe('a', () => {
  test('b c', body);
});
describe('a', () => { test('b c', body); test('b c', body); });`,
  'tables.test.js': `${HEAD}
test.each([1, 1])('adds %s', (_) => body());
test.each([
  { size: 2 },
  { size: 3 },
])('$# has $size', (_) => body());
test.each\`
  a    | b
  \${1} | \${'x'}
  \${2} | \${'y'}
\`('$a and $b', (_) => body());
describe.each(['left', 'left', 'right'])('%s', () => {
  test('turns', body);
});
for (const n of [1, 2]) test(\`loop \${n}\`, body);
test.each([[]])('%#', body);`,
  'titles.test.js': `${HEAD} class Cart {} const name = 'first';
describe(Cart, () => {
  test(name, body);
  test(\`has \${name} (a+b)* [$]\`, body);
  test('says "it\\'s"\\nin \\\\ two lines', body);
});`,
  'shared.js': 'module.exports = (name, body) => describe(name, () => { it("is empty", body); });',
  'helpers.test.js': `${HEAD} const behavesLike = require('./shared');
function slow(title, run) { it(title, run, 9000); }
const withDatabase = (declare) => declare();
behavesLike('stack', body);
slow('wrapped', body);
behavesLike('queue', body);
withDatabase(() => {
  it('reads', body);
  it('writes', body);
});`,
  'verdicts.test.js': `${HEAD} jest.retryTimes(1); let tries = 0;
test.skip('skipped', body);
test.todo('planned');
test.failing('known bug', () => { body(); throw new Error('still'); });
test.concurrent('parallel', async () => ran('"parallel"'));
test('second try', () => { body(); expect(++tries).toBe(2); });`,
  'only.test.js': `${HEAD}\ntest.only('chosen', body);\ntest('passed over', body);`,
  'typed.test.ts': `\uFEFF${'type A = { a: string };\r\n'.repeat(30).replace(/A/g, (_, at) => `A${at}`)}test('typed', (): void => {\r\n  expect(1 as number).toBe(2);\r\n});`,
  '.babelrc': '{ "presets": ["@babel/preset-typescript"] }',
  [ODD_PATH]: `${HEAD}\ntest('odd', body);`,
};

const expected = {
  'names.test.js': [
    ...['✓ saves :2', '✓ saves twice :3', '✓ auto saves :4', '✓ Saves :5', '✓ twin :6', '✕ twin :7'],
    ...['> a b :8', '  ✓ c :9', '> a :11', '  ✓ b c :12', '> a :14', '  ✓ b c :14', '  ✓ b c :14'],
  ],
  'tables.test.js': [
    ...['# adds %s :2', '  ✓ adds 1 :2', '  ✓ adds 1 :2'],
    ...['# $# has $size :3', '  ✓ 0 has 2 :3', '  ✓ 1 has 3 :3'],
    ...['# $a and $b :7', '  ✓ 1 and x :7', '  ✓ 2 and y :7'],
    ...['# %s :12', ...['left', 'left', 'right'].flatMap((side) => [`  > ${side} :12`, '    ✓ turns :13'])],
    ...['# loop ${n} :15', '  ✓ loop 1 :15', '  ✓ loop 2 :15'],
    ...['# %# :16', '  ✓ 0 :16'],
  ],
  'titles.test.js': [
    '> Cart :2',
    '  ✓ first :3',
    '  ✓ has first (a+b)* [$] :4',
    `  ✓ says "it's"\nin \\ two lines :5`,
  ],
  'helpers.test.js': [
    ...['> stack :4', '  ✓ is empty :4', '✓ wrapped :5', '> queue :6', '  ✓ is empty :6'],
    ...['✓ reads :8', '✓ writes :9'],
  ],
  'verdicts.test.js': [
    ...['○ skipped :2 [skipped]', '✎ planned :3 [todo]', '✓ known bug :4', '✓ parallel :5'],
    '✓ second try :6 [flaky]',
  ],
  'only.test.js': ['✓ chosen :2', '○ passed over :3 [skipped]'],
  'typed.test.ts': ['✕ typed :31'],
  [ODD_PATH]: ['✓ odd :2'],
};

/** A watcher that has run nothing yet, seen through a link to its folder. */
async function start(project: Project) {
  await project.watch();
  const root = join(project.scratch, 'link');
  symlinkSync(project.root, root, 'junction');
  const client = await project.connect({ root });
  const jest = await watcherOf(client);
  const resultOf = (name: string, owner: string | null = null) =>
    client.model.get({ file: join(root, name), project: owner });
  const treeOf = (name: string) => buildTree(parseOutline(project.read(name), name), resultOf(name));

  /** Returns the keys of the tests that got a verdict, and the names of those whose bodies ran. */
  const click = async (name: string, include: TestSelector[]) => {
    project.takeRan();
    const verdicts = nextResult(client);
    const { error } = await jest.send({ type: 'run', files: [{ file: join(root, name), include }] }).reply;
    expect(error).toBeUndefined();
    const keys = (await verdicts).tests.filter(({ status }) => status !== 'not-run').map(testKey);
    return { keys, bodies: project.takeRan().map((line) => JSON.parse(line)) };
  };
  return { root, client, jest, resultOf, treeOf, click };
}

/** Results without a run are left out: Jest repeats a file's results when it drops the oldest of many records. */
const nextResult = (client: TetherClient) =>
  new Promise<FileResult>((done) => {
    client.on('event', function listen(event) {
      if (event.type !== 'file-result' || event.run === undefined) return;
      client.off('event', listen);
      done(event);
    });
  });

const testsOf = (node: TreeNode) => [...walkTree([node])].flatMap(({ test }) => test ?? []);

/** On a busy machine any test may be slow. */
const shown = (tree: TreeNode[]) => picture(tree).map((line) => line.replace(/ \[slow\]$| slow(?=\]$)/, ''));

// Each click costs a new worker, so `npm test` takes half of the nodes.
tiered(
  [[30, 'runner', 'odd']],
  [
    [29, 'runner', 'all'],
    [29, 'plugin', 'all'],
    [30, 'runner', 'even'],
    [30, 'plugin', 'all'],
  ],
).test(
  'on Jest %i with the %s, each test has one node, in its place, and %s nodes run theirs',
  async (major, level, share) => {
    const project = createProject(major, { ...files, 'jest.config.js': configs[level]() });
    const { root, client, jest, resultOf, treeOf, click } = await start(project);
    const exact = level === 'runner';

    const neverRun = treeOf('tables.test.js');
    expect((await click('tables.test.js', neverRun[1].selectors)).bodies).toEqual(['0 has 2', '1 has 3']);
    const dynamic = treeOf('titles.test.js')[0].children[1];
    expect((await click('titles.test.js', dynamic.selectors)).bodies).toEqual(['Cart has first (a+b)* [$]']);

    await jest.send({ type: 'run' }).reply;
    const names = client.model.files().map(({ file }) => relative(root, file).replaceAll('\\', '/'));
    expect(Object.fromEntries(names.map((name) => [name, shown(treeOf(name))]))).toEqual(expected);
    expect(resultOf('typed.test.ts')?.tests[0].errors?.[0].line).toBe(32);

    const clickable = exact ? ['names', 'tables', 'titles', 'helpers'] : ['titles'];
    for (const name of [...clickable.map((each) => `${each}.test.js`), ODD_PATH]) {
      for (const [index, node] of [...walkTree(treeOf(name))].entries()) {
        if (!isInShare(share, index)) continue;
        const own = testsOf(node);
        expect([node.id, await click(name, node.selectors)]).toEqual([
          node.id,
          { keys: own.map(testKey), bodies: own.map(({ titles }) => titles.join(' ')) },
        ]);
      }
    }

    // Jest's name filter ignores case, so without the runner a namesake runs too.
    const [saves] = treeOf('names.test.js');
    expect((await click('names.test.js', saves.selectors)).bodies).toEqual(
      exact ? ['saves'] : ['saves', 'Saves'],
    );

    const atLine = async (name: string, line: number) =>
      (await project.cli(['run', name, '--line', `${line}`, '--json'])).json.tests.map(
        (test) => `${test.titles.join(' ')}: ${test.status} :${test.line}`,
      );
    expect(await atLine('helpers.test.js', 6)).toEqual(['queue is empty: passed :6']);
    expect(await atLine('tables.test.js', 13)).toEqual(
      ['left', 'left', 'right'].map((side) => `${side} turns: passed :13`),
    );
    if (exact) expect(await atLine('names.test.js', 7)).toEqual(['twin: failed :7']);

    const unsaved = parseOutline('\n'.repeat(10) + project.read('helpers.test.js'), 'helpers.test.js');
    expect(shown(buildTree(unsaved, resultOf('helpers.test.js')))).toEqual(
      expected['helpers.test.js'].map((line) => line.replace(/\d+$/, (number) => `${Number(number) + 10}`)),
    );
  },
);

mainlyOn(30).describe('Jest %i', (major) => {
  test('a title made by code runs alone after an edit, and a file in two projects has two results', async () => {
    const projects = ['old', 'new'].map((name) => ({ displayName: name, globals: { ERA: name } }));
    const project = createProject(major, {
      'jest.config.js': configs.runner(`projects: ${JSON.stringify(projects)}`),
      'a.test.js': `${HEAD} const name = 'first';\ntest(name, body);\ntest('era', () => expect(ERA).toBe('new'));`,
    });
    const { root, jest, resultOf } = await start(project);
    await jest.send({ type: 'run' }).reply;
    const treeIn = (owner: string, text = project.read('a.test.js')) =>
      buildTree(parseOutline(text, 'a.test.js'), resultOf('a.test.js', owner));
    expect(shown(treeIn('old'))).toEqual(['✓ first :2', '✕ era :3']);
    expect(shown(treeIn('new'))).toEqual(['✓ first :2', '✓ era :3']);

    // The selectors are made before Jest has seen the edit, as for a click that saves the file.
    const edited = `\n\n${project.read('a.test.js').replace('first', 'second')}`;
    const [before] = treeIn('new', edited);
    project.write({ 'a.test.js': edited });
    project.commit();
    const selection = { file: join(root, 'a.test.js'), project: 'new', include: before.selectors };
    expect((await jest.send({ type: 'run', files: [selection] }).reply).error).toBeUndefined();
    expect(treeIn('new')[0]).toMatchObject({
      id: before.id,
      label: 'second',
      result: { status: 'passed', line: 4 },
    });
  });
});

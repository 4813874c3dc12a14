/** `check --mutate`, against real Jest. */
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { filesBelow } from '../../common/folders';
import { checkProject } from '../check/support';
import { configs, createProject, type Files, isAlive, RAN } from '../support/project';
import { inLastTier, mainlyOn } from '../support/tiers';
import { until } from '../support/until';

/** Returns texts such as `2 a >= b: survived`. */
const verdictsIn = ({ mutants, error }): string[] =>
  mutants?.map(({ line, replacement, status }) => `${line} ${replacement}: ${status}`) ?? [error?.message];

function mutationProject(major: number | string, files: Files) {
  const shop = checkProject(major as number, files);
  const mutate = async (...args: string[]) => verdictsIn(await shop.json(['--mutate', ...args]));
  return { ...shop, mutate };
}

const SHOP = {
  'jest.config.js': configs.stock("globalSetup: './setup.js'"),
  'setup.js': `${RAN}\nmodule.exports = () => ran('setup');`,
  'price.js': 'exports.price = (amount) => amount;\n',
  'price.test.js': `${RAN}
const { price, label } = require('./price');
test('small', () => { ran('small'); expect(price(10)).toMatchInlineSnapshot(\`10\`); });
test('large', () => { ran('large'); expect(price(200)).toBe(195); });
test('label', () => { ran('label'); label(); });
`,
  'other.test.js': `${RAN}\nrequire('./price');\ntest('other', () => ran('other'));`,
};
const PRICE = `exports.price = (amount) => {
  return amount > 100 ? amount - 5 : amount;
};
exports.label = () => 'Price';
exports.unused = (a) => {
  return -a;
};
`;

mainlyOn(30).test(
  'the survivors of the changed lines are found once, and a new test reruns only those that it reaches, on Jest %i',
  async (major) => {
    const { project, json, mutate, stop } = mutationProject(major, SHOP);
    project.write({ 'price.js': PRICE });
    expect((await json()).code).toBe(0);
    const digestsOfFiles = () =>
      [
        ...filesBelow(project.root),
        ...filesBelow(project.scratch).filter((path) => /jest-transform-cache/.test(path)),
      ]
        .filter((path) => !/node_modules|\.git/.test(path.replace(project.root, '')))
        .map((path) => `${path} ${createHash('sha1').update(readFileSync(path)).digest('hex')}`);
    const before = [digestsOfFiles(), (await project.cli(['results', '--json'])).json];
    project.takeRan();

    const { code, stdout, stderr } = await project.cli(['check', '--mutate']);
    expect([code, stderr, ...stdout.split('\n')]).toEqual([
      0,
      '',
      'UNTESTED price.js:5-6  exports.unused = (a) => {',
      'SURVIVED price.js:2:10  return amount > 100 ? amount - 5 : amount;',
      '  changed `amount > 100` to `amount >= 100`',
      '  still passed: price.test.js › small, large',
      "SURVIVED price.js:4:17  exports.label = () => 'Price';",
      "  changed `() => 'Price'` to `() => undefined`",
      '  still passed: price.test.js › label',
      "SURVIVED price.js:4:23  exports.label = () => 'Price';",
      "  changed `'Price'` to `''`",
      '  still passed: price.test.js › label',
      '10 mutants: 3 survived, 5 killed, 2 unreached',
      '4 passed: 0 files ran, 2 unchanged',
      '',
    ]);
    const count = (names: string[]) => (name: string) => names.filter((each) => each === name).length;
    // The survey and three confirmations run every test. `small` kills three of its five mutants before `large` begins.
    // After each of the five kills, the same tests run without the mutant.
    expect(['setup', 'other', 'small', 'large', 'label'].map(count(project.takeRan()))).toEqual([
      1, 0, 13, 9, 6,
    ]);
    expect([digestsOfFiles(), (await project.cli(['results', '--json'])).json]).toEqual(before);

    await stop();
    const again = await json(['--mutate', '--report', 'reports/mutants.json']);
    expect([again.mutants.filter(({ reused }) => reused).length, project.takeRan()]).toEqual([8, []]);
    const report = JSON.parse(project.read('reports/mutants.json'));
    expect(report.files['price.js']).toMatchObject({ source: PRICE, language: 'javascript' });
    expect(report.files['price.js'].mutants[3]).toEqual({
      id: '3',
      mutatorName: 'EqualityOperator',
      replacement: 'amount >= 100',
      location: { start: { line: 2, column: 10 }, end: { line: 2, column: 22 } },
      status: 'Survived',
      coveredBy: report.testFiles['price.test.js'].tests.slice(0, 2).map(({ id }) => id),
    });

    project.edit(
      'price.test.js',
      "test('label'",
      "test('limit', () => { ran('limit'); expect(price(100)).toBe(100); });\ntest('label'",
    );
    const { mutants } = await json(['--mutate']);
    const tried = mutants.filter(({ reused, status }) => !reused && status !== 'unreached');
    expect(verdictsIn({ mutants: tried, error: undefined })).toEqual(['2 amount >= 100: killed']);
    expect(tried[0].tests).toEqual([
      { file: project.path('price.test.js'), project: null, titles: ['limit'] },
    ]);

    // A weaker test no longer kills what it killed.
    project.edit('price.test.js', 'toBe(195)', 'toBeDefined()');
    project.edit(
      'price.js',
      "exports.label = () => 'Price';\n",
      "// Stryker disable\nexports.label = () => 'Price';\n",
    );
    project.commit();
    expect(await mutate()).toEqual([]);
    expect(await json(['price.js', '--mutate', '--require-tested'])).toMatchObject({
      code: 1,
      mutants: expect.arrayContaining([
        expect.objectContaining({ replacement: 'amount + 5', status: 'survived' }),
      ]),
    });
  },
);

inLastTier(() => {
  test('only a true failure kills a mutant, and only a mutant that nothing notices survives', async () => {
    const { mutate } = mutationProject(29, {
      'jest.config.js': configs.stock('maxWorkers: 2'),
      'lib.js': `let last;
exports.remember = (a) => void (last = a + 1);
exports.last = () => last;
exports.scale = (a) => a * 2;
exports.broken = (a) => a - 1;
exports.step = (i) => i + 1;
exports.later = (done) => void setTimeout(done);
exports.guard = (a) => a === 0 && process.exit(3);
exports.served = (a) => a % 7;
exports.limit = -1;
// Stryker disable next-line ArrowFunction, ConditionalExpression, LogicalOperator
exports.isLong = (text) => text.length !== 1 || /^(a+)+$/.test(text);
`,
      'lib.test.js': `const lib = require('./lib');
test('sets', () => lib.remember(1));
test('reads what the test before has set', () => expect(lib.last()).toBe(2));
test('needs the first test', () => { lib.scale(1); expect(lib.last()).toBeDefined(); });
test('fails anyway', () => expect(lib.broken(1)).toBe(5));
test('loops', () => { for (let i = 0; i < 3; i = lib.step(i)); });
test('waits', (done) => lib.later(done), 1000);
test('exits', () => void lib.guard(1));
test('matches', () => void lib.isLong('a'.repeat(60) + 'b'));`,
      'port.test.js': `const lib = require('./lib');
if (lib.limit > 0) throw new Error('The limit is positive.');
test('has an address to itself', async () => {
  const server = require('net').createServer().listen(process.env.SCRATCH + '/address');
  await require('events').once(server, 'listening');
  await new Promise((done) => setTimeout(done, 100));
  lib.served(1);
  await require('events').once(server.close(), 'close');
});`,
      'text.js': 'module.exports = (a, b) => a + b;\n',
      'text.test.js': `const sum = require('./text');
test('reads', () => (sum(), expect(String(sum)).toMatch(/^.a, b. => a . b$/)));`,
    });
    expect(await mutate('lib.js')).toEqual([
      '2 (a) => undefined: killed',
      '2 a - 1: killed',
      '3 () => undefined: killed',
      '4 (a) => undefined: survived',
      '4 a / 2: survived',
      '5 (a) => undefined: unreached',
      '5 a + 1: unreached',
      '6 (i) => undefined: survived',
      '6 i - 1: timeout',
      '7 (done) => undefined: timeout',
      '8 (a) => undefined: survived',
      '8 true: survived',
      '8 false: survived',
      '8 a === 0 || process.exit(3): killed',
      '8 true: killed',
      '8 a !== 0: killed',
      '9 (a) => undefined: survived',
      '9 a * 7: survived',
      '10 +1: killed',
      '12 text.length === 1: timeout',
    ]);
    // The switches would fail this test, so each mutant is written into the source by itself.
    expect(await mutate('text.js')).toEqual(['1 (a, b) => undefined: killed', '1 a - b: survived']);
  });

  test('a test that cannot run twice kills nothing', async () => {
    const { project, json, mutate } = mutationProject(30, {
      'sum.js': 'exports.sum = (a, b) => a + b;\n',
      'sum.test.js': `test('once in a process', () => {
  require('./sum').sum();
  expect(require('os').constants.seen).toBeUndefined();
  require('os').constants.seen = true;
});`,
    });
    expect(await mutate('sum.js')).toEqual(['1 (a, b) => undefined: survived', '1 a - b: survived']);

    // After each globalSetup, this test passes once.
    project.write({
      'sum.test.js': `${RAN}\ntest('once at all', () => {
  ran(require('./sum').sum());
  expect(require('fs').readFileSync(process.env.SCRATCH + '/ran', 'utf8')).not.toMatch(/(.*\\n){3}/);
});`,
      'jest.config.js': configs.stock("globalSetup: './setup.js'"),
      'setup.js':
        "module.exports = () => require('fs').writeFileSync(process.env.SCRATCH + '/ran', 'setup\\n');",
    });
    const undecided = { status: 'invalid', undecided: true };
    expect(await json(['sum.js', '--mutate', '--require-tested'])).toMatchObject({
      code: 2,
      mutants: [undecided, undecided],
      warnings: [expect.stringContaining('2 mutants could not be judged')],
    });
  });

  test('a type error kills nothing, and a file that only a mutant reads is an input of its verdict', async () => {
    const { project, mutate, stop, check } = mutationProject(29, {
      'jest.config.js': configs.stock("preset: 'ts-jest'"),
      'tsconfig.json':
        '{ "compilerOptions": { "strict": true, "types": ["jest", "node"], "skipLibCheck": true } }',
      'name.ts': `import { readFileSync } from 'fs';
export const nameOf = (user?: { name: string }): string | undefined => user?.name;
export function greeting(isPlain: boolean): string {
  return !isPlain ? readFileSync('greeting.txt', 'utf8') : 'hi';
}
`,
      'greeting.txt': 'hi',
      'name.test.ts': `import { greeting, nameOf } from './name';
test('names', () => expect(nameOf({ name: 'a' })).toBe('a'));
test('greets', () => expect(greeting(true)).toBe('hi'));`,
    });
    const verdicts = (whenRead: string) => [
      '2 (user?: { name: string }): string | undefined => undefined: killed',
      '2 user.name: survived',
      '3 {}: killed',
      `4 true: ${whenRead}`,
      '4 false: survived',
      `4 isPlain: ${whenRead}`,
      "4 '': unreached",
      "4 '': unreached",
      "4 '': killed",
    ];
    expect(await mutate('name.ts')).toEqual(verdicts('survived'));
    project.write({ 'greeting.txt': 'hello' });
    expect(await mutate('name.ts')).toEqual(verdicts('killed'));
    // The compiler has been given the saved text back, and checks types again.
    project.edit('name.ts', 'user?.name', 'user.name');
    expect(await check()).toBe('1, ran: name, reused: ');
    await stop();
  });

  test('JSX is mutated and JSON is not, and a survivor is an annotation under GitHub Actions', async () => {
    const { project, json, mutate } = mutationProject('react', {
      'jest.config.js': configs.stock("testEnvironment: 'jsdom'"),
      '.babelrc':
        '{ "presets": [["@babel/preset-env", { "targets": "ie 11" }], ["@babel/preset-react", { "runtime": "automatic" }]] }',
      'badge.jsx':
        'export const Badge = ({ count }) => (\n  <p title="count">\n    {count > 0 && <b>{count}</b>}\n  </p>\n);\n',
      'badge.test.jsx': `import { render } from '@testing-library/react';
import { Badge } from './badge';
test('counts', () => expect(render(<Badge count={2} />).container.innerHTML).toBe('<p title="count"><b>2</b></p>'));`,
    });
    expect((await mutate('badge.jsx')).slice(1)).toEqual([
      '3 true: killed',
      '3 false: killed',
      '3 count > 0 || <b>{count}</b>: killed',
      '3 true: survived',
      '3 count >= 0: survived',
      '3 count <= 0: killed',
    ]);
    expect((await json(['.babelrc', '--mutate'])).warnings).toEqual([
      '.babelrc has no mutants, because it is not JavaScript or TypeScript.',
    ]);
    const { stdout } = await project.cli(['check', 'badge.jsx', '--mutate'], { GITHUB_ACTIONS: 'true' });
    expect(stdout.match(/^::\w+ .*Surviving.*/gm)).toEqual(
      ['true', 'count >= 0'].map(
        (replacement) =>
          `::warning file=badge.jsx,line=3,endLine=3,title=Surviving mutant::No test notices a change from \`count > 0\` to \`${replacement}\`. These ran it and passed: badge.test.jsx › counts.`,
      ),
    );
  });

  test('a mutant is killed by whichever package notices it, also in an ES module', async () => {
    const manifest = (script: string, more = {}) =>
      JSON.stringify({ scripts: { test: script }, type: 'module', ...more });
    const jest = 'NODE_OPTIONS=--experimental-vm-modules jest';
    const { json } = mutationProject(30, {
      'package.json': manifest('npm test --workspaces', { workspaces: ['a', 'b'], type: 'commonjs' }),
      'a/package.json': manifest(jest, { name: 'a', jest: { transform: {} } }),
      'b/package.json': manifest(jest, { name: 'b', jest: { transform: {} } }),
      'a/sum.js': 'export const sum = (a, b) => a + b;\n',
      'a/a.test.js': "import { sum } from './sum.js';\ntest('a', () => expect(sum(1, 0)).toBe(1));",
      'b/b.test.js': "import { sum } from '../a/sum.js';\ntest('b', () => expect(sum(1, 2)).not.toBe(-1));",
    });
    const { mutants } = await json(['a/sum.js', '--mutate']);
    expect(mutants.map(({ status, tests }) => `${status} ${basename(tests[0].file)}`)).toEqual([
      'killed a.test.js',
      'killed b.test.js',
    ]);
  });

  test("a terminal's watcher tries mutants unseen, stops them on Ctrl+C, and refuses what it cannot do", async () => {
    const project = createProject(30, { 'sum.js': 'exports.sum = (a, b) => a + b;\n' });
    const latch = project.latch();
    project.write({
      'sum.test.js': `test('adds', async () => { if (require('./sum').sum(1, 2) === -1) { ${latch.wait} } }, 120000);`,
    });
    project.commit();
    const terminal = await project.watch();
    const refusalOf = async (...args: string[]) => {
      const { code, stderr } = await project.cli(['check', ...args]);
      return `${code} ${stderr}`;
    };
    expect(await refusalOf('sum.js', '--mutate', '--max-mutants', '1')).toMatch(
      /^2 .*There are 2 mutants, .*--max-mutants 2/,
    );
    expect(await refusalOf('--report', 'a.json')).toMatch(/^2 .*--report needs --mutate/);
    expect(await refusalOf('--mutate', '--shard', '1/2')).toMatch(/^2 .*without --shard/);
    expect(await refusalOf('--mutate', '--since', 'nothing')).toMatch(/^2 .*choose the code to mutate/);

    const stopped = project.cli(['check', 'sum.js', '--mutate']);
    const worker = await latch.reached();
    stopped.child.kill('SIGINT');
    expect(await stopped).toMatchObject({ code: 2, stdout: '' });
    await until(() => !isAlive(worker));

    latch.close();
    const overtaken = project.cli(['check', 'sum.js', '--mutate']);
    await latch.reached();
    project.edit('sum.js', 'a + b', 'b + a');
    expect(await overtaken).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('has changed while its mutants'),
    });
    await terminal.next('1 passed');
    expect(terminal.output).not.toMatch(/FAIL|mutant/);
  });
});

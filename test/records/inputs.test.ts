/** Every kind of input outdates the results that depended on it, and no others. Then the verdicts are a new stock Jest's. */
import {
  cpSync,
  mkdirSync,
  renameSync,
  rmSync,
  statSync,
  symlinkSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { recordAll } from '../reach/support';
import { stockVerdicts } from '../runner/watcher';
import { configs, createProject, type Files, RAN } from '../support/project';
import { inLastTier, mainlyOn } from '../support/tiers';
import { until } from '../support/until';

/** A test's title is the value that it saw. */
const sees = (expression: string, before = '') =>
  `const fs = require('fs'); ${before} test('saw ' + (${expression}), () => {});`;

mainlyOn(30).test('files, folders and resolutions, on Jest %i', async (major) => {
  const project = createProject(
    major,
    {
      'jest.config.js': configs.runner('transform: {}'),
      'package.json': '{ "version": "1.0.0" }',
      'data.json': '{ broken',
      'parses.test.js': sees(`JSON.parse(fs.readFileSync('data.json')).a`),
      'node_modules/tiny/index.js': 'module.exports = 1;',
      'installed.test.js': sees(`require('tiny')`),
      'builtin.test.js': sees(`typeof require('os').homedir`, `jest.mock('os');`),
      'legacy.js': '',
      'factory.test.js': sees('1', `jest.mock('./legacy', () => 1);`),
      'cases/one.txt': '',
      'lists.test.js': sees(`fs.readdirSync('cases')`),
      'exists.test.js': sees(`fs.existsSync('.env.local')`),
      'size.txt': 'one',
      'stat.test.js': sees(`fs.statSync('size.txt').size`),
      'lib/deep/value.js': 'module.exports = 1;',
      'moved.test.js': sees(`require('./lib/deep/value')`),
      'version.test.js': sees(`require('./package.json').version`),
      'writes.test.js': sees(
        `fs.readFileSync(folder + '/a', 'utf8') + fs.readFileSync('out.txt').length`,
        `const folder = fs.mkdtempSync('made-'); fs.writeFileSync(folder + '/a', 'a'); fs.writeFileSync('out.txt', String(Date.now()));
         afterAll(() => fs.rmSync(folder, { recursive: true }));`,
      ),
    },
    { git: false },
  );
  const watcher = await recordAll(project);
  const outdates = async (change: () => unknown, name: string, cause: string) => {
    change();
    expect([cause, await watcher.outdated()]).toEqual([cause, [name]]);
    expect(await watcher.why(`${name}.test.js`)).toContain(cause);
    await watcher.runOutdated();
  };
  const writing = (name: string, text: string) => () => project.write({ [name]: text });
  expect(await watcher.outdated()).toEqual([]);
  await outdates(writing('data.json', '{ "a": 1 }'), 'parses', 'file data.json');
  await outdates(
    writing('node_modules/tiny/index.js', 'module.exports = 2;'),
    'installed',
    'file node_modules/tiny/index.js',
  );
  await outdates(writing('__mocks__/tiny.js', 'module.exports = 3;'), 'installed', 'resolution tiny');
  await outdates(writing('__mocks__/os.js', ''), 'builtin', 'resolution os');
  await outdates(() => rmSync(project.path('legacy.js')), 'factory', 'resolution ./legacy');
  await outdates(writing('cases/two.txt', ''), 'lists', 'file cases');
  await outdates(writing('.env.local', ''), 'exists', 'file .env.local');
  await outdates(writing('size.txt', 'three'), 'stat', 'file size.txt');
  await outdates(writing('package.json', '{ "version": "1.0.1" }'), 'version', 'file package.json');
  const value = project.path('lib/deep/value.js');
  await outdates(
    () => {
      const { atime, mtime } = statSync(value);
      writeFileSync(value, 'module.exports = 2;');
      utimesSync(value, atime, mtime);
    },
    'moved',
    'code lib/deep/value.js',
  );
  await outdates(
    () => renameSync(project.path('lib'), project.path('core')),
    'moved',
    'resolution ./lib/deep/value',
  );

  project.write({ 'unused.js': '', 'docs/unused.md': '' });
  expect(await watcher.outdated()).toEqual([]);
  // The folders arrive in one step, with no event for the file in them.
  mkdirSync(join(project.scratch, 'feature/__tests__'), { recursive: true });
  writeFileSync(join(project.scratch, 'feature/__tests__/new.js'), `test('new', () => expect(1).toBe(2));`);
  cpSync(join(project.scratch, 'feature'), project.path('feature'), { recursive: true });
  const verdicts = await watcher.runOutdated();
  expect(verdicts['feature/__tests__/new.js']).toEqual(['new: failed']);
  expect(verdicts).toEqual(await stockVerdicts(project));
});

mainlyOn(30).test('failed writes, created folders and unusual paths, on Jest %i', async (major) => {
  const tries = (call: string) =>
    `(() => { try { return String(${call}); } catch (error) { return error.code; } })()`;
  const cases: [name: string, test: string, change: Files][] = [
    [
      'exclusive',
      sees(`${tries("fs.writeFileSync('a.txt', '', { flag: 'wx' })")} + fs.readFileSync('a.txt')`),
      { 'a.txt': 'two' },
    ],
    [
      'copies',
      sees(`${tries("fs.copyFileSync('example.txt', 'b.txt', 1)")} + fs.readFileSync('b.txt')`),
      { 'b.txt': 'two' },
    ],
    [
      'lists',
      sees(
        `fs.readdirSync('out')`,
        `fs.mkdirSync('out', { recursive: true }); fs.writeFileSync('out/x', '');`,
      ),
      { 'out/y': '' },
    ],
    [
      'looks',
      sees(`fs.existsSync('made/y')`, `fs.mkdirSync('made', { recursive: true });`),
      { 'made/y': '' },
    ],
    ['makes', sees(tries(`fs.mkdirSync('brief') ?? fs.rmdirSync('brief')`)), { 'brief/y': '' }],
    [
      'climbs',
      sees(`fs.readFileSync('link/../c.txt')`, `if (!fs.existsSync('link')) throw 1;`),
      { 'real/c.txt': 'two' },
    ],
    [
      'unlinks',
      sees(`require('./linked/a')`, `fs.symlinkSync('linked', 'short'); fs.unlinkSync('short');`),
      { 'linked/a.js': 'module.exports = 2;' },
    ],
    [
      'chains',
      sees(
        `fs.readFileSync('far/b.txt')`,
        `fs.symlinkSync('linked', 'near'); fs.symlinkSync('near', 'far'); afterAll(() => ['far', 'near'].forEach((link) => fs.unlinkSync(link)));`,
      ),
      { 'linked/b.txt': 'two' },
    ],
    [
      'paths',
      sees(`require(require.resolve('./m', { paths: ['./first', './second'] }))`),
      { 'first/m.js': 'module.exports = 2;' },
    ],
  ];
  const project = createProject(
    major,
    {
      'jest.config.js': configs.runner('transform: {}'),
      ...Object.fromEntries(
        ['a', 'b', 'example', 'real/c', 'real/below/d', 'first/e', 'linked/b'].map((name) => [
          `${name}.txt`,
          'one',
        ]),
      ),
      'linked/a.js': 'module.exports = 1;',
      'second/m.js': 'module.exports = 1;',
      ...Object.fromEntries(cases.map(([name, test]) => [`${name}.test.js`, test])),
    },
    { git: false },
  );
  symlinkSync('real/below', project.path('link'));
  const watcher = await recordAll(project);
  expect(await watcher.outdated()).toEqual([]);
  const outdated: string[] = [];
  for (const [name, , change] of cases) {
    project.write(change);
    outdated.push(name);
    expect(await watcher.outdated()).toEqual(outdated.sort());
  }
  expect(await watcher.runOutdated()).toEqual(await stockVerdicts(project));
});

mainlyOn(29).test(
  'what is read outside a test file counts for all the files beneath it, on Jest %i',
  async (major) => {
    const project = createProject(
      major,
      {
        'jest.config.js': configs.runner(`maxWorkers: 1, globalSetup: './setup.js', projects: [
        { displayName: 'app', roots: ['app'], transform: {}, testEnvironment: './environment.js' },
        { displayName: 'tool', roots: ['tool'], transform: {} }]`),
        'seed.json': '1',
        'setup.js': `module.exports = () => { process.env.SEED = require('fs').readFileSync('seed.json'); process.env.PORT = Math.random(); };`,
        'once.txt': 'one',
        'environment.js': `let text; module.exports = class extends require('jest-environment-node').TestEnvironment {
        constructor(...args) { super(...args); this.global.once = () => (text ??= require('fs').readFileSync('once.txt', 'utf8')); } };`,
        'app/a.test.js': sees('once() + process.env.SEED + typeof process.env.PORT'),
        'app/b.test.js': sees('once()'),
        'app/spawns.test.js': sees(
          `once() + require('child_process').execFileSync('node', ['tool/script.js'])`,
        ),
        'tool/script.js': `process.stdout.write('one');`,
        'tool/tool.test.js': sees('1'),
      },
      { git: false },
    );
    const watcher = await recordAll(project);
    expect(await watcher.outdated()).toEqual([]);
    project.write({ 'tool/script.js': `process.stdout.write('two');` });
    expect(await watcher.outdated()).toEqual(['app/spawns']);
    await watcher.send();
    project.write({ 'once.txt': 'two' });
    expect(await watcher.outdated()).toEqual(expect.arrayContaining(['app/a', 'app/b', 'app/spawns']));
    await watcher.runOutdated();
    project.write({ 'seed.json': '2' });
    expect(await watcher.outdated()).toEqual(['app/a', 'app/b', 'app/spawns', 'tool/tool']);
    expect(await watcher.runOutdated()).toEqual(await stockVerdicts(project));
  },
);

mainlyOn(29).test('an undo, a stash and a switch back to a branch run nothing, on Jest %i', async (major) => {
  const modules = Array.from({ length: 25 }, (_, index) => `m${index}`);
  const versions = (value: number) =>
    Object.fromEntries(
      modules.map((name) => [`${name}.js`, `exports.used = () => 1; exports.other = () => ${value};`]),
    );
  const project = createProject(major, {
    ...versions(1),
    'library.js': 'exports.a = () => 1;',
    'a.test.js': `${RAN} test('a', () => { ran('a'); expect(require('./library').a()).toBe(1); });`,
    'branch.js': 'module.exports = 1;',
    'branch.test.js': `${RAN} test('branch', () => { ran('branch'); require('./branch'); });`,
    'all.test.js': `${RAN} test('all', () => { ran('all'); for (const name of ${JSON.stringify(modules)}) require('./' + name).used(); });`,
  });
  const watcher = await recordAll(project);
  const verdictAfter = async (change: () => unknown) => {
    project.takeRan();
    change();
    return [...(await watcher.runOutdated())['a.test.js'], ...project.takeRan()];
  };
  expect(await verdictAfter(() => project.edit('library.js', '1', '2'))).toEqual(['a: failed', 'a']);
  expect(await verdictAfter(() => project.git('stash'))).toEqual(['a: passed']);
  expect(await verdictAfter(() => project.git('stash', 'pop'))).toEqual(['a: failed']);
  project.git('checkout', '-qb', 'other');
  expect(await verdictAfter(() => project.write({ ...versions(2), 'branch.js': '' }))).toEqual([
    'a: failed',
    'branch',
  ]);
  project.commit();
  expect(await verdictAfter(() => project.git('checkout', '-q', '-'))).toEqual(['a: passed']);
  expect(await verdictAfter(() => project.write({ 'package.json': '{ "version": "2.0.0" }' }))).toEqual([
    'a: passed',
  ]);

  // A Babel config counts by what it makes of each module.
  expect(await verdictAfter(() => project.write({ '.babelrc': '{}' }))).toEqual(['a: passed']);
  const plugin = `module.exports = () => ({ visitor: { NumericLiteral(path, { filename }) { if (/library/.test(filename)) path.node.value = 3, path.node.extra = null; } } });`;
  const withPlugin = { 'plugin.js': plugin, '.babelrc': '{ "plugins": ["./plugin.js"] }' };
  expect(await verdictAfter(() => project.write(withPlugin))).toEqual(['a: failed', 'a']);
});

inLastTier(() => {
  test('under ts-jest, a type outdates the files whose diagnostics it changes', async () => {
    const compilerOptions = { strict: true, types: [], lib: ['es5'], target: 'es2015', module: 'commonjs' };
    const project = createProject(
      30,
      {
        'jest.config.js': configs.runner(`transform: { '\\\\.ts$': './wrapper.js' }`),
        'wrapper.js': `module.exports = { createTransformer: () => require('ts-jest').default.createTransformer() };`,
        'tsconfig.json': JSON.stringify({ compilerOptions }),
        'test.d.ts': 'declare function test(title: string, body: () => void): void;',
        'box.ts': `interface State { size: number }\nexport class Box { private state: State = { size: 1 }; }`,
        'id.ts': 'export type Id = number;',
        'private.test.ts': `import { Box } from './box'; test('t', () => void new Box()['state'].size.toFixed());`,
        'public.test.ts': `import { Box } from './box'; test('t', () => void new Box());`,
        'id.test.ts': `import type { Id } from './id'; const id: Id = 1; test('t', () => void id);`,
      },
      { git: false },
    );
    const watcher = await recordAll(project);
    expect(await watcher.edit('box.ts', 'size: number', 'size?: number')).toEqual(['private']);
    expect((await watcher.runOutdated())['private.test.ts']).toEqual(['error']);
    expect(await watcher.edit('id.ts', 'number', 'number | string')).toEqual([]);
    expect(await watcher.edit('id.ts', 'number | string', 'string')).toEqual(['id']);
    expect(await watcher.runOutdated()).toEqual(await stockVerdicts(project));
  });
});

test("what an installed environment reads in its `setup` counts for the worker's later files too", async () => {
  const project = createProject(
    30,
    {
      'jest.config.js': configs.runner(`maxWorkers: 1, transform: {}, testEnvironment: 'once'`),
      'once.txt': 'one',
      'node_modules/jest-environment-once/index.js': `let text; module.exports = class extends require('jest-environment-node').TestEnvironment {
        async setup() { this.global.once = text ??= require('fs').readFileSync('once.txt', 'utf8'); } };`,
      'a.test.js': sees('once'),
      'b.test.js': sees('once'),
    },
    { git: false },
  );
  const watcher = await recordAll(project);
  expect(await watcher.edit('once.txt', 'one', 'two')).toEqual(['a', 'b']);
});

test('the watcher outlives folders that vanish as soon as they have come', async () => {
  const churns = `const fs = require('fs'); test('t', () => {
    for (let nth = 0; nth < 3000; nth++) fs.rmdirSync(fs.mkdirSync(__dirname + '/brief', { recursive: true })); });`;
  const project = createProject(
    29,
    { 'jest.config.js': configs.runner('transform: {}'), 'a.test.js': churns },
    { git: false },
  );
  const watcher = await recordAll(project);
  expect(await watcher.runOutdated()).toEqual({ 'a.test.js': ['t: passed'] });
});

test("an update of one snapshot keeps the other tests' results, even if its write is found before its result", async () => {
  const project = createProject(
    30,
    { 'jest.config.js': configs.runner(`transform: {}, testEnvironment: './holds.js'`) },
    { git: false },
  );
  const latch = project.latch();
  latch.open();
  project.write({
    'holds.js': `module.exports = class extends require('jest-environment-node').TestEnvironment {
      async teardown() { ${latch.wait} await super.teardown(); } };`,
    'word.js': `module.exports = 'old';`,
    'a.test.js': `for (const title of ['one', 'two']) test(title, () => expect(require('./word')).toMatchSnapshot());`,
  });
  const watcher = await recordAll(project);
  project.edit('word.js', 'old', 'new');
  await watcher.send();
  latch.close();
  const files = [{ file: project.path('a.test.js'), include: [{ titles: ['one'] }] }];
  const reply = watcher.send(undefined, { files, snapshots: 'update' });
  await until(() => project.read('__snapshots__/a.test.js.snap').includes('new'));
  expect(await watcher.outdated()).toEqual(['a']);
  latch.open();
  expect((await reply).error).toBeUndefined();
  await until(() =>
    expect(project.marks(watcher.client)).toEqual(['a.test.js > one: passed', 'a.test.js > two: failed']),
  );
});

test('a file that contradicts itself is flaky', async () => {
  const project = createProject(
    30,
    {
      'jest.config.js': configs.runner('transform: {}'),
      // No observer sees what comes and goes in the temporary folder.
      'flaky.test.js': `${RAN} test('t', () => { ran('flaky'); expect(require('fs').existsSync(process.env.SCRATCH + '/fail')).toBe(false); });`,
    },
    { git: false },
  );
  const watcher = await recordAll(project);
  const ranBy = async (name: string, request = {}) => (
    project.takeRan(),
    await watcher.send([name], request),
    project.takeRan()
  );
  expect(await ranBy('flaky.test.js', { outdated: true })).toEqual([]);
  writeFileSync(join(project.scratch, 'fail'), '');
  await watcher.send(['flaky.test.js']);
  await until(() => watcher.resultOf('flaky.test.js').tests[0].flaky);
  expect(await ranBy('flaky.test.js', { outdated: true })).toEqual(['flaky']);
});

mainlyOn(30).test("what the config reads counts in a terminal's watcher too, on Jest %i", async (major) => {
  const project = createProject(
    major,
    {
      '.env': 'MODE=one',
      'mode.txt': 'one',
      'loads.txt': '',
      'jest.config.js': `const fs = require('fs'); process.loadEnvFile(); const MODE = fs.readFileSync('mode.txt', 'utf8');
        fs.appendFileSync('loads.txt', '.'); ${configs.runner('transform: {}, globals: { MODE }')}`,
      'a.test.js': sees('MODE + process.env.MODE'),
    },
    { git: false },
  );
  const watcher = await recordAll(project);
  expect(await watcher.outdated()).toEqual([]);
  for (const name of ['.env', 'mode.txt']) {
    expect(await watcher.edit(name, 'one', 'two')).toEqual(['a']);
    expect(await watcher.why('a.test.js')).toEqual([`file ${name}`]);
    expect(watcher.jest.status.configChanged).toBe(true);
    project.edit(name, 'two', 'one');
    expect(await watcher.outdated()).toEqual([]);
  }
  // The config was loaded a second time, but only as far as its first write.
  expect(project.read('loads.txt')).toBe('.');
});

test('`why` names what has changed, and a background Jest restarts for what its config has read', async () => {
  const project = createProject(29, {
    'package.json': JSON.stringify({ scripts: { test: 'jest' } }),
    '.env': 'one',
    'jest.config.js': configs.stock(
      `transform: {}, globals: { MODE: require('fs').readFileSync('.env', 'utf8') }`,
    ),
    'data.json': '1',
    'a.test.js': sees(`MODE + fs.readFileSync('data.json')`),
    'b.test.js': sees('1'),
  });
  const cli = (...args: string[]) => project.cli(args);
  try {
    await cli('run', '--start', 'a.test.js');
    expect(await cli('why', 'a.test.js')).toMatchObject({
      code: 0,
      stdout: 'The result of a.test.js is current.\n',
    });
    const unrecorded = { current: false, changed: [{ kind: 'unrecorded', name: project.path('b.test.js') }] };
    expect((await cli('why', 'b.test.js', '--json')).json).toEqual(unrecorded);
    project.write({ 'data.json': '2' });
    const changed = [{ kind: 'file', name: project.path('data.json') }];
    expect((await cli('why', 'a.test.js', '--json')).json).toEqual({ current: false, changed });
    expect((await cli('why', 'a.test.js')).stdout).toBe(
      'The result of a.test.js is not current.\n  data.json has changed.\n',
    );
    expect(await cli('why', 'data.json')).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('as a test file'),
    });
    project.write({ '.env': 'two' });
    expect((await cli('run', '--outdated', 'a.test.js', '--json')).json.tests[0].titles).toEqual([
      'saw two2',
    ]);
    // The folders arrive in one step, so Jest's own watcher never reports the file.
    mkdirSync(join(project.scratch, 'new/deep'), { recursive: true });
    writeFileSync(join(project.scratch, 'new/deep/c.test.js'), `test('new', () => expect(1).toBe(2));`);
    cpSync(join(project.scratch, 'new'), project.path('new'), { recursive: true });
    expect(await cli('run')).toMatchObject({
      code: 1,
      stdout: expect.stringContaining('2 passed, 1 failed'),
    });
  } finally {
    await cli('stop');
  }
});

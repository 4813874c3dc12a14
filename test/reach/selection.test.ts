/** Which test files an edit outdates. After each, the verdicts are those of a new stock Jest. */
import { rmSync } from 'node:fs';
import { stockVerdicts } from '../runner/watcher';
import { configs, createProject, type Files } from '../support/project';
import { inLastTier, mainlyOn, tiered } from '../support/tiers';
import { until } from '../support/until';
import { recordAll } from './support';

const LIBRARY = `const limit = 1;
exports.called = () => { return 'called'; };
exports.unused = function () { return 'unused'; };
exports.atLoad = () => 'at load';
exports.inHook = () => 'in a hook';
exports.inSetup = () => 'in setup';
exports.printed = function () { return 'printed'; };
exports.outer = (deep) => (deep ? () => 'inner' : 'outer');
exports.stack = () => new Error().stack.split('\\n')[1];
exports.Shape = class { side = (() => 'field')(); area() { return 'method'; } };
exports.elsewhere = () => 'elsewhere';
`;

/** A test's title is the value that it saw. */
const sees = (expression: string, before = '') =>
  `${before} const library = require('./library'); const seen = ${expression}; test('saw ' + seen, () => {});`;
const expects = (expression: string, value: string, before = '') =>
  `const library = require('./library'); ${before} test('t', async () => expect(await ${expression}).toBe('${value}'));`;

const FILES: Files = {
  'library.js': LIBRARY,
  'called.test.js': expects('library.called()', 'called'),
  'load.test.js': sees('library.atLoad()'),
  'hook.test.js': expects('value', 'in a hook', 'let value; beforeAll(() => { value = library.inHook(); });'),
  'text.test.js': sees('library.printed'),
  'length.test.js': sees('library.unused.length + Object.getOwnPropertyNames(library.unused).join()'),
  'outer.test.js': expects('library.outer(false)', 'outer'),
  'stack.test.js': sees('library.stack().split(/library.js/)[1]'),
  'field.test.js': expects('new library.Shape().side', 'field'),
  'automock.test.js': sees('Object.keys(library).length', `jest.mock('./library');`),
  'factory.test.js': sees('library.a', `jest.mock('./library', () => ({ a: 1 }));`),
  'dynamic.test.js': `test('t', () => expect(require(['.', 'library'].join('/')).called()).toBe('called'));`,
  'fs.test.js': sees(`require('fs').readFileSync(__dirname + '/library.js').length`),
};

mainlyOn(30).describe('Jest %i', (major) => {
  test('an edit outdates the files that can tell, and no other', async () => {
    const project = createProject(major, FILES, { git: false });
    const watcher = await recordAll(project);
    const loaders = ['automock', 'called', 'dynamic', 'field', 'hook', 'length', 'load', 'outer'];
    const edits: [from: string, to: string, outdated: string[]][] = [
      [`return 'unused';`, `return 'still unused';`, []],
      ['const limit = 1;', '// A remark.\nconst limit  =  1', []],
      [`'called'`, `'changed'`, ['called', 'dynamic']],
      [`'at load'`, `'changed'`, ['load']],
      [`'in a hook'`, `'changed'`, ['hook']],
      [`'inner'`, `'changed'`, []],
      [`'method'`, `'changed'`, []],
      [`'field'`, `'changed'`, ['field']],
      [`unused = function ()`, `unused = function (more)`, loaders],
      [`return 'still unused';`, `'use strict';`, loaders],
      [`'use strict';`, `'use strict'; let twice; let twice;`, loaders],
    ];
    for (const [nth, [from, to, outdated]] of edits.entries()) {
      // A stack shows where a line is, which depends on all above it.
      const movesStack = LIBRARY.indexOf(from) < LIBRARY.indexOf('exports.Shape');
      expect([to, await watcher.edit('library.js', from, to)]).toEqual([
        to,
        ['fs', 'text', ...(movesStack ? ['stack'] : []), ...outdated].sort(),
      ]);
      const verdicts = await watcher.runOutdated();
      if (nth === 7 || nth >= 9) expect(verdicts).toEqual(await stockVerdicts(project));
    }
  });

  test('probes show in no stack, message or text, and leave inline snapshots in place', async () => {
    const library = `exports.first = (a) => a ? new Error().stack : 0; exports.spelled = (a, b) => (a || b)();
      exports.text = class { static { this.a = 1 } m(a) { if (a) return a?.b ?? 1; else for (;;) break; x: while (a) continue x; } };
      exports.sites = function named() { const { prepareStackTrace: own } = Error; Error.prepareStackTrace = (_, [site]) => site.getColumnNumber(); const { stack } = new Error(); Error.prepareStackTrace = own; return stack; };
      exports.inline = (a) => { if (a) expect(a).toMatchInlineSnapshot(); };`;
    const files = {
      'jest.config.js': configs.runner(`transform: { 'babel\\\\.js$': 'babel-jest' }, prettierPath: null`),
      'plain.js': library,
      'babel.js': library,
      'a.test.js': `const caught = (fn) => { try { fn(); } catch (error) { return error.message; } };
        for (const library of [require('./plain'), require('./babel')]) {
          const globals = Object.getOwnPropertyNames(globalThis).filter((name) => /tether/.test(name));
          const seen = [library.first(1).split('\\n')[1], caught(library.spelled), library.text, library.sites(), globals, Function.prototype.toString];
          test(seen.join(), () => library.inline(1));
        }`,
    };
    const project = createProject(major, files, { git: false });
    const watcher = await recordAll(project);
    expect((await watcher.picture('plain.js'))[0]).toMatch(/partial/);
    const ours = {
      'a.test.js': watcher.resultOf('a.test.js').tests.map((each) => `${each.titles[0]}: ${each.status}`),
    };
    for (const name of ['plain.js', 'babel.js'])
      expect(project.read(name)).toContain('toMatchInlineSnapshot(`1`)');
    project.write(files);
    expect(ours).toEqual(await stockVerdicts(project));
  });
});

mainlyOn(30).test('a process, a thread or a listing may depend on any file, on Jest %i', async (major) => {
  const script = `require('./library').elsewhere()`;
  const project = createProject(
    major,
    {
      'library.js': LIBRARY,
      'cases/one.js': '',
      'child.test.js': `test('t', () => expect(String(require('child_process').execFileSync('node', ['child.js']))).toBe('elsewhere'));`,
      'child.js': `process.stdout.write(${script});`,
      'thread.js': `require('worker_threads').parentPort.postMessage(${script});`,
      'thread.test.js': `test('t', async () => expect(await require('events').once(new (require('worker_threads').Worker)('./thread.js'), 'message')).toEqual(['elsewhere']));`,
      'listing.test.js': `test.each(require('fs').readdirSync('cases'))('%s', () => {});`,
      'called.test.js': FILES['called.test.js'],
    },
    { git: false },
  );
  const watcher = await recordAll(project);
  expect(await watcher.edit('library.js', `'elsewhere'`, `'changed'`)).toEqual(['child', 'thread']);
  expect(await watcher.runOutdated()).toEqual(await stockVerdicts(project));
  expect(await watcher.save('cases/two.js', '')).toEqual(['child', 'listing', 'thread']);
  await watcher.runOutdated();
  rmSync(project.path('library.js'));
  await until(() => watcher.resultOf('called.test.js').outdated);
});

mainlyOn(29).test('set-up files and environments count, and a click does not, on Jest %i', async (major) => {
  const project = createProject(
    major,
    {
      'jest.config.js': configs.runner(`setupFiles: ['./setup.js'], testEnvironment: './environment.js'`),
      'library.js': LIBRARY,
      'setup.js': `globalThis.fromSetup = require('./library').inSetup();`,
      'outside.js': `exports.value = () => 'outside';`,
      'environment.js': `module.exports = class extends require('jest-environment-node').default {
        async setup() { this.global.outside = require('./outside').value(); } };`,
      'a.test.js': `require('./outside'); test('one', () => expect([fromSetup, outside]).toEqual(['in setup', 'outside']));
        test('two', () => expect(require('./library').called()).toBe('called'));`,
    },
    { git: false },
  );
  const watcher = await recordAll(project);
  const click = { files: [{ file: project.path('a.test.js'), include: [{ titles: ['one'] }] }] };
  await watcher.send(undefined, click);
  expect(await watcher.edit('library.js', `'unused'`, `'changed'`)).toEqual([]);
  expect(await watcher.edit('library.js', `'called'`, `'changed'`)).toEqual(['a']);
  await watcher.runOutdated();
  await watcher.send(undefined, { coverage: true });
  expect(await watcher.edit('library.js', `'method'`, `'changed'`)).toEqual([]);
  expect(await watcher.edit('library.js', `'in setup'`, `'changed'`)).toEqual(['a']);
  await watcher.runOutdated();
  expect(await watcher.edit('outside.js', `'outside'`, `'changed'`)).toEqual(['a']);
});

mainlyOn(30).test('ES modules, on Jest %i', async (major) => {
  const project = createProject(
    major,
    {
      'jest.config.js': configs.runner(`transform: {}, testMatch: ['**/*.test.mjs']`),
      'one.mjs': `import { early } from './two.mjs';\nexport function one() { return early; }\nexport default () => 2;`,
      'two.mjs': `import { hoisted } from './a.helper.mjs'; export const early = hoisted();`,
      'a.helper.mjs': `import './one.mjs'; export function hoisted() { return 1; }`,
      'common.cjs': `const inner = { a: 1 }; Object.defineProperty(exports, 'a', { enumerable: true, get: function () { return inner.a; } });`,
      'a.test.mjs': `import './a.helper.mjs'; import { one } from './one.mjs'; import { a } from './common.cjs'; test('t', () => expect(one()).toBe(a));`,
    },
    { git: false },
  );
  const watcher = await recordAll(project, ['--experimental-vm-modules']);
  expect(await watcher.runOutdated()).toEqual({ 'a.test.mjs': ['t: passed'] });
  expect(await watcher.edit('one.mjs', '=> 2', '=> 3')).toEqual([]);
  expect(await watcher.edit('a.helper.mjs', 'return 1', 'return 2')).toEqual(['a']);
});

tiered([], [29, 30]).test(
  'under ts-jest, a type that a body gives counts for importers, on Jest %i',
  async (major) => {
    const compilerOptions = {
      strict: true,
      types: [],
      lib: ['es2015'],
      target: 'es2015',
      module: 'commonjs',
      skipLibCheck: true,
    };
    const project = createProject(
      major,
      {
        'jest.config.js': configs.runner(`preset: 'ts-jest'`),
        'tsconfig.json': JSON.stringify({ compilerOptions }),
        'test.d.ts': 'declare function test(title: string, body: () => void): void;',
        'library.ts': `export function inferred() { return 1; }\nexport class Box { private secret() { return 10; } }`,
        'plain.js': `exports.one = () => 1;\nexports.two = () => 2;`,
        'one.test.js': `test('t', () => void require('./plain').one());`,
        'two.test.js': `test('t', () => void require('./plain').two());`,
        'caller.test.ts': `import { inferred } from './library'; test('t', () => void inferred());`,
        'typed.test.ts': `import { Box, inferred } from './library';
        export const never = (): number[] => [inferred(), new Box()['secret']()]; test('t', () => {});`,
      },
      { git: false },
    );
    const watcher = await recordAll(project);
    const both = ['caller', 'typed'];
    expect(await watcher.edit('plain.js', '=> 1', '=> 11')).toEqual(['one']);
    await watcher.runOutdated();
    expect(await watcher.edit('library.ts', 'return 1;', 'return 2;')).toEqual(['caller']);
    await watcher.runOutdated();
    expect(await watcher.edit('library.ts', 'export class', '/** A remark. */\nexport class')).toEqual([]);
    for (const [from, to, outdated] of [
      ['return 2;', `return 'two';`, both],
      ['return 10;', `return 'ten';`, ['typed']],
      // The error that this gives in typed.test.ts is that of the first edit, whose result comes back.
      ['return 2;', 'return 2 as number as string;', ['caller']],
    ] as const) {
      expect([to, await watcher.edit('library.ts', from, to)]).toEqual([to, outdated]);
      expect((await watcher.runOutdated())['typed.test.ts']).toEqual(['error']);
      expect(await watcher.edit('library.ts', to, from)).toEqual([]);
      expect((await watcher.runOutdated())['typed.test.ts']).toEqual(['t: passed']);
    }
  },
);

inLastTier(() => {
  test('under ts-jest, an edit of JavaScript is narrowed without any TypeScript, and with allowJs', async () => {
    const tsJest = (compilerOptions: object) =>
      JSON.stringify([
        'ts-jest',
        { tsconfig: { types: [], lib: ['es5'], strict: true, ...compilerOptions } },
      ]);
    const library = `exports.one = () => 1;\nexports.two = () => 2;`;
    const project = createProject(
      30,
      {
        'jest.config.js': configs.runner(`projects: [
        { displayName: 'plain', roots: ['plain'], transform: { '\\\\.ts$': ${tsJest({})} } },
        { displayName: 'typed', roots: ['typed'], transform: { '\\\\.[jt]s$': ${tsJest({ allowJs: true })} } },
      ]`),
        'plain/library.js': library,
        'plain/one.test.js': `test('t', () => void require('./library').one());`,
        'plain/two.test.js': `test('t', () => void require('./library').two());`,
        'typed/library.js': library,
        ...Object.fromEntries(
          ['one', 'two'].map((name) => [
            `typed/${name}.test.ts`,
            `import { one, two } from './library'; declare const test: any;
          export const never = (): number => one() + two() * one(); test('t', () => void ${name}());`,
          ]),
        ),
      },
      { git: false },
    );
    const watcher = await recordAll(project);
    for (const folder of ['plain', 'typed']) {
      expect(await watcher.edit(`${folder}/library.js`, '=> 1', '=> 11')).toEqual([`${folder}/one`]);
      await watcher.runOutdated();
    }
    expect(await watcher.edit('typed/library.js', '=> 11', `=> 'one'`)).toEqual(['typed/one', 'typed/two']);
    expect((await watcher.runOutdated())['typed/two.test.ts']).toEqual(['error']);
  });
});

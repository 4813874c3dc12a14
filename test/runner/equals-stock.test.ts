/**
 * Applies edits in a random order, clicks right after each, and compares with a new stock Jest. A test's title is the
 * value that it saw. SEED and ROUNDS choose another or a longer sequence.
 */
import fc from 'fast-check';
import { existsSync, rmSync, statSync, utimesSync } from 'node:fs';
import { configs, createProject, type Files, type Project } from '../support/project';
import { isInShare, tiered } from '../support/tiers';
import { vandal } from './vandal';
import { startWatcher, stockVerdicts } from './watcher';

const seed = Number(process.env.SEED ?? 1);
const rounds = Number(process.env.ROUNDS ?? 1);

interface Edit {
  /** The files as of the nth application, from 0. Null is a file that is not there. */
  files(n: number): Record<string, string | null>;
  /** An everyday edit, which must not cost the compiler. */
  keepsCompiler?: boolean;
  keepsMtime?: boolean;
  /** Breaks the file, and would hide every later edit, so it is applied twice in a row. */
  breaks?: boolean;
}

const value = (n: unknown) => `module.exports = ${JSON.stringify(n)};`;
const odd = (n: number, text: string, otherwise: string | null = null) => (n % 2 ? text : otherwise);

const JAVASCRIPT: Record<string, Edit> = {
  source: { files: (n) => ({ 'source.js': value(n) }), keepsCompiler: true },
  'source with its old mtime': {
    files: (n) => ({ 'copied.js': value(n) }),
    keepsCompiler: true,
    keepsMtime: true,
  },
  'syntax error': { files: (n) => ({ 'fragile.js': odd(n, '}{', '') }), keepsCompiler: true, breaks: true },
  'mock of a source': {
    files: (n) => ({ 'lib/__mocks__/mocked.js': odd(n, value(n)) }),
    keepsCompiler: true,
  },
  'mock of a package': { files: (n) => ({ '__mocks__/mockable.js': odd(n, value(n)) }), keepsCompiler: true },
  'file that shadows a folder': { files: (n) => ({ 'shadow.js': odd(n, value(n)) }), keepsCompiler: true },
  'installed file': {
    files: (n) => ({ 'node_modules/installed/index.js': value(n) }),
    keepsCompiler: true,
    keepsMtime: true,
  },
  'installed entry point': {
    files: (n) => ({
      'node_modules/moved/package.json': `{"main":"${n}.js"}`,
      [`node_modules/moved/${n}.js`]: value(n),
    }),
  },
  'patched built-in': {
    files: (n) => ({ 'patch.js': odd(n + 1, "require('os').hostname = () => 'patched';", '') }),
    keepsCompiler: true,
  },
  // Every click runs it, so every comparison also shows that the run before has left nothing.
  'changes to shared objects': {
    files: (n) => ({ 'vandal.cjs': vandal(seed * 1000 + n) }),
    keepsCompiler: true,
  },
  '.babelrc': {
    files: (n) => ({ '.babelrc': `{"plugins":[["./define.js",{"name":"BABELRC","to":${n}}]]}` }),
  },
  'new .babelrc': {
    files: (n) => ({ 'lib/.babelrc': odd(n, `{"plugins":[["../define.js",{"name":"NESTED","to":${n}}]]}`) }),
  },
  "module of Babel's config": { files: (n) => ({ 'node_modules/babel-setting.js': value(n) }) },
  "environment's module": { files: (n) => ({ 'node_modules/environment-setting.js': value(n) }) },
  "file that shadows a module of Babel's config": {
    files: (n) => ({ 'setting.js': odd(n, value(n)) }),
  },
  'ES module transformer': {
    files: (n) => ({
      'transformer.mjs': `import { readFileSync } from 'node:fs';
        let text;
        export default { getCacheKey: () => (text ??= readFileSync('setting.dat', 'utf8') + process.env.FOR_TOOLS + ${n}), process: () => ({ code: 'module.exports = "' + text + '"' }) };`,
    }),
  },
  "transformer's data": { files: (n) => ({ 'setting.dat': `${n}` }) },
  'variable for tests': { files: (n) => ({ 'FOR_TESTS.env': `${n}` }), keepsCompiler: true },
  'variable for tools': { files: (n) => ({ 'FOR_TOOLS.env': `${n}` }) },
};

const JAVASCRIPT_FILES: Files = {
  'jest.config.js': configs.runner(`testEnvironment: './environment.js', globalSetup: './global-setup.js',
    transform: { '\\\\.js$': 'babel-jest', '\\\\.txt$': './transformer.mjs' }`),
  'babel.config.js': `module.exports = { plugins: [['./define.js', { name: 'CONFIG', to: require('babel-setting') + require('./setting') }, 'root']] };`,
  'define.js': `module.exports = ({ types }, { name, to }) => ({
    visitor: { StringLiteral(path) { if (path.node.value === '$' + name) path.replaceWith(types.numericLiteral(to)); } } });`,
  'environment.js': `const setting = require('environment-setting');
    module.exports = class extends require('jest-environment-node').default {
      async setup() { this.global.fromEnvironment = setting; } };`,
  'global-setup.js': `module.exports = () => {
    for (const name of ['FOR_TESTS', 'FOR_TOOLS']) process.env[name] = require('fs').readFileSync(name + '.env', 'utf8'); };`,
  'lib/mocked.js': value('real'),
  'lib/nested.js': value('$NESTED'),
  'setting/index.js': value(100),
  'shadow/index.js': value('folder'),
  'node_modules/mockable/index.js': value('real'),
  'data.txt': '',
  'a.test.js': `jest.mock('./lib/mocked'); require('./fragile'); require('./patch');
    const modules = ['./source', './copied', './lib/mocked', './lib/nested', './shadow', './data.txt', 'mockable', 'installed', 'moved', './vandal.cjs'];
    const others = ['$BABELRC', '$CONFIG', fromEnvironment, process.env.FOR_TESTS, require('os').hostname()];
    for (const seen of [...modules.map((name) => name + ' ' + require(name)), ...others]) test('saw ' + seen, () => {});`,
};

const TYPESCRIPT: Record<string, Edit> = {
  source: { files: (n) => ({ 'source.ts': `export const source = ${n};` }), keepsCompiler: true },
  'imported type': {
    files: (n) => ({ 'types.ts': `export type Count = ${odd(n, 'string', 'number')};` }),
    keepsCompiler: true,
    breaks: true,
  },
  'inlined enum': {
    files: (n) => ({ 'enum.ts': `export const enum Level { Top = ${n} }` }),
    keepsCompiler: true,
  },
  'global type': {
    files: (n) => ({
      'global.d.ts': `declare const enum Global { Value = ${n} }`,
      'touched.ts': `export {}; // g${n}`,
    }),
    keepsCompiler: true,
  },
  'new declaration file': {
    files: (n) => ({
      'types/more.d.ts': odd(n, 'interface Merged { required: true }'),
      'touched.ts': `export {}; // d${n}`,
    }),
    breaks: true,
  },
  'installed types': {
    files: (n) => ({
      'node_modules/typed/index.d.ts': `export const enum Installed { Value = ${n} }`,
      'touched.ts': `export {}; // i${n}`,
    }),
  },
  'extended tsconfig': {
    files: (n) => ({ 'base.json': `{"compilerOptions":{"useDefineForClassFields":${n % 2 === 1}}}` }),
  },
};

const TYPESCRIPT_FILES: Files = {
  'jest.config.js': configs.runner(`preset: 'ts-jest'`),
  'tsconfig.json': JSON.stringify({
    extends: './base.json',
    compilerOptions: { strict: true, types: [], lib: ['es2015'], module: 'commonjs', skipLibCheck: true },
  }),
  'test.d.ts':
    'declare function test(title: string, body: () => void): void; interface Merged { optional?: true }',
  'a.test.ts': `import { Installed } from 'typed'; import { Level } from './enum'; import { source } from './source';
    import type { Count } from './types'; import './touched';
    const count: Count = 1, merged: Merged = {};
    const defined = 'field' in new (class { field?: number })();
    for (const seen of [source, Level.Top, Global.Value, Installed.Value, defined]) test('saw ' + seen, () => {});`,
};

function apply(project: Project, edit: Edit, n: number): void {
  for (const [name, text] of Object.entries(edit.files(n))) {
    const path = project.path(name);
    if (text === null) rmSync(path, { force: true });
    else project.write({ [name]: text });
    if (edit.keepsMtime && existsSync(path)) utimesSync(path, statSync(path).atime, new Date('1985-10-26'));
  }
}

const SETUPS = {
  Babel: [JAVASCRIPT, JAVASCRIPT_FILES, 'a.test.js'],
  'ts-jest': [TYPESCRIPT, TYPESCRIPT_FILES, 'a.test.ts'],
} as const;

// Each comparison costs a new Jest, so `npm test` takes half of the edits.
tiered(
  [['ts-jest', 30, 'odd']],
  [
    ['Babel', 29, 'all'],
    ['ts-jest', 30, 'even'],
    ['Babel', 30, 'all'],
    ['ts-jest', 29, 'all'],
  ],
).describe('%s on Jest %i, with %s edits', (setup, major, share) => {
  const [edits, files, file] = SETUPS[setup];
  test(
    `after any edit, a click gives the verdicts of a new Jest (seed ${seed})`,
    async () => {
      const project = createProject(major, files, { git: false });
      const counts = new Map(Object.keys(edits).map((name) => [name, 0]));
      for (const edit of Object.values(edits)) apply(project, edit, 0);
      const watcher = await startWatcher(project);
      let before = await watcher.click(file);
      expect(watcher.resultOf(file).error).toBeUndefined();
      expect(before).toEqual((await stockVerdicts(project))[file]);

      const names = [...counts.keys()].filter((_, index) => isInShare(share, index));
      const orders = fc.sample(fc.shuffledSubarray(names, { minLength: names.length }), {
        seed: seed * 100 + major,
        numRuns: rounds,
      });
      for (const name of orders.flat().flatMap((it) => (edits[it].breaks ? [it, it] : [it]))) {
        // A spare knows most of the last run, and so has most to get wrong.
        await watcher.spare();
        const compilers = watcher.compilers();
        counts.set(name, counts.get(name)! + 1);
        apply(project, edits[name], counts.get(name)!);
        const warm = await watcher.click(file);
        expect({ name, verdicts: warm }).toEqual({ name, verdicts: (await stockVerdicts(project))[file] });
        // Or the comparison would prove nothing about this edit.
        expect({ name, verdicts: warm }).not.toEqual({ name, verdicts: before });
        if (edits[name].keepsCompiler)
          expect({ name, compilers: watcher.compilers() }).toEqual({ name, compilers });
        before = warm;
      }
    },
    rounds * 300_000,
  );
});

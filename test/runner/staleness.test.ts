import { readdirSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { configs, createProject } from '../support/project';
import { inLastTier, mainlyOn } from '../support/tiers';
import { startWatcher } from './watcher';

mainlyOn(29).describe('Jest %i', (major) => {
  test('a custom resolver, a relinked plugin and a plugin that was missing are loaded anew', async () => {
    const resolver = `const target = require('fs').readFileSync(__dirname + '/target.dat', 'utf8');
      module.exports = (name, options) => options.defaultResolver(name === 'alias' ? target : name, options);`;
    const plugin = (text: string) => `module.exports = () => ({ visitor: { StringLiteral({ node }) {
      if (node.value === 'PLUGIN') Object.assign(node, { value: '${text}', extra: undefined }); } } });`;
    const project = createProject(major, {
      'jest.config.js': configs.runner(`resolver: './resolver.js'`),
      'resolver.js': resolver,
      'target.dat': './one',
      'one.js': "module.exports = 'one';",
      'two.js': "module.exports = 'two';",
      'a.test.js': "test(require('alias') + ' ' + 'PLUGIN', () => {});",
      'node_modules/.store/old/index.js': plugin('old'),
      'node_modules/.store/new/index.js': plugin('new'),
    });
    const link = (version: string) => {
      rmSync(project.path('node_modules/babel-plugin-linked'), { force: true });
      symlinkSync(
        project.path('node_modules/.store', version),
        project.path('node_modules/babel-plugin-linked'),
      );
      project.write({ 'node_modules/.modules.yaml': version });
    };
    const watcher = await startWatcher(project);
    expect(await watcher.click('a.test.js')).toEqual(['one PLUGIN: passed']);
    project.write({ 'target.dat': './two' });
    expect(await watcher.click('a.test.js')).toEqual(['two PLUGIN: passed']);

    project.write({ '.babelrc': '{"plugins":["linked"]}' });
    expect(await watcher.click('a.test.js')).toEqual(['error']);
    link('old');
    expect(await watcher.click('a.test.js')).toEqual(['two old: passed']);
    link('new');
    expect(await watcher.click('a.test.js')).toEqual(['two new: passed']);
  });
});

mainlyOn(30).describe('Jest %i', (major) => {
  test('a failure is on the line that the file has now, also after the cache was cleared', async () => {
    // Node makes this error outside the sandbox, where another source map cache applies.
    const failing = "test('fails', () => {\n  require('fs').readFileSync('/missing');\n});";
    const project = createProject(major, { 'a.test.js': failing });
    const watcher = await startWatcher(project);
    const line = async () => {
      await watcher.click('a.test.js');
      return watcher.resultOf('a.test.js').tests[0].errors![0].line;
    };
    expect(await line()).toBe(2);
    project.write({ 'a.test.js': `\n\n\n\n\n\n\n${failing}` });
    expect(await line()).toBe(9);
    await watcher.spare();
    await project.jest(['--clearCache']);
    await project.jest(['--listTests']);
    expect(await line()).toBe(9);
  });
});

inLastTier(() => {
  test('under ts-jest, the globals of a file that ran earlier are gone, and the cache is that of stock Jest', async () => {
    const script = (title: string) => `const shared = 1; test('${title}', () => {});`;
    const project = createProject(30, {
      'jest.config.js': configs.runner(`preset: 'ts-jest'`),
      'tsconfig.json': '{"compilerOptions":{"types":[],"lib":["es5"]}}',
      'test.d.ts': 'declare function test(title: string, body: () => void): void;',
      'a.test.ts': script('a'),
      'b.test.ts': script('b'),
    });
    const watcher = await startWatcher(project);
    expect(await watcher.click('a.test.ts')).toEqual(['a: passed']);
    const [compiler] = watcher.compilers();
    expect(await watcher.click('b.test.ts')).toEqual(['b: passed']);
    expect(watcher.compilers()).toEqual([compiler]);

    // A one-off run with a client runs in Jest's own process, and one without is stock Jest.
    await project.jest(['a.test.ts']);
    await project.jest(['a.test.ts'], { JEST_TETHER_DIR: join(project.scratch, 'nobody') });
    const cached = readdirSync(project.scratch, { recursive: true }) as string[];
    expect(cached.filter((name) => /atest_\w+$/.test(name))).toHaveLength(1);
  });
});

test('a new inline snapshot is formatted by the Prettier config as it is now', async () => {
  const unwritten = "test('a', () => { expect(1).toMatchInlineSnapshot(); });\n";
  const project = createProject(30, {
    'jest.config.js': configs.runner(`prettierPath: ${JSON.stringify(require.resolve('prettier'))}`),
    '.prettierrc': '{ "tabWidth": 2 }',
    'a.test.js': unwritten,
    'b.test.js': unwritten,
  });
  const watcher = await startWatcher(project);
  await watcher.click('a.test.js');
  expect(project.read('a.test.js')).toMatch(/^ {2}expect/m);
  project.write({ '.prettierrc': '{ "tabWidth": 8 }' });
  await watcher.click('b.test.js');
  expect(project.read('b.test.js')).toMatch(/^ {8}expect/m);
});

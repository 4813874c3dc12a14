/** No run inherits from another, and a worker with a compiler behaves as one process does in stock Jest. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Preloading } from '../../project/launch/preloading';
import { onTestEnd } from '../support/cleanup';
import { configs, createProject, isAlive, RAN } from '../support/project';
import { mainlyOn } from '../support/tiers';
import { until } from '../support/until';
import { startWatcher } from './watcher';

const passing = (...titles: string[]) => titles.map((title) => `${title}: passed`);

const environment = (body: string, top = '') => `${top}
  module.exports = class extends require('jest-environment-node').default { async setup() { await super.setup(); ${body} } };`;

/** Each is a change, and an expression that is true only after it. */
const CHANGES = [
  ["Response.prototype.json = () => 'x'", "new Response('').json.toString().includes(\"'x'\")"],
  ["crypto.subtle.digest = () => 'x'", "Object.hasOwn(crypto.subtle, 'digest')"],
  ["Uint8Array.prototype.toHex = () => 'x'", "Uint8Array.prototype.toHex?.call(new Uint8Array()) === 'x'"],
  ['process.umask(0o77)', 'process.umask() === 0o77'],
  ["require('events').defaultMaxListeners = 99", "require('events').defaultMaxListeners === 99"],
  ["require('util').inspect.defaultOptions.depth = 9", "require('util').inspect.defaultOptions.depth === 9"],
  ["require('https').globalAgent.options.ca = 'x'", "require('https').globalAgent.options.ca === 'x'"],
  ["require('os').homedir = require('os').tmpdir", "require('os').homedir === require('os').tmpdir"],
  ["performance.mark('boot')", "performance.getEntriesByName('boot').length === 1"],
];

mainlyOn(30).describe('Jest %i', (major) => {
  test('what a test or an environment changed is gone in the next run', async () => {
    const checks = CHANGES.map(
      ([, check], index) => `test('${index}', () => expect(${check}).toBe(true));`,
    ).join('\n');
    const project = createProject(major, {
      'changes.test.js': `${CHANGES.map(([change]) => change).join(';\n')};\n${checks}`,
      'dom.test.js': `/** @jest-environment jsdom */
        CSSStyleSheet.prototype.added = 1; test('added', () => expect(CSSStyleSheet.prototype.added).toBe(1));`,
      'nock.test.js': `test('mocked', async () => {
        require('nock')('http://127.0.0.1:9').get('/').reply(200, 'mock');
        expect(await (await fetch('http://127.0.0.1:9/')).text()).toBe('mock'); });`,
      'environment.js': environment(
        `process.env.FROM_FILE ??= require('fs').readFileSync('setting.env', 'utf8');
         this.global.seen = [process.env.FROM_FILE, (await import('./seed.mjs')).default, before];`,
        `const before = require('tls').DEFAULT_MIN_VERSION; require('tls').DEFAULT_MIN_VERSION = 'TLSv1.3';`,
      ),
      'setting.env': 'one',
      'seed.mjs': 'export default 1;',
      'environment.test.js': "/** @jest-environment ./environment.js */ test(seen.join(' '), () => {});",
    });
    const watcher = await startWatcher(project, ['--maxWorkers=1']);
    const verdicts = async () => {
      await watcher.send();
      return project.marks(watcher.client).map((mark) => mark.replace(' (outdated)', ''));
    };
    const expected = (status: string, seen: string) => [
      ...CHANGES.map((_, index) => `changes.test.js > ${index}: ${status}`),
      `dom.test.js > added: ${status}`,
      `environment.test.js > ${seen} TLSv1.2: passed`,
      'nock.test.js > mocked: passed',
    ];
    expect(await verdicts()).toEqual(expected('passed', 'one 1'));
    await watcher.spare();
    expect(await verdicts()).toEqual(expected('passed', 'one 1'));

    project.write({ 'changes.test.js': checks, 'setting.env': 'two', 'seed.mjs': 'export default 2;' });
    project.edit('dom.test.js', 'CSSStyleSheet.prototype.added = 1;', '');
    expect(await verdicts()).toEqual(expected('failed', 'two 2'));
  });

  test("a spare runs none of the project's code, and the transformer is loaded in the compiler alone", async () => {
    const reports = (name: string) => `${RAN} ran('${name} ' + require('path').basename(process.argv[1]));`;
    const project = createProject(major, {
      'jest.config.js': configs.runner(`testEnvironment: './environment.cjs', setupFiles: ['./setup.cjs'],
        resolver: './resolver.cjs', transform: { '\\\\.js$': './transformer.cjs' }`),
      'environment.cjs': environment('', `${reports('environment')} globalThis.early = 'early';`),
      'setup.cjs': reports('set-up'),
      'resolver.cjs': `${reports('resolver')} module.exports = (name, options) => options.defaultResolver(name, options);`,
      'transformer.cjs': `${reports('transformer')} process.env.SET = 'set'; exports.process = (code) => ({ code });`,
      'a.test.js': "test([globalThis.early, process.env.SET].join(' '), () => {});",
    });
    const watcher = await startWatcher(project);
    const ranOutsideJest = () => project.takeRan().filter((line) => !line.endsWith('jest.js'));
    const ofRun = ['resolver worker.cjs', 'environment worker.cjs', 'set-up worker.cjs'].sort();
    await watcher.spare();
    expect(await watcher.click('a.test.js')).toEqual(passing('early set'));
    expect(ranOutsideJest().sort()).toEqual([...ofRun, 'transformer compiler.cjs']);
    await watcher.spare();
    expect(ranOutsideJest()).toEqual([]);
    expect(await watcher.click('a.test.js')).toEqual(passing('early set'));
    expect(ranOutsideJest().sort()).toEqual(ofRun);
  });

  test("a transformer's error reads as in stock Jest, on the line of the import", async () => {
    const project = createProject(major, {
      'broken.js': 'const a = ;',
      'a.test.js': "\nrequire('./broken');",
    });
    const watcher = await startWatcher(project);
    await watcher.send();
    // Up to the stack: stock Jest shows Babel's own frames through Babel's source maps.
    const printed = (text: string) => /● Test suite failed to run[^]*?(?=\n +at )/.exec(text)![0];
    const ours = printed(await watcher.terminal.next(/Test suite failed[^]*Test Suites: 1 failed/));
    expect(ours).toContain("> 2 | require('./broken')");
    expect(ours).toBe(printed((await project.jest([], { JEST_TETHER: 'off' })).stderr));
    expect(watcher.resultOf('a.test.js').error?.line).toBe(2);
  });
});

mainlyOn(29).describe('Jest %i', (major) => {
  test("a transformer sees an environment's variables and other processes' output as they are now", async () => {
    const transformer = (value: string) => `let first; const value = () => ${value};
      module.exports = { getCacheKey: value, process: () => ({ code: 'module.exports = ' + JSON.stringify(value()), map: '{"version":3,"sources":[],"mappings":""}' }) };`;
    const project = createProject(major, {
      'jest.config.js': configs.runner(`testEnvironment: './environment.js',
        transform: { '\\\\.variable$': './variable.js', '\\\\.child$': './child.js' }`),
      'variable.js': transformer('(first ??= String(process.env.SETTING))'),
      'child.js': transformer(
        `require('child_process').execSync('git config --file setting.ini a.b').toString().trim()`,
      ),
      'environment.js': environment(''),
      'setting.ini': '[a]\nb = one',
      'a.variable': '',
      'a.child': '',
      'a.test.js': "test(require('./a.variable') + ' ' + require('./a.child'), () => {});",
    });
    const watcher = await startWatcher(project);
    expect(await watcher.click('a.test.js')).toEqual(passing('undefined one'));
    await watcher.spare();
    project.write({ 'setting.ini': '[a]\nb = two' });
    expect(await watcher.click('a.test.js')).toEqual(passing('undefined two'));
    project.write({ 'environment.js': environment("process.env.SETTING = 'set';") });
    expect(await watcher.click('a.test.js')).toEqual(passing('set two'));
    project.write({ 'environment.js': environment('') });
    expect(await watcher.click('a.test.js')).toEqual(passing('undefined two'));
  });
});

mainlyOn(30).describe('Jest %i', (major) => {
  test.each([
    ['gives each run a new worker', '', 2],
    ['stays in band for a globalSetup', "globalSetup: './setup.js'", 1],
  ])("the editor's own Jest with --runInBand %s", async (_, config, processes) => {
    const project = createProject(major, {
      'jest.config.js': configs.stock(config),
      'setup.js': 'module.exports = () => {};',
      'a.test.js': `${RAN} test('a', () => ran(process.pid));`,
    });
    const preloading = new Preloading(project.path('node_modules/jest-tether/dist'), {});
    onTestEnd(() => preloading.dispose());
    const watcher = await startWatcher(project, ['--runInBand'], preloading.environment({}, 'test'));
    await watcher.click('a.test.js');
    await watcher.click('a.test.js');
    expect(new Set(project.takeRan()).size).toBe(processes);
  });
});

test('a spare is dropped when a file that it has loaded changes', async () => {
  const installed = (seen: string) => ({
    'node_modules/jest-environment-jsdom/index.js': environment(`this.global.seen = '${seen}';`),
  });
  const project = createProject(30, {
    ...installed('old'),
    'jest.config.js': configs.runner(`testEnvironment: 'jsdom'`),
    'a.test.js': 'test(seen, () => {});',
  });
  const watcher = await startWatcher(project);
  await watcher.spare();
  project.write(installed('new'));
  expect(await watcher.click('a.test.js')).toEqual(passing('new'));
});

test("an environment's exit handler has run before globalTeardown, and a test's child ends with its worker", async () => {
  const project = createProject(30, {
    'jest.config.js': configs.runner(`testEnvironment: './environment.js', globalTeardown: './teardown.js'`),
    'environment.js': environment('', `${RAN} process.on('exit', () => ran('exit'));`),
    'teardown.js': `${RAN} module.exports = () => ran('teardown');`,
    'a.test.js': `test('starts a child', () => {
      const child = require('child_process').spawn(process.execPath, ['-e', 'setTimeout(() => {}, 120000)'], { stdio: 'ignore' });
      child.unref(); require('fs').writeFileSync(process.env.SCRATCH + '/child', String(child.pid)); });`,
  });
  const watcher = await startWatcher(project);
  await watcher.click('a.test.js');
  expect(project.takeRan()).toEqual(['exit', 'teardown']);
  const child = Number(readFileSync(join(project.scratch, 'child'), 'utf8'));
  await until(() => !isAlive(child));
});

/** `init` and `doctor` where the test script reaches Jest through a program that has a say in its config. */
import { chmodSync, existsSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { configFor } from '../../project/configs';
import { testStepFor } from '../../project/resolved-config/test-step';
import { folderWith } from '../launch/folder-with';
import { configs, createProject, isAlive, RAN, type Files, type Project } from '../support/project';
import { until } from '../support/until';

const HAS_CONFIG = "require('fs').existsSync('jest.config.js')";
const runsJest = (flags: string) => `require('jest').run([...${flags}, ...process.argv.slice(3)]);`;

/** Its `test` script is `acme test`, between two steps that must not run. */
function wrapped(major: number, program: string, files: Files = {}): Project {
  const scripts = { pretest: 'touch built', test: 'touch linted && acme test; touch deployed' };
  const project = createProject(major, {
    'package.json': JSON.stringify({ scripts }),
    'a.test.js': `${RAN} ran('a');`,
    'node_modules/acme/package.json': '{ "dependencies": { "jest": "*" } }',
    'node_modules/acme/config.js': "module.exports = { globals: { ACME: 1 }, testMatch: ['**/*.test.js'] };",
    'node_modules/acme/bin': program.startsWith('#!') ? program : `#!/usr/bin/env node\n${program}`,
    'node_modules/.bin/.keep': '',
    ...files,
  });
  chmodSync(project.path('node_modules/acme/bin'), 0o755);
  symlinkSync('../acme/bin', project.path('node_modules/.bin/acme'));
  if (!files['jest.config.js']) rmSync(project.path('jest.config.js'));
  project.commit();
  return project;
}

async function expectRefusal(project: Project, message: RegExp): Promise<void> {
  expect(await project.cli(['init', '--yes'])).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(message),
  });
  expect([project.git('status', '--porcelain'), project.takeRan()]).toEqual(['', []]);
}

async function problemsOf(project: Project): Promise<string[]> {
  const { findings } = (await project.cli(['doctor', '--json'])).json;
  return findings.filter(({ status }) => status === 'problem').map(({ message }) => message);
}

test("a wrapper's own config is not displaced, and the lines that init gives keep it", async () => {
  const project = wrapped(
    29,
    runsJest(`${HAS_CONFIG} ? [] : ['--config', JSON.stringify(require('./config'))]`),
  );
  await expectRefusal(project, /`acme test` gives Jest a config of its own[^]*require\('acme\/config\.js'\)/);

  project.write({ 'jest.config.js': configs.runner() });
  expect(await problemsOf(project)).toEqual([
    'With jest-tether in jest.config.js, `acme test` gives Jest other values for globals, testMatch.',
  ]);
  project.write({ 'jest.config.js': configs.runner("...require('acme/config.js')") });
  expect(await problemsOf(project)).toEqual([]);
  expect([project.git('status', '--porcelain'), project.takeRan()]).toEqual(['?? jest.config.js\n', []]);
});

test('a change is taken back where a shell script, which also replaces NODE_OPTIONS, then drops its flags', async () => {
  const project = wrapped(
    30,
    '#!/bin/sh\nshift\n[ -f jest.config.js ] || set -- --bail "$@"\nNODE_OPTIONS= jest "$@"',
  );
  await expectRefusal(
    project,
    /tried and taken back, because it changes what `acme test` gives Jest for bail\./,
  );
  project.write({ 'jest.config.js': configs.runner() });
  expect(await problemsOf(project)).toEqual([expect.stringContaining('acme looks for jest.config.js')]);
});

test("a wrapper that merges the project's options must keep its own lists, and accept ours", async () => {
  const own = "require(process.cwd() + '/package.json').jest";
  const merged = `['--config', JSON.stringify({ reporters: ['summary'], ...${own} })]`;
  const manifest = (jest: object) => JSON.stringify({ scripts: { test: 'acme test' }, jest });
  const project = wrapped(30, runsJest(merged), { 'package.json': manifest({ bail: 1 }) });
  await expectRefusal(project, /gives Jest for reporters\.\nA list in your config [^]*reporters: summary/);

  project.write({
    'node_modules/acme/bin': `#!/usr/bin/env node\nif (${own}.runner) throw 'No runner, please';${runsJest(merged)}`,
  });
  await expectRefusal(project, /`acme test` fails with it:[^]*No runner, please/);

  project.write({ 'package.json': manifest({ bail: 1, reporters: ['default', 'jest-tether/reporter'] }) });
  expect(await problemsOf(project)).toEqual([
    expect.stringMatching(/package\.json.* other values for reporters\.$/),
  ]);
});

test('a config that the wrapper never reads is left as it was', async () => {
  const project = wrapped(30, runsJest("['--config', 'other.js']"), {
    'jest.config.js': configs.stock(),
    'other.js': configs.stock(),
  });
  await expectRefusal(project, /does not read that file\.\nThat config is in other\.js/);
});

test('init goes through a wrapper that refuses flags and passes a new value each time', async () => {
  const project = wrapped(
    30,
    `if (process.argv[3]) throw 'Unknown argument ' + process.argv[3];
    ${runsJest("['--globals', JSON.stringify({ PORT: process.pid })]")}`,
  );
  expect(await project.cli(['init', '--yes'])).toMatchObject({ code: 0 });
  expect(await problemsOf(project)).toEqual([]);
  expect([project.git('status', '--porcelain'), project.takeRan()]).toEqual(['?? jest.config.js\n', []]);
});

test('Ctrl+C while the change is being checked takes it back, and ends the wrapper', async () => {
  const hold =
    "require('fs').writeFileSync(process.env.SCRATCH + '/pid', String(process.pid)); setInterval(() => {}, 1e3);";
  const project = wrapped(30, `if (${HAS_CONFIG}) { ${hold} } else ${runsJest('[]')}`);
  const init = project.cli(['init', '--yes']);
  const pid = await until(() => Number(readFileSync(join(project.scratch, 'pid'), 'utf8')));
  init.child.kill('SIGINT');
  expect([(await init).code, existsSync(project.path('jest.config.js'))]).toEqual([2, false]);
  await until(() => !isAlive(pid));
});

test('nothing is written if the script was edited while the question was open', async () => {
  const project = wrapped(30, '', { 'package.json': '{ "scripts": { "test": "jest" } }' });
  const terminal = project.terminal([project.path('node_modules/jest-tether/dist/cli.cjs'), 'init']);
  await terminal.next('[Y/n]');
  project.edit('package.json', '"jest"', '"acme test"');
  terminal.type('\r');
  await terminal.next('edited since');
  expect([await terminal.exited, existsSync(project.path('jest.config.js'))]).toEqual([2, false]);
});

test('no config is written where the script shows no sign of Jest', async () => {
  const project = wrapped(30, '', { 'package.json': '{ "scripts": { "test": "touch ran" } }' });
  await expectRefusal(project, /cannot be told whether `touch ran` starts a Jest[^]*withTether\(\{\}\)/);
});

test.each<[Record<string, string>, string]>([
  [{ test: 'acme lint && acme test-unit && acme build' }, 'wrapper: acme test-unit'],
  [{ test: 'cross-env A=1 acme' }, 'wrapper: cross-env A=1 acme'],
  [{ test: 'node --no-warnings scripts/run && deploy' }, 'wrapper: node --no-warnings scripts/run'],
  [{ test: "bash -c '. ./env; jest'" }, "wrapper: bash -c '. ./env; jest'"],
  [{ test: 'react-scripts test' }, 'wrapper: react-scripts test'],
  [{ 'test:unit': 'A=1 vue-cli-service test:unit' }, 'wrapper: A=1 vue-cli-service test:unit'],
  [{ test: 'run-s lint test:unit', lint: 'acme lint', 'test:unit': 'acme test' }, 'wrapper: acme test'],
  [{ test: 'playwright test', 'test:e2e': 'jest -c e2e.js', 'test:jest': 'jest -i' }, 'jest: jest -i'],
  [{ test: 'concurrently npm:test:*', 'test:unit': 'A=1 jest' }, 'jest: A=1 jest'],
  [{ test: 'umbrella jest' }, 'wrapper: umbrella jest'],
  [{ test: 'acme verify', build: 'acme' }, 'plain: jest, with test unknown'],
  [{ test: 'eslint test --fix scripts/run.js' }, 'plain: jest'],
  [{ test: 'echo "Error: no test specified" && exit 1' }, 'plain: jest'],
])('of the scripts %j, only one step is run', async (scripts, expected) => {
  const folder = folderWith({
    'package.json': { scripts },
    'e2e.js': '',
    'scripts/run.js': "spawn('jest')",
    'node_modules/.bin/acme': '',
    'node_modules/acme/package.json': { peerDependencies: { jest: '*' } },
  });
  const { kind, text, unknownScript } = await testStepFor(configFor(folder));
  expect(`${kind}: ${text}${unknownScript ? ', with test unknown' : ''}`).toBe(expected);
});

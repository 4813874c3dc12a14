/** The editor's own Jest, and its debugging. */
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { jestCommand } from '../../../project/launch/command';
import { launchEntry } from '../../../project/setups/launch-json';
import { inShell, quote, systemShell } from '../../../project/scripts/shell';
import { attachTo, DebugLaunch } from '../../../workspace/debug/configurations';
import { editorSide, manifest, noting } from '../../launch/editor-side';
import { configs, type Files, type Project } from '../../support/project';
import { until } from '../../support/until';
import { allEnded, descendantPids, LINGER, windowsProject } from '../support/play';

const seesVariable = noting('a', 'ran(JSON.stringify(process.env.A)); console.log(1);');
const stockProject = (test: string, files: Files = {}) =>
  windowsProject({
    'package.json': manifest({ scripts: { test } }),
    'jest.config.js': configs.stock('transform: {}'),
    'a.test.js': seesVariable,
    ...files,
  });
const bundlesOf = (project: Project) => project.path('node_modules/jest-tether/dist');
const editorOf = (project: Project) => editorSide(project, { bundles: bundlesOf(project) });

export async function firstClick() {
  const project = stockProject('eslint . && SET A=1&& jest', { 'b.test.js': noting('b') });
  const editor = await editorOf(project);
  await editor.run('a.test.js');
  assert.deepEqual([editor.marks(), project.takeRan()], [['a.test.js > a: passed'], ['a', '"1"']]);
  assert.equal(
    editor.client.model.get({ file: project.path('a.test.js'), project: null })?.tests[0].logs?.length,
    1,
  );
  const { pid } = editor.client.processes[0].info;
  await editor.pool.stop();
  await allEnded([pid]);
}

export async function scripts() {
  const project = stockProject('', {
    'run all.cmd': '@set A=3\r\n@set NODE_OPTIONS=--no-warnings\r\n@jest\r\n',
  });
  const editor = await editorOf(project);
  const cases = { 'set A=1&& jest': '"1"', 'A=2 jest': '"2"', 'call "run all.cmd"': '"3"' };
  for (const [test, value] of Object.entries(cases)) {
    await editor.pool.stop();
    project.write({ 'package.json': manifest({ scripts: { test } }) });
    await editor.configure({});
    await editor.run();
    assert.deepEqual(project.takeRan(), ['a', value], test);
  }
}

export async function quoting() {
  const project = windowsProject({
    'echo.js': "require('fs').writeFileSync('words', JSON.stringify(process.argv.slice(2)));",
  });
  const words = ['a b', 'a|b^c&d', 'c:\\my app\\', 'say "hi" & go'];
  const { file, args, ...options } = inShell(
    systemShell(),
    `node echo.js ${words.map((word) => quote(word)).join(' ')}`,
    project.root,
  );
  await once(spawn(file, args, { ...options, cwd: project.root, stdio: 'ignore' }), 'exit');
  assert.deepEqual(JSON.parse(project.read('words')), words);
}

export async function supervisorKilled() {
  const project = stockProject('jest', {
    'a.test.js':
      "test('a', () => new Promise(() => require('child_process').exec('node linger.js child')), 1e6);",
    'linger.js': LINGER,
  });
  const editor = await editorOf(project);
  const running = editor.run().catch(() => {});
  const child = await until(() => Number(readFileSync(join(project.scratch, 'child'), 'utf8')));
  const { pid } = editor.client.processes[0].info;
  // The wmic that has made the list is in it too, and is younger.
  const [supervisor] = await descendantPids(process.pid);
  assert.ok((await descendantPids(supervisor)).includes(pid));
  process.kill(supervisor);
  await allEnded([pid, child]);
  await running;
}

export async function addonsStayDeletable() {
  const addon = 'node_modules/own/resolver.node';
  const project = stockProject('jest', {
    'jest.config.js': `require('./${addon}'); ${configs.stock("transform: { test: './transformer.cjs' }")}`,
    'transformer.cjs': `require('./${addon}'); exports.process = (code) => ({ code });`,
  });
  const binding = '../node_modules/@unrs/resolver-binding-win32-x64-msvc/resolver.win32-x64-msvc.node';
  cpSync(project.path(binding), project.path(addon));
  const editor = await editorOf(project);
  await editor.run();
  assert.deepEqual(editor.marks(), ['a.test.js > a: passed']);
  rmSync(project.path(addon));
  assert.equal(existsSync(project.path(addon)), false);
}

/** Starts a launch configuration as vscode-js-debug does, and waits for its end. */
async function launchAsDebugger(
  { runtimeExecutable, runtimeArgs, args = [], cwd, env }: any,
  project: Project,
) {
  const isBatch = /\.cmd$/.test(runtimeExecutable);
  const words = [...runtimeArgs, ...args].map((word) => (isBatch && word.includes(' ') ? `"${word}"` : word));
  const merged = Object.entries({ ...process.env, ...env }).filter(([, value]) => value !== null);
  const child = spawn(isBatch ? `"${runtimeExecutable}"` : runtimeExecutable, words, {
    shell: isBatch,
    cwd: cwd.replace('${workspaceFolder}', project.root),
    env: Object.fromEntries(merged) as NodeJS.ProcessEnv,
    stdio: 'ignore',
  });
  return (await once(child, 'exit'))[0];
}

export async function debugByLaunch() {
  const title = 'a|b ^ c & 100%';
  const project = stockProject('set A=1&& jest --testTimeout "5000"', {
    'a.test.js': `${seesVariable}test('${title}', () => ran('chosen ' + process.env.A));`,
    'b.test.js': noting('b'),
  });
  const { pool, client } = await editorOf(project);
  const [{ setup }] = pool.watchers;
  const command = await jestCommand(setup, project.env);
  const path = Object.fromEntries(Object.entries(command.env).filter(([name]) => /^path$/i.test(name)));
  const ofWizard = launchEntry('Debug', project.root, setup, command) as any;
  const withVariables = {
    ...ofWizard,
    runtimeExecutable: project.path('../node_modules/.bin/jest.cmd'),
    runtimeArgs: [],
    args: ['--testNamePattern', '${jest.testNamePattern}', '--runTestsByPath', '${jest.testFile}'],
    env: { A: '1' },
  };
  const files = [{ file: project.path('a.test.js'), include: [{ titles: [title] }] }];
  for (const entry of [undefined, { ...ofWizard, env: { ...ofWizard.env, ...path } }, withVariables]) {
    const launch = new DebugLaunch({
      id: 'debug',
      root: project.root,
      model: client.model,
      files,
      bundles: bundlesOf(project),
      env: project.env,
    });
    const code = await launchAsDebugger(entry ? launch.ofEntry(entry) : await launch.ofSetup(setup), project);
    launch.dispose();
    assert.deepEqual(
      [code, project.takeRan()],
      [0, ['chosen 1']],
      JSON.stringify(entry?.runtimeArgs ?? 'no entry'),
    );
  }
  assert.deepEqual(project.marks(client), [`a.test.js > ${title}: passed`]);
  assert.equal(attachTo('ws://', project.root).remoteRoot, undefined);
}

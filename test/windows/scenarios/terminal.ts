/** A Jest that the user has started, and the command line. */
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { closeSync, openSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { configs, isAlive } from '../../support/project';
import { until } from '../../support/until';
import { allEnded, LINGER, startWatcher, windowsProject } from '../support/play';

const logging = { 'a.test.js': "test('a', () => console.log('hello'));\ntest('b', () => {});" };

export async function resultsAndLogs() {
  const project = windowsProject(logging);
  const { client, jest, kill } = await startWatcher(project);
  const file = project.path('a.test.js');
  const logs = () =>
    client.model.get({ file, project: null })?.tests[0].logs?.map(({ text, line }) => [text, line]);
  assert.deepEqual(logs(), [['hello', 1]]);

  const { code, json } = await project.cli(['run', 'A.TEST.js', '--test', 'b', '--json']);
  assert.deepEqual([code, json.tests.map(({ titles }) => titles[0])], [0, ['b']]);
  project.write({ 'a.test.js': "test('a', () => console.log('again'));" });
  await until(() => logs()?.[0][0] === 'again' && !jest.running);
  await kill();

  // In band, with our runner and without.
  for (const config of ['runner', 'reporter'] as const) {
    project.write({
      'jest.config.js': configs[config](),
      'a.test.js': `test('a', () => console.log('${config}'));`,
    });
    assert.equal((await project.jest(['--verbose=false'])).code, 0);
    await until(() => {
      const result = client.model.get({ file, project: null })!;
      const found = (config === 'runner' ? result.tests[0] : result).logs;
      assert.deepEqual(
        found?.map(({ text, line }) => [text, line]),
        [[config, 1]],
      );
      return true;
    });
  }
}

export async function snapshotUpdates() {
  const name = '__snapshots__/a.test.js.snap';
  const project = windowsProject({
    'a.test.js': "test('a', () => expect('the old value').toMatchSnapshot());",
  });
  const { client, jest } = await startWatcher(project);
  project.edit('a.test.js', 'the old value', 'new');
  await until(() => project.marks(client)[0] === 'a.test.js > a: failed' && !jest.running);

  const held = openSync(project.path(name), 'r');
  execFileSync('attrib', ['+r', project.path('__snapshots__')]);
  const { code, stderr } = await project.cli(['run', 'a.test.js', '--update']);
  closeSync(held);
  execFileSync('attrib', ['-r', project.path('__snapshots__')]);
  assert.deepEqual([code, stderr], [0, '']);
  assert.match(project.read(name), /\nexports\[`a 1`\] = `"new"`;\n$/);
  assert.deepEqual(readdirSync(project.path('__snapshots__')), ['a.test.js.snap']);
}

export async function childrenOfTests() {
  const project = windowsProject({ ...logging, 'linger.js': LINGER });
  const { jest, kill } = await startWatcher(project);
  const pidOf = (name: string) => until(() => Number(readFileSync(join(project.scratch, name), 'utf8')));
  const starting = (name: string) =>
    `test('a', () => new Promise(() => require('child_process').exec('node linger.js ${name}')), 1e6);`;

  project.write({ 'a.test.js': starting('cancelled') });
  const first = await pidOf('cancelled');
  await jest.send({ type: 'cancel' }).reply;
  await allEnded([first]);

  project.write({ 'a.test.js': starting('killed') });
  const second = await pidOf('killed');
  assert.ok(isAlive(second));
  await kill();
  await allEnded([second]);
}

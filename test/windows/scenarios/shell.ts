/** A Jest that the command line or the language server has started. */
import assert from 'node:assert/strict';
import { pathToFileURL } from 'node:url';
import { manifest } from '../../launch/editor-side';
import { onTestEnd } from '../../support/cleanup';
import { greetServer } from '../../support/lsp';
import { configs, watcherOf } from '../../support/project';
import { until } from '../../support/until';
import { allEnded, descendantPids, windowsProject } from '../support/play';

const LIBRARY = 'exports.a = () => {\n  return 1;\n};\nexports.b = () => 2;\n';
const FILES = {
  'package.json': manifest({ scripts: { test: 'jest' } }),
  'jest.config.js': configs.stock(),
  'library.js': LIBRARY,
  'a.test.js': "test('a', () => expect(require('./library').a()).toBe(1));",
  'b.test.js': "test('b', () => expect(require('./library').b()).toBe(2));",
};

export async function background() {
  const project = windowsProject(FILES);
  project.env.JEST_TETHER_REACH = 'on';
  onTestEnd(() => project.cli(['stop']));
  const verdicts = ({ json }) => json.tests?.map(({ titles, status }) => `${titles} ${status}`) ?? json;
  // Windows refuses a second server on a pipe, which decides between two that start at once. Wine does not.
  if (process.env.WINEPREFIX) assert.equal((await project.cli(['start'])).code, 0);
  const both = await Promise.all([1, 2].map(() => project.cli(['run', '--start', '--json'])));
  assert.deepEqual(both.map(verdicts), Array(2).fill(['a passed', 'b passed']));
  const { processes } = (await project.cli(['status', '--json'])).json;
  assert.equal(processes.length, 1);

  const typing = project.cli(['run', '--unsaved', 'LIBRARY.js', '--json']);
  typing.child.stdin!.end(LIBRARY.replace('1', '0'));
  assert.deepEqual(verdicts(await typing), ['a failed']);
  assert.equal((await project.cli(['value', 'library.js', '2', '--json'])).json.values[0].text, '1');
  const client = await project.connect();
  project.edit('library.js', '2', '3');
  await until(() => project.marks(client).join().includes('outdated'));
  assert.deepEqual(verdicts(await project.cli(['run', '--outdated', '--json'])), ['b failed']);

  assert.equal((await project.cli(['run', 'a.test.js'], { A: '1' })).stderr, '');
  assert.match((await project.cli(['run', 'a.test.js'], { TZ: 'UTC' })).stderr, /Restarting .* TZ\./);
  const [{ pid }] = (await project.cli(['status', '--json'])).json.processes;
  assert.deepEqual((await project.cli(['stop', '--json'])).json, { processes: [] });
  await allEnded([processes[0].pid, pid]);
}

export async function languageServer() {
  const project = windowsProject(FILES);
  const server = project.cli(['lsp']);
  const notify = greetServer(server, project.root, { runMode: 'live' });
  const textDocument = {
    uri: pathToFileURL(project.path('library.js')).href,
    version: 1,
    text: LIBRARY.replace('1', '0'),
  };
  notify('textDocument/didOpen', { textDocument });
  await until(() => /publishDiagnostics.*a\.test\.js.*expected 1, received 0/.test(server.output()));
  const { info } = (await watcherOf(await project.connect()))!;
  const started = await descendantPids(server.child.pid!);
  server.child.kill();
  await allEnded([info.pid, ...started]);
}

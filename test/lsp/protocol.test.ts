/** The language server, as an editor with many or with no capabilities sees it. */
import { spawn } from 'node:child_process';
import { pathToFileURL } from 'node:url';
import {
  createMessageConnection,
  StreamMessageReader,
  StreamMessageWriter,
} from 'vscode-languageserver/node';
import { manifest, stockProject } from '../launch/editor-side';
import { onTestEnd } from '../support/cleanup';
import { isAlive, type Project, watcherOf } from '../support/project';
import { until } from '../support/until';
import { shows } from '../workspace/support/shows';

const FILES = {
  'package.json': manifest({ scripts: { test: 'jest' } }),
  'my sum.js': 'exports.sum = (a, b) => {\n  const sum = a + b;\n  return sum;\n};\n',
  'a.test.js': [
    "const { sum } = require('./my sum');",
    "test('adds ```', () => {",
    "  console.log('🙂');",
    '  expect(sum(1, 2)).toMatchSnapshot();',
    '});',
  ].join('\r\n'),
  '__snapshots__/a.test.js.snap':
    '// Jest Snapshot v1, https://goo.gl/fbAQLP\n\nexports[`adds \\`\\`\\` 1`] = `4`;\n',
};

async function startServer(project: Project, params: object) {
  const cli = project.path('node_modules/jest-tether/dist/cli.cjs');
  const child = spawn(process.execPath, [cli, 'lsp', '--stdio'], { cwd: project.scratch, env: project.env });
  const connection = createMessageConnection(
    new StreamMessageReader(child.stdout),
    new StreamMessageWriter(child.stdin),
  );
  onTestEnd(() => (connection.dispose(), child.kill()));
  const received: [method: string, params: any][] = [];
  connection.onRequest((method, given) => (received.push([method, given]), null));
  connection.onNotification((method, given) => void received.push([method, given]));
  connection.onUnhandledProgress(({ value }) => received.push(['progress', value]));
  connection.listen();
  await connection.sendRequest('initialize', { processId: null, rootUri: null, capabilities: {}, ...params });
  await connection.sendNotification('initialized', {});
  const uriOf = (name: string) => pathToFileURL(project.path(name)).href;
  const all = (wanted: string) => received.flatMap(([method, given]) => (method === wanted ? [given] : []));
  const ask = (method: string, name: string, line = 1): Promise<any> => {
    const position = { line: line - 1, character: 0 };
    const range = { start: position, end: method === 'inlayHint' ? { line: 99, character: 0 } : position };
    return connection.sendRequest(`textDocument/${method}`, {
      textDocument: { uri: uriOf(name) },
      position,
      range,
      context: { diagnostics: [] },
    });
  };
  const tell = (method: string, name: string, fields = {}, more = {}) =>
    connection.sendNotification(`textDocument/${method}`, {
      textDocument: { uri: uriOf(name), ...fields },
      ...more,
    });
  return {
    child,
    connection,
    received,
    all,
    ask,
    tell,
    open: (name: string) =>
      tell('didOpen', name, {
        languageId: 'javascript',
        version: 1,
        text: project.read(name).replaceAll('\r', ''),
      }),
    async act(name: string, line: number, title: string) {
      const action = await until(async () =>
        (await ask('codeAction', name, line)).find((each) => each.title.startsWith(title)),
      );
      await connection.sendRequest('workspace/executeCommand', action);
    },
    diagnostics: () =>
      all('textDocument/publishDiagnostics')
        .at(-1)
        ?.diagnostics.map(({ range, message }) => `${range.start.line + 1} ${message}`),
  };
}

test('lenses, actions, hints, hovers and progress, for an editor that takes them all', async () => {
  const project = stockProject(29, FILES);
  const { connection, child, open, ask, act, tell, all, diagnostics } = await startServer(project, {
    workspaceFolders: [{ name: 'shop', uri: `${pathToFileURL(project.root).href}/` }],
    initializationOptions: { runMode: 'on-save' },
    capabilities: {
      window: { workDoneProgress: true },
      workspace: { codeLens: { refreshSupport: true }, inlayHint: { refreshSupport: true } },
      textDocument: { hover: { contentFormat: ['markdown'] } },
    },
  });
  const lenses = async () =>
    (await ask('codeLens', 'a.test.js')).map(
      ({ range, command }) => `${range.start.line + 1} ${command.title}`,
    );
  const hints = async (name: string) =>
    (await ask('inlayHint', name)).map(
      ({ position, label }) => `${position.line + 1}:${position.character} ${label}`,
    );
  await open('a.test.js');
  await open('my sum.js');
  await shows(lenses, ['2 Run', '1 Run file']);
  await act('a.test.js', 3, 'Run test "adds');
  await shows(diagnostics, [expect.stringMatching(/^4 adds ```: .*expected 4, received 3\)$/)]);
  await shows(lenses, ['2 ✗ Run', '2 Update snapshots', '1 ✗ Run file', '1 Update snapshots']);
  expect(await hints('a.test.js')).toEqual(['3:20 🙂']);
  await shows(() => all('progress').map(({ kind }) => kind), ['begin', 'report', 'end']);
  expect((await ask('hover', 'my sum.js', 2)).contents).toEqual({
    kind: 'markdown',
    value: '1 test reaches this line:\n````text\n✗ adds ``` · a.test.js\n````\n',
  });

  await act('a.test.js', 3, 'Update the snapshots of test');
  await shows(diagnostics, []);
  expect(project.read('__snapshots__/a.test.js.snap')).toContain('`3`');
  await act('my sum.js', 2, 'Show values');
  await shows(() => hints('my sum.js'), ['2:20 sum = 3']);
  expect(
    all('workspace/inlayHint/refresh').length * all('workspace/codeLens/refresh').length,
  ).toBeGreaterThan(0);

  const text = project.read('my sum.js').replace('+', '-');
  await tell('didChange', 'my sum.js', { version: 2 }, { contentChanges: [{ text }] });
  expect(await hints('my sum.js')).toEqual([]);
  await tell('willSave', 'my sum.js', {}, { reason: 1 });
  project.write({ 'my sum.js': text });
  await tell('didSave', 'my sum.js');
  await shows(diagnostics, [expect.stringMatching(/received -1\)$/)]);

  const { info } = (await watcherOf(await project.connect()))!;
  await connection.sendRequest('shutdown');
  expect(isAlive(info.pid)).toBe(false);
  await connection.sendNotification('exit');
  await shows(() => child.exitCode, 0);
});

test('an editor with no folder and no capabilities gets no request, and a killed server leaves no Jest', async () => {
  const project = stockProject(30, FILES);
  const { connection, child, open, act, ask, received, all } = await startServer(project, {
    initializationOptions: { runMode: 'often' },
  });
  await open('a.test.js');
  await shows(
    () => all('window/showMessage')[0]?.message,
    expect.stringContaining('jestTether.runMode is "often"'),
  );
  await connection.sendNotification('workspace/didChangeConfiguration', {
    settings: { jestTether: { runMode: 'watch' } },
  });
  await act('a.test.js', 1, 'Run this file');
  await shows(() => all('window/showMessage').at(-1).message, expect.stringMatching(/^Jest: 1 failed/));
  expect((await ask('hover', 'a.test.js', 4)).contents).toEqual({
    kind: 'plaintext',
    value: expect.stringContaining('Received: 3'),
  });
  expect(new Set(received.map(([method]) => method))).toEqual(
    new Set(['window/logMessage', 'window/showMessage', 'textDocument/publishDiagnostics']),
  );

  const { info } = (await watcherOf(await project.connect()))!;
  child.kill('SIGKILL');
  await until(() => !isAlive(info.pid));
});

/** The language server, as an editor with many or with no capabilities sees it. */
import { existsSync, readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { ErrorCodes } from 'vscode-languageserver/node';
import { manifest, stockProject } from '../launch/editor-side';
import { isAlive, watcherOf } from '../support/project';
import { until } from '../support/until';
import { shows } from '../workspace/support/shows';
import { startServer } from './client';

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

  await act('a.test.js', 3, 'Explain test "adds');
  const [, explanation] = await until(() =>
    /^Open (.*) to see it/.exec(all('window/showMessage').at(-1)?.message),
  );
  expect(readFileSync(explanation, 'utf8')).toMatch(/^FAIL a.test.js:2 adds[^]*my sum.js:2 .*sum → 3/);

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

test('an editor that waits to be asked for its settings, and sends null for what it leaves out', async () => {
  const project = stockProject(30, FILES);
  let section: object | null = { runMode: 'often' };
  const { connection, open, ask, tell, all } = await startServer(
    project,
    {
      rootUri: pathToFileURL(project.root).href,
      workspaceFolders: null,
      clientInfo: null,
      initializationOptions: { runMode: 'live' },
      capabilities: { workspace: { configuration: true, codeLens: null }, window: null },
    },
    (method) => (method === 'workspace/configuration' ? [section] : null),
  );
  const lastMessage = () => all('window/showMessage').at(-1)?.message;
  await open('a.test.js');
  await shows(lastMessage, expect.stringContaining('jestTether.runMode is "often"'));
  expect(all('workspace/configuration')).toEqual([
    { items: [{ section: 'jestTether', scopeUri: pathToFileURL(project.root).href }] },
  ]);

  // With no section, the initialization options hold again.
  section = null;
  await connection.sendNotification('workspace/didChangeConfiguration', { settings: null });
  await until(() => all('workspace/configuration').length === 2);
  await connection.sendRequest('workspace/executeCommand', { command: 'jestTether.runAll', arguments: null });
  await shows(lastMessage, expect.stringMatching(/^Jest: 1 failed/));
  await connection.sendRequest('workspace/executeCommand', { command: 'jestTether.showLastRun' });
  const log = await until(() => /^Open (.*) to see it/.exec(lastMessage())?.[1]);
  expect(readFileSync(log, 'utf8')).toMatch(/Run All[^]*Received: 3[^]*1 failed/);

  const text = project.read('a.test.js').replace('🙂', 'typed');
  await tell('didChange', 'a.test.js', { version: 2 }, { contentChanges: [{ text, range: null }] });
  await shows(async () => (await ask('inlayHint', 'a.test.js')).map(({ label }) => label), ['typed']);
  expect((await ask('hover', 'a.test.js', 3)).contents.value).toContain('Logged here:\ntyped');

  await connection.sendRequest('shutdown');
  await expect(
    connection.sendRequest('workspace/executeCommand', { command: 'jestTether.runAll' }),
  ).rejects.toMatchObject({
    code: ErrorCodes.InvalidRequest,
  });
  await connection.sendNotification('exit');
  await until(() => !existsSync(log));
});

describe('input that breaks the protocol', () => {
  const framed = (body: string) => `Content-Length: ${Buffer.byteLength(body)}\r\n\r\n${body}`;
  const request = (id: number, method: string) =>
    framed(JSON.stringify({ jsonrpc: '2.0', id, method, params: {} }));

  test('a request out of turn and a body that is no JSON are refused, and the server goes on', async () => {
    const server = stockProject(30, {}).cli(['lsp']);
    const input = [
      request(1, 'shutdown'),
      framed('{'),
      framed('null'),
      request(2, 'initialize'),
      request(3, 'initialize'),
      request(4, 'shutdown'),
    ];
    server.child.stdin!.write(input.join(''));
    await until(() => server.output().includes('"id":4'));
    server.child.stdin!.end();
    const { code, stdout } = await server;
    const replies = stdout
      .split(/Content-Length: \d+\r\n\r\n/)
      .slice(1)
      .map((body) => JSON.parse(body))
      .filter((message) => 'id' in message);
    expect([code, Object.fromEntries(replies.map(({ id, error }) => [id, error?.code ?? 'ok']))]).toEqual([
      0,
      {
        1: ErrorCodes.ServerNotInitialized,
        null: ErrorCodes.ParseError,
        2: 'ok',
        3: ErrorCodes.InvalidRequest,
        4: 'ok',
      },
    ]);
  });

  test.each([
    'Content-Length 2',
    'Content-Length: two',
    'Content-Type: text',
    'Content-Length: -7',
    'Content-Length: 1',
    'Content-Length: 9999',
  ])('the header %j ends the server with the cause', async (header) => {
    const server = stockProject(30, {}).cli(['lsp']);
    server.child.stdin!.write(`${header}\r\n\r\n{}${request(1, 'initialize')}`);
    const cause = expect.stringContaining('the editor sent a malformed header');
    expect(await server).toMatchObject({ code: 1, stdout: cause, stderr: cause });
  });
});

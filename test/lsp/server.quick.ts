/** What the language server tells an editor for each protocol event. It runs in this process, and no Jest is started. */
import { join } from 'node:path';
import { PassThrough } from 'node:stream';
import { pathToFileURL } from 'node:url';
import { createConnection, StreamMessageReader, StreamMessageWriter } from 'vscode-languageserver/node';
import { answerEditor } from '../../servers/lsp/server';
import { onTestEnd } from '../support/cleanup';
import { failure, openHub, verdict } from '../support/hub';
import { repoRoot } from '../support/install';
import { createProject } from '../support/project';
import { shows } from '../workspace/support/shows';
import { talkToServer } from './client';

const FILE = 'a.test.js';
const TEXT = "test('adds', () => {\n  console.log('🙂');\n  expect(1).toBe(2);\n});\n";

async function afterFailure() {
  const project = createProject(30, { [FILE]: TEXT }, { git: false });
  const hub = openHub(project, [FILE]);
  const logs = [{ text: '🙂', level: 'log', line: 2 }];
  hub.publishRun(FILE, { tests: [{ ...failure('adds', 3, 'It is 1.'), logs }] });
  const [toServer, fromServer] = [new PassThrough(), new PassThrough()];
  const connection = createConnection(new StreamMessageReader(toServer), new StreamMessageWriter(fromServer));
  answerEditor(connection, join(repoRoot, 'dist'));
  const editor = await talkToServer(project, [fromServer, toServer], {
    rootUri: pathToFileURL(project.root).href,
    initializationOptions: { autoStart: false },
  });
  onTestEnd(() => editor.connection.sendRequest('shutdown'));
  await editor.open(FILE);
  await shows(editor.diagnostics, [expect.stringMatching(/^3 adds: .*It is 1\./)]);
  const lenses = async () => (await editor.ask('codeLens', FILE)).map(({ command }) => command.title);
  return { ...editor, project, hub, lenses };
}

test('a failure is a diagnostic and a lens, and a log is a hint at the end of its line', async () => {
  const { ask, lenses } = await afterFailure();
  await shows(lenses, ['✗ Run', '✗ Run file']);
  expect(await ask('inlayHint', FILE)).toMatchObject([{ position: { line: 1, character: 20 }, label: '🙂' }]);
});

test('an action runs the test on its line, and a pass clears the diagnostic', async () => {
  const { project, hub, act, diagnostics, lenses } = await afterFailure();
  const acted = act(FILE, 2, 'Run test "adds');
  const { files } = await hub.answerWithRun(FILE, { tests: [verdict('adds', 'passed')] });
  expect(files).toMatchObject([{ file: project.path(FILE), include: [{ titles: ['adds'] }] }]);
  await acted;
  await shows(diagnostics, []);
  await shows(lenses, ['✓ Run', '✓ Run file']);
});

test('a pass is no longer shown as current after a change', async () => {
  const { hub, lenses } = await afterFailure();
  hub.publishRun(FILE, { tests: [verdict('adds', 'passed')] });
  await shows(lenses, ['✓ Run', '✓ Run file']);
  hub.publishChange(FILE, FILE);
  await shows(lenses, [expect.stringContaining('outdated'), expect.stringContaining('outdated')]);
});

test('a log is no longer shown once the code has changed', async () => {
  const { hub, ask } = await afterFailure();
  hub.publishChange(FILE, FILE);
  await shows(() => ask('inlayHint', FILE), []);
});

test('a diagnostic follows an edit above it', async () => {
  const { tell, diagnostics } = await afterFailure();
  const start = { line: 0, character: 0 };
  await tell(
    'didChange',
    FILE,
    { version: 2 },
    { contentChanges: [{ range: { start, end: start }, text: '\n\n' }] },
  );
  await shows(diagnostics, [expect.stringMatching(/^5 /)]);
});

/** Stands where an editor would, at the other end of the language server. */
import { spawn } from 'node:child_process';
import type { Readable, Writable } from 'node:stream';
import { pathToFileURL } from 'node:url';
import {
  createMessageConnection,
  StreamMessageReader,
  StreamMessageWriter,
} from 'vscode-languageserver/node';
import { onTestEnd } from '../support/cleanup';
import type { Project } from '../support/project';
import { until } from '../support/until';

type Answer = (method: string) => unknown;

/** A real `jest-tether lsp`. `answer` gives the editor's answers to the server's requests. */
export async function startServer(project: Project, params: object, answer?: Answer) {
  const cli = project.path('node_modules/jest-tether/dist/cli.cjs');
  const child = spawn(process.execPath, [cli, 'lsp', '--stdio'], { cwd: project.scratch, env: project.env });
  onTestEnd(() => child.kill());
  return { child, ...(await talkToServer(project, [child.stdout, child.stdin], params, answer)) };
}

export async function talkToServer(
  project: Project,
  [fromServer, toServer]: [Readable, Writable],
  params: object,
  answer: Answer = () => null,
) {
  const connection = createMessageConnection(
    new StreamMessageReader(fromServer),
    new StreamMessageWriter(toServer),
  );
  onTestEnd(() => connection.dispose());
  const received: [method: string, params: any][] = [];
  connection.onRequest((method, given) => (received.push([method, given]), answer(method)));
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
  const published = (name: string) =>
    all('textDocument/publishDiagnostics').findLast(({ uri }) => uri === uriOf(name))?.diagnostics;
  return {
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
    published,
    diagnostics: (name = 'a.test.js') =>
      published(name)?.map(({ range, message }) => `${range.start.line + 1} ${message}`),
  };
}

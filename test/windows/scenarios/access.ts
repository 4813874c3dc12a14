/** Who gets what on a pipe. */
import assert from 'node:assert/strict';
import { createServer } from 'node:http';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { type WebSocket, WebSocketServer } from 'ws';
import { TetherClient } from '../../../client/tether-client';
import { onTestEnd } from '../../support/cleanup';
import type { Project } from '../../support/project';
import { rawClient } from '../../support/raw-client';
import { until } from '../../support/until';
import { startWatcher, windowsProject } from '../support/play';

export async function onlyProvedClientsDebug() {
  const project = windowsProject({ 'a.test.js': "test('a', () => {});" });
  const { client, jest } = await startWatcher(project);
  const unproved = await rawClient(project);
  unproved.socket.send(JSON.stringify({ type: 'hello', protocol: 1, name: 'released' }));
  const files = [{ file: project.path('a.test.js') }];
  assert.equal((await unproved.ask({ type: 'run', id: '1', files })).error, undefined);
  const { error } = await unproved.ask({ type: 'run', id: '2', files, debug: true });
  assert.match(`${error.code}: ${error.message}`, /^unproved: .* Update the extension/);

  const documents = [{ ...files[0], text: '', version: 1 }];
  assert.equal((await unproved.ask({ type: 'run-unsaved', id: '3', documents })).error.code, 'unproved');

  const types: string[] = [];
  client.on('event', ({ type }) => types.push(type));
  const debugging = jest.send({ type: 'run', files, debug: true });
  await until(() => types.includes('debugger'));
  jest.send({ type: 'cancel' });
  await debugging.reply;
  await until(() => unproved.received.some(({ outcome }) => outcome === 'cancelled'));
  assert.deepEqual(
    unproved.received.filter(({ type }) => type === 'debugger' || type === 'proof'),
    [],
  );

  // Jest's own proof, sent back to it, is no proof.
  const echo = await rawClient(project);
  echo.socket.send(
    JSON.stringify({ type: 'hello', protocol: 1, name: 'echo', challenge: echo.received[0].challenge }),
  );
  const proof = await until(() => echo.received.find(({ type }) => type === 'proof'));
  assert.match((await echo.ask(proof)).error.message, /^The proof is wrong/);
  await echo.closed;
}

export async function foreignJests() {
  const project = windowsProject({});
  const { root, socketFolder } = project;
  pretendToBeJest(project, (socket, hello) => {
    socket.send(JSON.stringify({ ...hello, challenge: 'a'.repeat(32) }));
    socket.send(JSON.stringify({ type: 'proof', signature: 'a'.repeat(64) }));
  });
  writeFileSync(join(socketFolder, 'jest-d0c.json'), JSON.stringify({ roots: ['/app'] }));

  const client = new TetherClient({ root, name: 'test', socketFolder, pathMap: { '/app': root } });
  onTestEnd(() => client.close());
  const problems: string[] = [];
  await client.on('problem', ({ message }) => problems.push(message)).start();
  assert.equal(problems.length, 2);
  assert.match(problems.join(), /runs in another system, such as Docker Desktop.*gave a wrong proof/);
  assert.deepEqual([client.processes, existsSync(join(socketFolder, 'jest-d0c.json'))], [[], true]);
}

export async function noTextForUnprovedJests() {
  const project = windowsProject({});
  const received: string[] = [];
  pretendToBeJest(project, (socket, hello) => {
    socket.on('message', (data) => received.push(JSON.parse(String(data)).type));
    for (const event of [
      hello,
      { type: 'status', capabilities: ['commands', 'unsaved'] },
      { type: 'synced' },
    ])
      socket.send(JSON.stringify(event));
  });
  const [jest] = (await project.connect()).processes;
  const documents = [{ file: project.path('a.js'), text: 'A secret', version: 1 }];
  const { error } = await jest.send({ type: 'run-unsaved', documents }).reply;
  assert.match(`${error?.code}: ${error?.message}`, /^unproved: .* Update the jest-tether package/);
  jest.send({ type: 'cancel' });
  await until(() => (assert.deepEqual(received, ['hello', 'cancel']), true));
}

function pretendToBeJest({ root, socketFolder }: Project, greet: (socket: WebSocket, hello: object) => void) {
  mkdirSync(socketFolder);
  const name = `jest-${process.pid.toString(16)}`;
  writeFileSync(join(socketFolder, `${name}.json`), JSON.stringify({ roots: [root] }));
  const server = createServer().listen(`\\\\.\\pipe\\jest-tether-${name}`);
  onTestEnd(() => void server.close());
  const hello = {
    protocol: 1,
    version: '0',
    id: 'f',
    pid: 1,
    rootDir: root,
    jestVersion: '30',
    watching: true,
  };
  new WebSocketServer({ server }).on('connection', (socket) => greet(socket, { type: 'hello', ...hello }));
}

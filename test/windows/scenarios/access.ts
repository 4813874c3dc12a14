/** Who gets what on a pipe. */
import assert from 'node:assert/strict';
import { createServer } from 'node:http';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { WebSocketServer } from 'ws';
import { TetherClient } from '../../../client/tether-client';
import { onTestEnd } from '../../support/cleanup';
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
  mkdirSync(socketFolder);
  const name = `jest-${process.pid.toString(16)}`;
  writeFileSync(join(socketFolder, `${name}.json`), JSON.stringify({ roots: [root] }));
  writeFileSync(join(socketFolder, 'jest-d0c.json'), JSON.stringify({ roots: ['/app'] }));
  const server = createServer().listen(`\\\\.\\pipe\\jest-tether-${name}`);
  onTestEnd(() => void server.close());
  new WebSocketServer({ server }).on('connection', (socket) => {
    const hello = {
      protocol: 1,
      version: '0',
      id: 'f',
      pid: 1,
      rootDir: root,
      jestVersion: '30',
      watching: true,
    };
    socket.send(JSON.stringify({ type: 'hello', ...hello, challenge: 'a'.repeat(32) }));
    socket.send(JSON.stringify({ type: 'proof', signature: 'a'.repeat(64) }));
  });

  const client = new TetherClient({ root, name: 'test', socketFolder, pathMap: { '/app': root } });
  onTestEnd(() => client.close());
  const problems: string[] = [];
  await client.on('problem', ({ message }) => problems.push(message)).start();
  assert.equal(problems.length, 2);
  assert.match(problems.join(), /runs in another system, such as Docker Desktop.*gave a wrong proof/);
  assert.deepEqual([client.processes, existsSync(join(socketFolder, 'jest-d0c.json'))], [[], true]);
}

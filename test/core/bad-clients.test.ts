import fc from 'fast-check';
import { Endpoint } from '../../protocol/endpoint';
import { LIMITS } from '../../protocol/limits';
import { onTestEnd } from '../support/cleanup';
import { configs, createProject, watcherOf } from '../support/project';
import { rawClient } from '../support/raw-client';
import { until } from '../support/until';

const passing = { 'a.test.js': "test('a', () => {});", 'jest.config.js': configs.plugin() };

test('bad messages get a clear refusal, and Jest goes on', async () => {
  const project = createProject(30, passing);
  const terminal = await project.watch();
  const raw = await rawClient(project);
  const refusalOf = async (message: unknown) => {
    const { id, error } = await raw.ask(message);
    return `${id} ${error.code}: ${error.message}`;
  };

  expect(await refusalOf('{')).toMatch(/^null invalid: .*not JSON/);
  expect(await refusalOf({ id: '1' })).toMatch(/^1 invalid: .*no "type"/);
  expect(await refusalOf({ type: 'constructor', id: '2' })).toMatch(
    /^2 unknown-command: .*Update the jest-tether/,
  );
  expect(await refusalOf({ type: 'key', id: '3', key: 'q' })).toMatch(/^3 invalid: .*at key/);
  expect(await refusalOf({ type: 'run', id: '4', files: [{ file: 'a.test.js' }] })).toMatch(
    /files.0.file.*absolute/,
  );
  expect(await refusalOf(`{"type":"run","id":"5","x":${'['.repeat(1e5)}${']'.repeat(1e5)}}`)).toMatch(
    /^5 .*16 levels/,
  );
  expect(await refusalOf({ type: 'run', id: '6', files: [] })).toMatch(/^6 no-match/);

  const field = fc.constantFrom('files', 'related', 'snapshots', 'coverage', 'command');
  const commands = fc.sample(fc.tuple(fc.constantFrom('run', 'key', 'cancel', 'x'), field, fc.jsonValue()), {
    seed: 7,
    numRuns: 300,
  });
  const from = raw.received.length;
  commands.forEach(([type, name, value], i) =>
    raw.socket.send(JSON.stringify({ type, id: `${i}`, files: [], [name]: value })),
  );
  const answered = () =>
    raw.received.slice(from).flatMap(({ type, id }) => (type === 'reply' ? [Number(id)] : []));
  await until(() => expect(answered().sort((a, b) => a - b)).toEqual(commands.map((_, i) => i)));

  raw.socket.send('x'.repeat(LIMITS.commandBytes + 1));
  expect(await raw.closed).toBe(1009);

  const newer = await rawClient(project);
  expect((await newer.ask({ type: 'hello', protocol: 2, name: 'x' })).error.message).toMatch(
    /Update the jest-tether package/,
  );
  await newer.closed;

  expect((await project.cli(['run'])).code).toBe(0);
  expect(terminal.output).not.toContain('jest-tether:');
});

test('a client says what to update when Jest speaks a later protocol', async () => {
  const project = createProject(30, passing);
  const later = new Endpoint({
    role: 'jest',
    roots: [project.root],
    folder: project.socketFolder,
    onPeer: (peer) => peer.send(JSON.stringify({ type: 'hello', protocol: 2, version: '9.0.0' })),
  });
  onTestEnd(later.close);
  await later.listen();
  const { stderr, json } = await project.cli(['status', '--json']);
  expect(stderr).toContain('Update this client');
  expect(json).toEqual({ processes: [] });
});

test('a client that stops reading is dropped by a watcher, and does not hold a one-off run', async () => {
  const loud = `for (let i = 0; i < 60; i++) test('t' + i, () => { throw Object.assign(new Error(), { stack: 'x'.repeat(99000) }); });`;
  const project = createProject(30, {
    'a.test.js': loud,
    'jest.config.js': "module.exports = require('jest-tether').withTether({ reporters: [] });",
  });
  const stalled = new Endpoint({
    role: 'client',
    roots: [project.root],
    folder: project.socketFolder,
    onPeer: (peer) => peer.pause(),
  });
  onTestEnd(stalled.close);
  await stalled.listen();
  expect((await project.jest()).code).toBe(1);
  stalled.close();

  await project.watch();
  const raw = await rawClient(project);
  raw.socket.pause();
  const client = await project.connect();
  const jest = await watcherOf(client);
  for (let sent = 0; sent < LIMITS.unreadBytes * 1.3; sent += 2 * 60 * 99_000)
    await jest.send({ type: 'run' }).reply;
  expect(project.marks(client)).toHaveLength(60);
  raw.socket.resume();
  expect(await raw.closed).toBe(1006);
});

/**
 * protocol-v1.json is an exchange as the first release had it. Never edit it: every later release must still answer
 * its commands with at least its events, and understand those events.
 */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ResultModel } from '../../client/result-model';
import { parseEvent } from '../../protocol/validation';
import { createProject } from '../support/project';
import { rawClient } from '../support/raw-client';

const recording = readFileSync(join(__dirname, 'protocol-v1.json'), 'utf8');

const VARYING = ['pid', 'run', 'durationMs', 'version', 'jestVersion', 'stack', 'message'];

/** Lets through the values that differ from one run to the next, and the ids that Jest chooses. */
const loosely = (event: any) =>
  JSON.parse(JSON.stringify(event), function (key, value) {
    if (key === 'capabilities') return expect.arrayContaining(value);
    return VARYING.includes(key) || (key === 'id' && this.type === 'hello') ? expect.anything() : value;
  });

test('Jest still answers the recorded commands with the recorded events', async () => {
  const project = createProject(30, JSON.parse(recording).files);
  const { exchange } = JSON.parse(recording.replaceAll('/project', project.root.replaceAll('\\', '/')));
  await project.watch();
  const raw = await rawClient(project);
  for (const { client } of exchange) {
    if (client?.type === 'hello') raw.socket.send(JSON.stringify(client));
    else if (client) await raw.ask(client);
  }
  const recorded = exchange.flatMap(({ jest }) => jest ?? []);
  const received = JSON.parse(JSON.stringify(raw.received), (key, value) =>
    typeof value === 'string' && value.startsWith(project.root) ? value.replaceAll('\\', '/') : value,
  );
  // Jest may report a test's start ahead of the last one's result, so only the order within a type is fixed.
  for (const kind of new Set(recorded.map(({ type }) => type))) {
    const ofKind = (events: any[]) => events.filter(({ type }) => type === kind);
    expect(ofKind(received)).toMatchObject(ofKind(recorded).map(loosely));
  }
});

test('a client still understands the recorded events', () => {
  const model = new ResultModel();
  for (const { jest } of JSON.parse(recording).exchange) {
    if (!jest) continue;
    const event = parseEvent(JSON.stringify(jest))!;
    expect(event).toEqual(jest);
    model.apply(event, 'recorded');
  }
  const { tests } = model.get({ file: '/project/sum.test.js', project: null })!;
  expect(tests.map(({ status }) => status)).toEqual(['passed', 'failed', 'passed']);
});

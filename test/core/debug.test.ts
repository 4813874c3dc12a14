import { connect } from 'node:net';
import { WebSocket } from 'ws';
import { onTestEnd } from '../support/cleanup';
import { configs, createProject, watcherOf } from '../support/project';
import { mainlyOn } from '../support/tiers';
import { until } from '../support/until';

const files = {
  'a.test.js': `test('pauses', async () => {
  debugger;
  await new Promise((done) => setTimeout(done, 50));
  expect(process.env.FROM_TERMINAL).toBe('yes');
}, 1);
test('other', () => {});`,
  // Stands for a busy machine: it holds up the worker at each step between opening the inspector and waiting.
  'slow.js': `const inspector = require('inspector');
const { waitForDebugger } = inspector;
const stall = () => { for (const start = Date.now(); Date.now() - start < 300; ); };
process.on('internalMessage', stall);
inspector.waitForDebugger = () => (stall(), waitForDebugger());`,
};

/** As much of a debugger as it takes to pause and go on. */
async function attach(url: string) {
  const socket = new WebSocket(url);
  const methods: string[] = [];
  socket.on('message', (data) => methods.push(JSON.parse(String(data)).method)).on('error', () => {});
  onTestEnd(() => socket.terminate());
  await new Promise((open) => socket.on('open', open));
  const call = (method: string) => socket.send(JSON.stringify({ id: 1, method }));
  call('Debugger.enable');
  call('Runtime.runIfWaitingForDebugger');
  await until(() => methods.includes('Debugger.paused'));
  return { resume: () => call('Debugger.resume') };
}

const isOpen = (url: string) =>
  new Promise((answer) => {
    const probe = connect(Number(new URL(url).port), '127.0.0.1', () => answer(Boolean(probe.destroy())));
    probe.on('error', () => answer(false));
  });

mainlyOn(30).test(
  'Jest %i debugs in a worker of the watcher, whose inspector is open only meanwhile',
  async (major) => {
    const project = createProject(major, {
      ...files,
      'jest.config.js': configs.runner('collectCoverage: true'),
    });
    await project.watch(['--watch', '--runInBand'], {
      FROM_TERMINAL: 'yes',
      NODE_OPTIONS: '--require ./slow.js',
    });
    const debug = async () => {
      const client = await project.connect();
      const jest = await watcherOf(client);
      const url = new Promise<string>((found) =>
        client.on('event', (event) => event.type === 'debugger' && found(event.url)),
      );
      const selection = { file: project.path('a.test.js'), include: [{ titles: ['pauses'] }] };
      return { client, jest, ...jest.send({ type: 'run', debug: true, files: [selection] }), url: await url };
    };

    // The test's own limit of 1 ms does not fire.
    const finished = await debug();
    expect(finished.url).toMatch(/^ws:\/\/127\.0\.0\.1:/);
    (await attach(finished.url)).resume();
    expect((await finished.reply).error).toBeUndefined();
    expect(project.marks(finished.client)).toEqual(['a.test.js > pauses: passed']);
    await until(async () => !(await isOpen(finished.url)));

    const stopped = await debug();
    await attach(stopped.url);
    stopped.jest.send({ type: 'cancel' });
    expect((await stopped.reply).error?.code).toBe('cancelled');
    await until(async () => !(await isOpen(stopped.url)));

    // A client that goes away leaves no worker waiting for it.
    const abandoned = await debug();
    abandoned.client.close();
    expect((await project.cli(['run', '--test', 'other'])).code).toBe(0);
    expect(await isOpen(abandoned.url)).toBe(false);
  },
);

test('without the runner, a debug run is refused with the remedy', async () => {
  const project = createProject(30, { ...files, 'jest.config.js': configs.plugin() });
  await project.watch();
  const jest = await watcherOf(await project.connect());
  const { error } = await jest.send({ type: 'run', debug: true }).reply;
  expect(error).toEqual({ code: 'unsupported', message: expect.stringContaining('jest-tether/runner') });
});

/** `jest-tether dap`, driven by the test client of the Debug Adapter Protocol's makers. */
import { DebugClient } from '@vscode/debugadapter-testsupport';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { PassThrough } from 'node:stream';
import { shellProject } from '../shell/support';
import { onTestEnd } from '../support/cleanup';
import { configs, type Project, RAN } from '../support/project';
import { inLastTier, mainlyOn } from '../support/tiers';

async function startAdapter(project: Project) {
  const running = project.cli(['dap']);
  // The client parses bytes, but the project's helper decodes the process's output.
  const output = running.child.stdout!.pipe(new PassThrough());
  const client = new DebugClient('', '', 'jest-tether');
  client['connect'](output, running.child.stdin!);
  onTestEnd(() => running.child.stdin!.end());
  const stopAfter = async (request: () => Promise<unknown>) => {
    const stopped = new Promise<any>((resolve) => client.once('stopped', resolve));
    await request();
    const { reason } = (await stopped).body;
    const { stackFrames } = (await client.stackTraceRequest({ threadId: 1 })).body;
    return {
      reason,
      stack: stackFrames.map(({ source, line }) => `${source!.name}:${line}`).join(' '),
      frameId: stackFrames[0].id,
    };
  };
  const variablesOf = async (variablesReference: number) =>
    (await client.variablesRequest({ variablesReference })).body.variables;
  return {
    client,
    running,
    variablesOf,
    move: (command: string) => stopAfter(() => client.send(command, { threadId: 1 })),
    async launch(configuration: object, { configuresFirst = false } = {}) {
      const { body } = await client.send('initialize', { adapterID: 'test' });
      expect(body).toMatchObject({ supportsStepBack: true, supportsDataBreakpoints: true });
      if (configuresFirst) await client.configurationDoneRequest();
      return stopAfter(() =>
        Promise.all([
          client.launchRequest(configuration),
          configuresFirst || client.configurationDoneRequest(),
        ]),
      );
    },
  };
}

const STOCK = `class Stock {
  constructor() { this.counts = new Map(); this.log = []; }
  async take(name, wanted) {
    let left = this.counts.get(name) ?? 0;
    await Promise.resolve();
    for (let nth = 0; nth < wanted; nth++) {
      const entry = { name, nth, tags: [left > 1 ? 'plenty' : 'low'] };
      this.log.push(entry);
      left -= 1;
    }
    this.counts.set(name, left);
    return left;
  }
}
module.exports = Stock;
`;

const STOCK_TEST = `const Stock = require('./stock'); ${RAN}
test('takes', async () => {
  const stock = new Stock(); ran('takes');
  stock.counts.set('tea', 2);
  const left = await stock.take('tea', 3);
  expect(left).toBe(0);
});
test('starts empty', () => {
  expect(new Stock().log).toEqual([]);
});
`;

mainlyOn(29).test(
  'it opens at the failure, and goes back to where a value came from, on Jest %i',
  async (major) => {
    const { project } = shellProject(major, { 'stock.js': STOCK, 'stock.test.js': STOCK_TEST });
    const { client, running, launch, move, variablesOf } = await startAdapter(project);
    const hover = async (expression: string, { frameId }) =>
      (await client.evaluateRequest({ expression, frameId, context: 'hover' })).body.result;
    const failure = await launch({ file: 'stock.test.js', test: 'takes' });
    expect(failure).toMatchObject({ reason: 'exception', stack: 'stock.test.js:6' });
    expect(await hover('stock.log[2].tags', failure)).toBe('["low"]');
    await expect(hover('stock.take()', failure)).rejects.toThrow('runs no code');
    await expect(client.send('setVariable', {})).rejects.toThrow('can only be played');

    const before = await move('stepBack');
    expect([before.stack, await hover('stock.log', before)]).toEqual(['stock.test.js:5', '[]']);
    expect((await move('stepIn')).stack).toBe('stock.js:4 stock.test.js:5');
    expect((await move('next')).stack).toBe('stock.js:5 stock.test.js:5');
    expect((await move('stepOut')).stack).toBe('stock.test.js:6');

    const source = { path: project.path('stock.js') };
    expect(
      (await client.setBreakpointsRequest({ source, breakpoints: [{ line: 12 }] })).body.breakpoints,
    ).toEqual([{ verified: true, line: 12 }]);
    const returning = await move('reverseContinue');
    expect(returning).toMatchObject({ reason: 'breakpoint', stack: 'stock.js:12 stock.test.js:5' });
    const [{ variablesReference }] = (await client.scopesRequest(returning)).body.scopes;
    expect((await variablesOf(variablesReference)).map(({ name }) => name)).toEqual([
      'name',
      'wanted',
      'this',
      'left',
    ]);
    const { dataId } = (await client.dataBreakpointInfoRequest({ variablesReference, name: 'left' })).body;
    await client.setDataBreakpointsRequest({ breakpoints: [{ dataId: dataId! }] });
    const write = await move('reverseContinue');
    expect([write.reason, write.stack, await hover('left', write)]).toEqual([
      'data breakpoint',
      'stock.js:9 stock.test.js:5',
      '0',
    ]);
    expect(project.takeRan()).toEqual(['takes']);
    await client.disconnectRequest({});
    expect((await running).code).toBe(0);

    const other = await startAdapter(project);
    expect(
      await other.launch({ file: project.path('stock.test.js'), line: 8 }, { configuresFirst: true }),
    ).toMatchObject({
      reason: 'entry',
      stack: 'stock.test.js:9',
    });
    await expect(
      (await startAdapter(project)).launch({ file: 'stock.test.js', test: '{none}' }),
    ).rejects.toThrow('No test matches the full name "{none}"');
  },
);

/** Line 7 is left out. There, V8 shows what the loop's previous round left in the variable that is being declared. */
const COMPARED_LINES = [4, 5, 8, 9, 11, 12];

/** A set-up file for stock Jest. At each of those lines, it asks Node's debugger for the variables in scope. */
const DEBUGGER = `const session = new (require('inspector').Session)();
const ask = (method, params) => { let answer; session.post(method, params, (error, result) => (answer = result)); return answer; };
session.connect();
ask('Debugger.enable');
for (const line of ${JSON.stringify(COMPARED_LINES)}) ask('Debugger.setBreakpointByUrl', { urlRegex: 'stock\\\\.js$', lineNumber: line - 1 });
const plain = 'function plain(v) { return v instanceof Map ? plain(Object.fromEntries([...v].map(([k, e]) => [JSON.stringify(k), e]))) : Object(v) === v ? Object.fromEntries(Object.entries(v).map(([k, e]) => [k, plain(e)])) : JSON.stringify(v) }';
session.on('Debugger.paused', ({ params: { callFrames: [{ callFrameId, scopeChain, location }] } }) => {
  const names = scopeChain.filter(({ type }) => type === 'local' || type === 'block')
    .flatMap(({ object: { objectId } }) => ask('Runtime.getProperties', { objectId, ownProperties: true }).result)
    .filter(({ value }) => value && value.type !== 'undefined').map(({ name }) => name);
  const expression = '(' + plain + ')({ this: this, ' + names + ' })';
  const { value } = ask('Debugger.evaluateOnCallFrame', { callFrameId, expression, returnByValue: true }).result;
  require('fs').appendFileSync(process.env.SCRATCH + '/stops', JSON.stringify([location.lineNumber + 1, value]) + '\\n');
});`;

inLastTier(() =>
  test("the recorded variables are those that Node's debugger shows", async () => {
    const { project } = shellProject(30, {
      'jest.config.js': configs.stock('transform: {}'),
      'debugger.js': DEBUGGER,
      'stock.js': STOCK,
      'stock.test.js': STOCK_TEST,
    });
    await project.jest(['-i', '-t', 'takes', '--setupFilesAfterEnv', './debugger.js']);
    const expected = readFileSync(join(project.scratch, 'stops'), 'utf8').trim().split('\n');
    expect(expected).toHaveLength(10);

    const { client, launch, move, variablesOf } = await startAdapter(project);
    const treeOf = async (reference: number) => {
      const tree = {};
      for (const { name, value, variablesReference } of await variablesOf(reference))
        tree[name] = variablesReference ? await treeOf(variablesReference) : value === '[]' ? {} : value;
      return tree;
    };
    await launch({ file: 'stock.test.js', test: 'takes' });
    await move('reverseContinue');
    const breakpoints = COMPARED_LINES.map((line) => ({ line }));
    await client.setBreakpointsRequest({ source: { path: project.path('stock.js') }, breakpoints });
    const stops: unknown[] = [];
    for (let stop = await move('continue'); stop.reason === 'breakpoint'; stop = await move('continue')) {
      const [local] = (await client.scopesRequest(stop)).body.scopes;
      stops.push([parseInt(stop.stack.split(':')[1]), await treeOf(local.variablesReference)]);
    }
    expect(stops).toEqual(expected.map((line) => JSON.parse(line)));
  }),
);

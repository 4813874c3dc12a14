import { configs, createProject } from '../support/project';

const failing = `test('bigint', () => expect(1n).toBe(2n));
test('cycle', () => { const a = { n: 1 }; a.self = a; expect(a).toEqual({ n: 2 }); });
test('undefined', () => expect(undefined).toBe(null));
test('map', () => expect(new Map([['k', 1]])).toEqual(new Map([['k', 2]])));
test('huge', () => expect('x'.repeat(5e6)).toBe('y'));
test('non-error', () => { throw { code: 42 }; });
test('cause', () => { throw new Error('outer', { cause: new Error('inner reason') }); });
test('aggregate', () => { throw new AggregateError([new Error('first one'), new Error('second one')], 'both'); });
test('colours', () => { throw new Error('\\u001b[31mred\\u001b[39m <b>[x](command:y)</b>'); });
test('negated', () => expect(1).not.toBe(1));
test('timeout', () => new Promise(() => {}), 1);
test('helper', () => require('./worker.cjs').fail());
describe('hook', () => { beforeEach(() => { throw new Error('in hook'); }); test('under it', () => {}); });
afterAll(() => { throw new Error('after all'); });`;

const logging = `const { say } = require('./helper');
beforeAll(() => console.log('once'));
describe('plain', () => {
  beforeEach(() => console.warn('hook'));
  test('first', () => console.log('one'));
  test('second', () => say('two'));
});
let release; const released = new Promise((go) => (release = go));
test.concurrent('waits', async () => { await released; console.log('late'); });
test.concurrent('releases', async () => { await null; console.log('early'); release(); });`;

const helper = 'exports.say = (text) => console.info(text);';

describe.each([29, 30])('Jest %i', (major) => {
  test('every kind of failure has a true message, diff and line', async () => {
    const project = createProject(major, {
      'a (b)/f.test.js': failing,
      // One of our own bundles has this name.
      'a (b)/worker.cjs': "\nexports.fail = () => { throw new Error('deep'); };",
      'syntax.test.js': '\n\nconst = 1;',
    });
    await project.watch();
    const { code, json } = await project.cli(['run', '--json']);
    const errors = Object.fromEntries(json.tests.map((each) => [each.titles.at(-1), each.errors[0]]));

    expect(code).toBe(1);
    expect(errors.bigint).toMatchObject({ line: 1, expected: '2n', actual: '1n' });
    expect(errors.cycle).toMatchObject({ line: 2, actual: expect.stringContaining('[Circular]') });
    expect(errors.undefined).toMatchObject({ expected: 'null', actual: 'undefined' });
    expect(errors.map).toMatchObject({
      expected: expect.stringContaining('"k" => 2'),
      actual: expect.stringContaining('"k" => 1'),
    });
    expect(errors.huge.actual).toMatch(/x\n\[cut: 5000000 characters in all\]$/);
    expect(errors.huge.actual.length).toBeLessThanOrEqual(100_000);
    expect(errors['non-error']).toMatchObject({ message: expect.stringContaining('"code": 42'), line: 6 });
    expect(errors.cause.message.match(/outer|inner reason/g)).toEqual(['outer', 'inner reason']);
    expect(errors.aggregate.message.match(/\w+ one/g)).toEqual(['first one', 'second one']);
    expect(errors.colours).toEqual({ message: 'Error: red <b>[x](command:y)</b>', line: 9 });
    expect(errors.negated).toEqual({ message: expect.stringContaining('not 1'), line: 10 });
    expect(errors.timeout).toMatchObject({ message: expect.stringContaining('Exceeded timeout'), line: 11 });
    expect(errors.helper).toEqual({ message: 'Error: deep', line: 12 });
    expect(errors['under it']).toEqual({ message: 'Error: in hook', line: 13 });
    expect(json.fileErrors).toMatchObject([
      { file: project.path('a (b)/f.test.js'), message: expect.stringContaining('after all'), line: 14 },
      { file: project.path('syntax.test.js'), message: expect.stringContaining('SyntaxError'), line: 3 },
    ]);

    const { model } = await project.connect();
    const result = model.get({ file: project.path('a (b)/f.test.js'), project: null })!;
    const { stack } = result.tests.find(({ titles }) => titles[0] === 'helper')!.errors![0];
    expect(stack.map(({ file, line }) => [file, line])).toEqual([
      [project.path('a (b)/worker.cjs'), 2],
      [project.path('a (b)/f.test.js'), 12],
    ]);
  });

  test.each([true, false])(
    'each log is under the test that wrote it, once (verbose: %s)',
    async (verbose) => {
      const project = createProject(major, {
        'log.test.js': logging,
        'helper.js': helper,
        'jest.config.js': configs.runner(`verbose: ${verbose}`),
      });
      const terminal = await project.watch();
      const { json } = await project.cli(['run', '--json']);
      expect(
        json.tests.map(({ titles, logs }) => [
          titles.at(-1),
          ...logs.map(({ text, line }) => `${line}: ${text}`),
        ]),
      ).toEqual([
        ['first', '4: hook', '5: one'],
        ['second', '4: hook', '6: two'],
        ['waits', '9: late'],
        ['releases', '10: early'],
      ]);
      const { model } = await project.connect();
      expect(model.get(model.files()[0])!.logs).toEqual([{ text: 'once', level: 'log', line: 2 }]);
      const printed = await terminal.nextRun();
      expect(printed).toMatch(/console\.log\s+one\s+at .*log\.test\.js:5/);
      expect(printed).not.toContain('circus-wrapper.cjs');
    },
  );

  test('without the runner, a diff is shown only where it survived the trip from the worker', async () => {
    const project = createProject(major, {
      'f.test.js': `test('numbers', () => expect(3).toBe(4));
test('map', () => expect({ m: new Map([[1, 1]]), n: 1 }).toEqual({ m: new Map([[1, 2]]), n: 2 }));`,
      'jest.config.js': configs.plugin(),
    });
    await project.watch();
    const { tests } = (await project.cli(['run', '--json'])).json;
    expect(tests[0].errors).toMatchObject([{ line: 1, expected: '4', actual: '3' }]);
    expect(tests[1].errors).toEqual([{ line: 2, message: expect.stringContaining('Map') }]);
  });
});

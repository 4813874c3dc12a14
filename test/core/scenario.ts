/** The short path through every layer, from `init` on. Each release of Jest and Node that we name must pass it. */
import { recordAll } from '../reach/support';
import { configs, createProject, type Project, RAN } from '../support/project';

const LIBRARY = "exports.price = () => {\n  return 1;\n};\nexports.greet = () => 'hello';\n";

export const scenarioProject = (jest: number | string): Project =>
  createProject(jest, {
    'package.json': '{ "scripts": { "test": "jest" } }',
    'jest.config.js': configs.stock(),
    'library.js': LIBRARY,
    'price.test.js': `${RAN} const { price } = require('./library');
test('price', () => { ran('price'); console.log('priced'); expect(price()).toBe(1); });
test('other', () => ran('other'));
test.concurrent('concurrent', async () => ran('concurrent'));`,
    'greet.test.js': `${RAN} const { greet } = require('./library');
test('greet', () => { ran('greet'); expect(greet()).toMatchSnapshot(); });
test('loud', () => { ran('loud'); expect(greet().toUpperCase()).toMatchSnapshot(); });
test.concurrent('beside', async () => {});`,
  });

export async function playScenario(project: Project): Promise<void> {
  expect(await project.cli(['init', '--yes'])).toMatchObject({ code: 0, stderr: '' });
  expect(project.read('jest.config.js')).toContain('withTether');
  const { terminal, client, jest, edit, runOutdated, resultOf } = await recordAll(project);
  expect(project.takeRan().sort()).toEqual(['concurrent', 'greet', 'loud', 'other', 'price']);
  const runOne = async (name: string, title: string, more = {}) => {
    const files = [{ file: project.path(name), include: [{ titles: [title] }] }];
    expect((await jest.send({ type: 'run', files, ...more }).reply).error).toBeUndefined();
    expect(project.takeRan()).toEqual([title]);
  };

  const started: string[] = [];
  client.on('event', (event) => event.type === 'test-start' && started.push(...event.test.titles));
  await runOne('price.test.js', 'price');
  expect(started).toEqual(/^29\.[0-5]\./.test(jest.info.jestVersion) ? [] : ['price']);
  expect(resultOf('price.test.js').tests[0]).toMatchObject({
    status: 'passed',
    line: 2,
    logs: [{ text: 'priced', line: 2 }],
  });

  expect(await edit('library.js', 'hello', 'goodbye')).toEqual(['greet']);
  expect((await runOutdated())['greet.test.js']).toEqual(['greet: failed', 'loud: failed', 'beside: passed']);
  expect(new Set(project.takeRan())).toEqual(new Set(['greet', 'loud']));

  await runOne('greet.test.js', 'greet', { snapshots: 'update' });
  expect(project.read('__snapshots__/greet.test.js.snap')).toMatch(/"goodbye"[^]*"HELLO"/);

  const unsaved: string[] = [];
  client.on('event', (message) => {
    if (message.type === 'unsaved' && message.event.type === 'file-result')
      unsaved.push(...message.event.tests.map(({ titles, status }) => `${titles[0]}: ${status}`));
  });
  const text = project.read('library.js').replace('return 1', 'return 2');
  const documents = [{ file: project.path('library.js'), text, version: 1 }];
  expect((await jest.send({ type: 'run-unsaved', documents }).reply).error).toBeUndefined();
  expect(unsaved).toEqual(['price: failed', 'other: passed', 'concurrent: passed']);
  expect(project.marks(client)).toContain('price.test.js > price: passed');

  expect(terminal.output).not.toContain('jest-tether:');
  terminal.type('q');
  expect(await terminal.exited).toBe(0);
}

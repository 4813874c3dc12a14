/** Every line is the editor's, whatever JavaScript and each compiler take for the end of a line. */
import { originalPositionFor, TraceMap } from '@jridgewell/trace-mapping';
import { Lines } from '../../common/lines';
import { parseOutline } from '../../workspace/outline/parse';
import { renumberedMap } from '../../runner/compiler/source-map-lines';
import { COMPILERS } from '../support/compilers';
import { configs, createProject } from '../support/project';
import { recordAll } from './support';

/** Three lines in an editor, and seven to JavaScript. */
const HEAD = `/* a\u2028b\u2029c */\r\nexports.text = 'a\u2028b'; // d\u2028\r/* e */\n`;

test.each(Object.keys(COMPILERS))('a source map of %s is renumbered as V8 counts', (name) => {
  const source = `${HEAD}first(1);\nexports.more = '\u2028'; second(2);\n`;
  const { code, map } = COMPILERS[name](source);
  const renumbered = new TraceMap(renumberedMap(map!, { path: '/a.js', source, code }));
  const positionOf = (word: string, text: string) => {
    const { line, column } = new Lines(text, 'javascript').positionAt(text.indexOf(word));
    return { line, column: column - 1 };
  };
  for (const word of ['first', 'second'])
    expect(originalPositionFor(renumbered, positionOf(word, code))).toMatchObject(positionOf(word, source));
});

test("the outline has the editor's lines and columns", () => {
  expect(parseOutline(`${HEAD}'\u2028'; it('a\u2028b', () => {\r});`, 'a.js')?.items).toMatchObject([
    { title: 'a\u2028b', range: { start: { line: 4, column: 6 }, end: { line: 5, column: 3 } } },
  ]);
});

test.each([
  ['no transformer', 30, 'transform: {}'],
  ['Babel', 29, ''],
  ['SWC', 'swc', `transform: { '\\\\.js$': '@swc/jest' }`],
])('states, values, selection, failures and logs are on their lines with %s', async (_, jest, config) => {
  const library = `${HEAD}exports.fail = (a) => {\n  const b = a + 1;\n  console.log(b);\n  throw new Error('no');\n};\nexports.never = () => 0;`;
  const tests = `${HEAD}test('same', () => {});\ntest('same', () => {\n  require('./library').fail(1);\n});\ntest('same', () => {});`;
  const files = { 'jest.config.js': configs.runner(config), 'library.js': library, 'a.test.js': tests };
  const project = createProject(jest, files, { git: false });
  const watcher = await recordAll(project);
  const failing = (line: number) => ({
    line: 5,
    errors: [{ line: 6, stack: [{ line }, { line: 6 }] }],
    logs: [{ line: 6, origin: { line: line - 1 } }],
  });
  expect(watcher.resultOf('a.test.js').tests).toMatchObject([{ line: 4 }, failing(7), { line: 8 }]);

  const json = async (...args: string[]) => (await project.cli([...args, '--json'])).json;
  const { lines } = await json('lines', 'library.js');
  expect(lines.filter(({ line }) => line > 4).map(({ line, state }) => `${line} ${state}`)).toEqual([
    '5 failed',
    '6 failed',
    '7 failed',
    '9 unreached',
  ]);
  expect((await json('value', 'library.js', '5')).values).toMatchObject([{ name: 'b', text: '2' }]);
  expect((await json('run', 'a.test.js', '--line', '5')).tests).toMatchObject([{ status: 'failed' }]);
  expect((await json('run', 'a.test.js', '--line', '8')).tests).toMatchObject([{ status: 'passed' }]);

  expect((await project.cli(['results'])).stdout).toMatch(/> +7 \| +throw new Error/);

  const unsaved: unknown[] = [];
  watcher.client.on('event', (each) => {
    if (each.type === 'unsaved' && each.event.type === 'file-result') unsaved.push(each.event.tests[1]);
  });
  const documents = [{ file: project.path('library.js'), text: `/*\u2028\u2028*/\n${library}`, version: 1 }];
  await watcher.jest.send({ type: 'run-unsaved', documents }).reply;
  expect(unsaved).toMatchObject([failing(8)]);
});

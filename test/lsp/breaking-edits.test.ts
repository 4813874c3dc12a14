/** An edit of a source shows the tests in other files that it breaks. */
import { pathToFileURL } from 'node:url';
import { editedLines } from '../../servers/lsp/breaking-edits/breaking-edits';
import { manifest, stockProject } from '../launch/editor-side';
import { watcherOf } from '../support/project';
import { until } from '../support/until';
import { shows } from '../workspace/support/shows';
import { startServer } from './client';

test.each([
  ['a changed line', 'a b c', 'a B c', 'a B c', [2]],
  ['the line after a removal', 'a b c', 'a c', 'a c', [2]],
  ['a line that has moved since', 'a b c', 'a B c', 'x y a B c', [4]],
  ['no line that was changed back', 'a b c d', 'A b c D', 'a b c D', [4]],
  ['code before comments', 'a b', '//x a B', '//x a B', [3, 1]],
])('the edited lines are %s', (_, before, failedOn, current, lines) => {
  const text = (words: string) => words.replaceAll(' ', '\n');
  expect(editedLines(text(before), text(failedOn), text(current))).toEqual(lines);
});

const MATH = 'exports.one = () => {\n  return 1;\n};\nexports.two = () => {\n  return 2;\n};\n';
const testOf = (name: string, value: number) =>
  `test('${name}', () => {\n  expect(require('./math').${name}()).toBe(${value});\n});\n`;

async function serverIn(runMode: string) {
  const project = stockProject(30, {
    'package.json': manifest({ scripts: { test: 'jest' } }),
    'math.js': MATH,
    'other.js': 'exports.other = 1;\n',
    'one.test.js': testOf('one', 1),
    'two.test.js': `${testOf('two', 2)}test('always fails', () => {\n  expect(require('./math').two()).toBe(0);\n});\n`,
  });
  const server = await startServer(project, {
    rootUri: pathToFileURL(project.root).href,
    initializationOptions: { runMode },
    capabilities: { textDocument: { publishDiagnostics: { relatedInformation: true } } },
  });
  let version = 1;
  const type = (name: string, text: string) =>
    server.tell('didChange', name, { version: ++version }, { contentChanges: [{ text }] });
  const run = async (command: string, ...given: object[]) => {
    const before = server.all('window/showMessage').length;
    await server.connection.sendRequest('workspace/executeCommand', {
      command: `jestTether.${command}`,
      arguments: given,
    });
    await until(() => server.all('window/showMessage').length > before);
  };
  await server.open('math.js');
  await server.open('other.js');
  // The answer comes once the project's set-ups are known.
  await server.ask('codeLens', 'math.js');
  return { ...server, project, type, run };
}

test('typing marks the line that each test has run, and neither an older failure nor another document', async () => {
  const { project, type, run, diagnostics, published, ask } = await serverIn('live');
  await run('runAll');
  const inMath = () => diagnostics('math.js');

  await type('other.js', 'exports.other = 2;\n');
  const broken = MATH.replace('1', '10').replace('2', '20');
  await type('math.js', broken);
  await shows(
    () => inMath().sort(),
    [
      expect.stringMatching(/^2 1 test fails since this edit: one\.test\.js:2 one: .*received 10\)$/),
      expect.stringMatching(/^5 1 test fails since this edit: two\.test\.js:2 two: .*received 20\)$/),
    ],
  );
  expect(diagnostics('other.js')).toBeUndefined();
  expect(published('math.js').find(({ range }) => range.start.line === 1).relatedInformation).toMatchObject([
    { location: { uri: pathToFileURL(project.path('one.test.js')).href, range: { start: { line: 1 } } } },
  ]);
  expect((await ask('hover', 'math.js', 5)).contents.value).toContain('Received: 20');

  // This runs the saved text, which passes.
  await run('runRelated', { path: project.path('math.js') });
  await type('math.js', `// Moved.\n${MATH.replace('2', '20')}`);
  await shows(inMath, [expect.stringMatching(/^6 1 test fails since this edit: two\.test\.js:2 .*\)$/)]);
  await type('math.js', MATH);
  await shows(inMath, []);
});

test('a save marks its line, and claims no pass that it has not seen', async () => {
  const { project, type, tell, diagnostics } = await serverIn('on-save');
  const save = async (text: string) => {
    await type('math.js', text);
    await tell('willSave', 'math.js', {}, { reason: 1 });
    project.write({ 'math.js': text });
    await tell('didSave', 'math.js');
  };
  await save(MATH.replace('return 1', 'throw new Error("no")'));
  await shows(
    () => diagnostics('math.js'),
    [expect.stringMatching(/^2 2 tests that use this file fail: .*, and 1 more$/)],
  );
  await save(MATH);
  await shows(() => diagnostics('math.js'), []);
  await shows(() => diagnostics('one.test.js'), []);
  // A save would replace the run, and a pass that arrives after it is outdated and proves nothing.
  const jest = await watcherOf(await project.connect());
  await until(() => !jest.running);
  await save(MATH.replace('return 1', 'return ]'));
  await shows(() => diagnostics('math.js'), [expect.stringMatching(/^2 2 tests fail since this edit: /)]);
});

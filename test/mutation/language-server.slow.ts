/** Mutants in the language server. test/editor/check.slow.ts has them in VS Code. */
import { pathToFileURL } from 'node:url';
import { manifest, stockProject } from '../launch/editor-side';
import { startServer } from '../lsp/client';
import { isAlive } from '../support/project';
import { until } from '../support/until';
import { shows } from '../workspace/support/shows';

test('a survivor is a diagnostic that follows its line and goes when that changes, and the run can be stopped', async () => {
  const project = stockProject(29, {
    'package.json': manifest({ scripts: { test: 'jest' } }),
    'sum.js': '',
  });
  const latch = project.latch();
  const source = 'exports.sum = function (a, b) {\n  return a + b;\n};\n';
  project.write({
    'sum.js': source,
    'a.test.js': `test('adds', async () => { if (require('./sum').sum(1, 1) === 0) { ${latch.wait} } }, 120000);`,
  });
  const { connection, open, act, tell, all, diagnostics } = await startServer(project, {
    workspaceFolders: [{ name: 'shop', uri: pathToFileURL(project.root).href }],
    initializationOptions: { runMode: 'on-demand' },
    capabilities: { window: { workDoneProgress: true } },
  });
  await open('sum.js');
  await act('sum.js', 2, 'Mutate these lines');
  const worker = await latch.reached();
  await shows(() => all('progress').at(-1).message, 'Mutants: 0 of 1 tried');
  const { token } = all('window/workDoneProgress/create').at(-1);
  await connection.sendNotification('window/workDoneProgress/cancel', { token });
  await until(() => !isAlive(worker) && all('progress').at(-1).kind === 'end');
  expect(diagnostics('sum.js')).toBeUndefined();

  latch.open();
  await act('sum.js', 2, 'Mutate changed lines');
  await shows(() => all('window/showMessage').at(-1).message, 'Jest: 2 mutants: 2 survived.');
  const message =
    'No test notices a change from `a + b` to `a - b`. These ran it and passed: a.test.js › adds.';
  expect(diagnostics('sum.js')).toEqual([expect.stringMatching(/^1 .* to `\{\}`/), `2 ${message}`]);
  const edit = (version: number, text: string) =>
    tell('didChange', 'sum.js', { version }, { contentChanges: [{ text }] });
  await edit(2, `\n${source.replace('};', '}; // Done')}`);
  await shows(() => diagnostics('sum.js'), [`3 ${message}`]);
  await edit(3, `\n${source.replace('a + b', 'b + a')}`);
  await shows(() => diagnostics('sum.js'), []);
});

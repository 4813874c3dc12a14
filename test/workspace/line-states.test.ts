import { manifest, stockProject } from '../launch/editor-side';
import { RAN } from '../support/project';
import { until } from '../support/until';
import { openFolder } from './support/open-folder';

const SOURCE = 'exports.a = () => {\n  return 1;\n};\nexports.b = () => 2;\nexports.c = () => 3;\n';
const calling = (name: string, value: number) =>
  `${RAN} test('${name}', () => { ran('${name}'); expect(require('./library').${name}()).toBe(${value}); });`;

test('a run mode brings reach: lines follow typing, a save runs what it reaches, and a question runs nothing', async () => {
  const project = stockProject(30, {
    'package.json': manifest({ scripts: { test: 'jest' } }),
    'library.js': SOURCE,
    'a.test.js': calling('a', 1),
    'b.test.js': calling('b', 2),
  });
  const settings = { autoStart: false, runMode: 'on-save', reach: 'auto' };
  const { folder, open, lines, showsLinesOf, ranBy, status, loggedErrors } = openFolder(project, {
    settings,
  });
  const document = open('library.js');
  const showsLines = showsLinesOf('library.js');
  await ranBy(() => folder.runs.run({}));
  await showsLines('1 passed, 2 passed, 4 passed, 5 unreached');

  document.edit(`// A remark.\n${SOURCE.replace('return 1', 'return 0')}`);
  await showsLines('2 passed, 3 (passed), 5 passed, 6 unreached');
  const reaching = await folder.coverage.testsReaching(document.fileName, 5);
  expect(reaching.map(({ titles }) => titles)).toEqual([['b']]);
  await document.save();
  await showsLines('2 failed, 3 failed, 5 passed, 6 unreached');
  expect(project.takeRan()).toEqual(['a']);
  await until(() => expect(status()).toBe('Jest: watching, 1 passed, 1 failed, on save'));

  lines.isShown = false;
  folder.lineStates.refresh();
  await showsLines('');
  lines.isShown = true;
  folder.lineStates.refresh();
  await showsLines('2 failed, 3 failed, 5 passed, 6 unreached');

  const [{ info }] = folder.client.processes;
  settings.reach = 'off';
  await folder.watchers.configure();
  await showsLines('');
  expect(folder.client.processes.map((jest) => jest.info.pid)).toEqual([info.pid]);
  expect(loggedErrors).toEqual([]);
});

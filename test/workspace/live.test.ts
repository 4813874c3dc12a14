/** The run mode `live`. SEED and STEPS choose another random sequence. */
import { relative } from 'node:path';
import { valuesInShort } from '../../features/values/editor/value-text';
import { manifest, stockProject } from '../launch/editor-side';
import { picker } from '../reach/mutations';
import { stockVerdicts } from '../runner/watcher';
import { configs, createProject, type Files, isAlive, RAN } from '../support/project';
import { until } from '../support/until';
import { openFolder } from './support/open-folder';
import { shows } from './support/shows';

const SOURCE = 'exports.a = () => {\n  return 1;\n};\nexports.b = () => 2;\n';
const calling = (name: string, value: number) =>
  `${RAN} test('${name}', () => { ran('${name}'); expect(require('./library').${name}()).toBe(${value}); });`;
const FILES = {
  'package.json': manifest({ scripts: { test: 'jest' } }),
  'library.js': SOURCE,
  'a.test.js': calling('a', 1),
  'b.test.js': calling('b', 2),
};
const tree = (a: string, b: string) => `a.test.js\n  ${a}\nb.test.js\n  ${b}`;

test('marks, problems and lines follow typing, and a click or a value runs what the user sees', async () => {
  const project = stockProject(30, FILES);
  const settings = { autoStart: false, runMode: 'live' };
  const { folder, open, view, showsLinesOf, values, told, loggedErrors, showsTree, ranBy, click } =
    openFolder(project, { settings });
  const document = open('library.js');
  const showsLines = showsLinesOf('library.js');
  await ranBy(() => folder.runs.run({}));

  document.edit(`\n${SOURCE.replace('return 1', 'return 0')}`);
  await showsTree(tree('✗ a', '✓ b'));
  await showsLines('2 failed, 3 failed, 5 passed');
  expect(view.problems()).toEqual([expect.stringMatching(/^a.test.js:1 a: .*received 0/)]);
  await until(() => expect(view.runLog()).toMatch(/^Started by typing[^]*1 failed/));
  expect(project.takeRan()).toEqual(['a']);

  await folder.values.show(document.fileName, [3, 3]);
  const valueLines = () =>
    values.get(document.fileName)!.map((each) => `${each.line}: ${valuesInShort([each])}`);
  expect(valueLines()).toEqual(['3: return 0']);
  // Jest's own reason comes through, and the values of other lines stay.
  await expect(folder.values.show(document.fileName, [1, 1])).rejects.toThrow('Nothing is declared');
  expect(valueLines()).toEqual(['3: return 0']);
  project.takeRan();
  document.edit(`${SOURCE.replace('return 1', 'return 0')} (`);
  expect(valueLines()).toEqual(['2: (outdated) return 0']);
  await showsTree(tree('✗ a (outdated)', '✓ b (outdated)'));
  document.edit();
  expect(valueLines()).toEqual([]);
  await showsTree(tree('✓ a', '✓ b'));
  await showsLines('1 passed, 2 passed, 4 passed');
  expect(project.takeRan()).toEqual([]);

  // The result of a text that has been typed over never lands.
  const latch = project.latch();
  const test = open('a.test.js');
  test.edit(`test('a', async () => { ${latch.wait} throw 1; });`);
  const held = await latch.reached();
  test.edit(`test.skip('a', () => {});`);
  latch.open();
  view.beforeDrawing = ({ counts }) => expect(counts.failed).toBe(0);
  await showsTree(tree('- a', '✓ b'));
  expect(isAlive(held)).toBe(false);
  view.beforeDrawing = () => {};
  test.edit(' '.repeat(1_000_001));
  await shows(() => told, [expect.stringMatching(/^warning: .*a.test.js has 1,000,001 characters/)]);
  test.close();
  await showsTree(tree('✓ a', '✓ b'));

  settings.runMode = 'on-demand';
  await folder.watchers.configure();
  document.edit(SOURCE.replace('2', '3'));
  expect(await click('b')).toEqual(['b']);
  await showsTree(tree('✓ a', '✗ b'));
  await folder.values.show(document.fileName, [4, 4]);
  expect(valueLines()).toContain('4: return 3');
  document.edit();
  await showsTree(tree('✓ a', '✓ b'));
  expect([project.read('library.js'), ...loggedErrors]).toEqual([SOURCE]);
});

const seed = Number(process.env.SEED ?? 1);
const steps = Number(process.env.STEPS ?? 12);

test(
  `at each rest, the editor shows stock Jest's verdicts on its text and the terminal those on disk (seed ${seed})`,
  async () => {
    const TEXTS: Record<string, string[]> = {
      'library.js': [
        SOURCE,
        SOURCE.replace('1', '0'),
        SOURCE.replace('2', "require('./two')"),
        `exports.c = 1;\n${SOURCE}`,
        'throw 1;',
      ],
      'two.js': ['module.exports = 2;', 'module.exports = 3;'],
      'a.test.js': [
        calling('a', 1),
        calling('a', 0),
        `${calling('a', 1)}\ntest('c', () => expect(require('./library').c).toBe(1));`,
      ],
    };
    const files = { ...FILES, 'two.js': TEXTS['two.js'][0] };
    const project = createProject(29, {
      ...files,
      'jest.config.js': configs.runner().replace('})', '}, { reach: true })'),
    });
    const twin = stockProject(29, files);
    const terminal = await project.watch(['--watchAll']);
    const { folder, open, loggedErrors } = openFolder(project, {
      settings: { autoStart: false, runMode: 'live' },
    });
    const other = await project.connect();
    const documents = new Map<string, ReturnType<typeof open>>();
    const known = new Map<string, unknown>();
    const stock = async (texts: Files) => {
      twin.write(texts);
      const key = JSON.stringify(texts);
      if (!known.has(key)) known.set(key, await stockVerdicts(twin));
      return known.get(key);
    };
    const verdicts = (results) =>
      Object.fromEntries(
        results.map(({ file, error, outdated, tests }) => [
          relative(project.root, file),
          outdated
            ? 'outdated'
            : error
              ? ['error']
              : tests.map((test) => `${test.titles}: ${test.outdated ? 'outdated' : test.status}`),
        ]),
      );
    const pick = picker(seed);
    const names = Object.keys(TEXTS);
    const textsBy = (read: (name: string) => string) =>
      Object.fromEntries(names.map((name) => [name, read(name)]));

    for (let step = 0; step < steps; step++) {
      for (let actions = pick([1, 1, 2, 3]); actions > 0; actions--) {
        const name = pick(names);
        const document = documents.get(name) ?? open(name);
        documents.set(name, document);
        const action = pick(['type', 'type', 'type', 'save', 'undo', 'close', 'run']);
        if (action === 'type') document.edit(pick(TEXTS[name]));
        if (action === 'save') await document.save();
        if (action === 'undo') document.edit();
        if (action === 'close' && documents.delete(name)) document.close();
        if (action === 'run' && !other.processes[0].running) terminal.type('a');
      }
      const seen = await stock(textsBy((name) => documents.get(name)?.getText() ?? project.read(name)));
      const saved = await stock(textsBy((name) => project.read(name)));
      await shows(
        () => ({
          step,
          isRunning: folder.runs.isRunning,
          editor: verdicts(folder.tree.files.flatMap(({ result }) => result ?? [])),
          terminal: verdicts(other.model.files().map((ref) => other.model.get(ref))),
        }),
        { step, isRunning: false, editor: seen, terminal: saved },
      );
    }
    expect(known.size).toBeGreaterThan(steps ** 0.5);
    expect(loggedErrors).toEqual([]);
  },
  steps * 30_000,
);

/** A newer edit replaces the automatic run that it outdates. */
import { manifest, stockProject } from '../launch/editor-side';
import { configs, createProject, isAlive, type Project, RAN } from '../support/project';
import { inLastTier } from '../support/tiers';
import { until } from '../support/until';
import { openFolder } from './support/open-folder';

const returning = (value: number) => `exports.value = () => {\n  return ${value};\n};\n`;
const endless = (project: Project) =>
  `exports.value = () => {\n  require('fs').writeFileSync(${JSON.stringify(`${project.scratch}/latch.reached`)}, String(process.pid));\n  while (true) {}\n};\n`;
const using = (name: string, module: string) =>
  `${RAN} test('${name}', () => { ran('${name}'); expect(require('./${module}').value()).toBe(1); });`;
const FILES = {
  'package.json': manifest({ scripts: { test: 'jest --maxWorkers=1' } }),
  'library.js': returning(1),
  'other.js': returning(1),
  'a.test.js': using('a', 'library'),
  'b.test.js': using('b', 'other'),
  // The files run in the order of their names.
  'sequencer.js':
    'module.exports = class { sort(all) { return all.sort((a, b) => a.path.localeCompare(b.path)); } cacheResults() {} };',
  'jest.config.js': configs.stock(`testSequencer: './sequencer.js'`),
};
const tree = (a: string, b: string) => `a.test.js\n  ${a}\nb.test.js\n  ${b}`;

test.each([
  ['live', 30],
  ['watch', 29],
])('in the run mode %s on Jest %i, mending a saved endless loop ends its run', async (runMode, major) => {
  const project = stockProject(major, FILES);
  const { folder, open, change, showsTree, ranBy, told, loggedErrors } = openFolder(project, {
    settings: { runMode },
  });
  const latch = project.latch();
  const document = open('library.js');
  await ranBy(() => folder.runs.run({}));

  // The file that had yet to start joins the next run, although the newer edit does not concern it.
  change('library.js', endless(project));
  change('other.js', returning(2));
  let worker = await latch.reached();
  change('library.js', returning(1));
  await showsTree(tree('✓ a', '✗ b'));
  expect(isAlive(worker)).toBe(false);

  // As under Auto Save: the loop is typed, saved, mended, and saved again.
  for (const value of [0, 1]) {
    latch.close();
    document.edit(endless(project));
    if (runMode === 'live') await latch.reached();
    latch.close();
    await document.save();
    worker = await latch.reached();
    document.edit(returning(value));
    const verdicts = tree(value ? '✓ a' : '✗ a', '✗ b');
    if (runMode === 'live') await showsTree(verdicts);
    await document.save();
    await showsTree(verdicts);
    await until(() => !isAlive(worker) && !folder.runs.isRunning);
    await showsTree(verdicts);
  }
  expect([...told, ...loggedErrors]).toEqual([]);
});

inLastTier(() => {
  test('a loop that has met the time limit, or was stopped by hand, leaves no error once it is mended', async () => {
    const project = stockProject(30, FILES);
    const { folder, open, showsTree, ranBy, view } = openFolder(project, {
      settings: { runMode: 'live', liveTimeout: 2 },
    });
    const document = open('library.js');
    await ranBy(() => folder.runs.run({}));
    document.edit(endless(project));
    await until(() => view.problems().some((each) => each.includes('no sign of life')));
    project.latch().close();
    await document.save();
    await project.latch().reached();
    folder.runs.stop();
    await until(() => !folder.runs.isRunning);
    document.edit(returning(1));
    await document.save();
    await showsTree(tree('✓ a', '✓ b'));
    await until(() => expect(view.problems()).toEqual([]));
  });
});

inLastTier(() => {
  test('a Jest that spins in its own process is restarted for the save that mends the loop, and for a stop', async () => {
    const project = stockProject(27, FILES);
    const { folder, open, showsTree, ranBy } = openFolder(project, { settings: { runMode: 'on-save' } });
    const document = open('library.js');
    await ranBy(() => folder.runs.run({}));
    document.edit(endless(project));
    await document.save();
    await project.latch().reached();
    document.edit(returning(0));
    await document.save();
    await showsTree(tree('✗ a', '✓ b (outdated)'));

    project.latch().close();
    document.edit(endless(project));
    await document.save();
    const spinning = await project.latch().reached();
    folder.runs.stop();
    await until(() => !isAlive(spinning) && !folder.runs.isRunning);
  });
});

test("a click and a terminal's own run are never replaced, and a run that we have added there is", async () => {
  const project = createProject(30, { ...FILES, 'jest.config.js': configs.runner() });
  const latch = project.latch();
  project.write({
    'a.test.js': `${RAN} test('a', async () => { const { value } = require('./library'); ${latch.wait} ran(value()); });`,
  });
  project.commit();
  const terminal = await project.watch();
  const client = await project.connect();
  const save = (text: string) =>
    new Promise((done) => {
      client.on('event', ({ type }) => type === 'changed' && done(type));
      project.write({ 'library.js': text });
    });

  const click = project.cli(['run', 'a.test.js']);
  await latch.reached();
  await save(returning(2));
  latch.open();
  expect((await click).code).toBe(0);
  await terminal.next('Ran all test suites related to changed files');
  expect(project.takeRan()).toEqual(['1', '2']);

  latch.close();
  await save(returning(3));
  await latch.reached();
  await save(endless(project));
  latch.close();
  latch.open();
  await until(() => expect(project.takeRan()).toEqual(['3']));
  // The run that makes up for the save which Jest ignored.
  await latch.reached();
  await save(returning(4));
  await until(() => expect(project.takeRan()).toEqual(['4']));
});

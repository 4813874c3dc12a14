/** What the workspace draws for each protocol event, and which command it sends for a click. No Jest is started. */
import { failure, openHub, verdict } from '../support/hub';
import { createProject } from '../support/project';
import { until } from '../support/until';
import { openFolder } from './support/open-folder';
import { shows } from './support/shows';

const FILE = 'a.test.js';
const TEXT = `describe('sum', () => {
  test('adds', () => {});
  test('carries', () => {
    expect(1).toBe(2);
  });
});`;
const tree = (adds: string, carries: string) => `
  a.test.js
    sum
      ${adds}
      ${carries}
`;

async function afterFirstRun() {
  const project = createProject(30, { [FILE]: TEXT, 'sum.js': '' }, { git: false });
  const hub = openHub(project, [FILE]);
  const editor = openFolder(project);
  const document = editor.open(FILE);
  await editor.showsTree(tree('○ adds', '○ carries'));
  await until(() => editor.folder.client.processes.length > 0);
  hub.publishRun(FILE, { tests: [verdict('sum > adds', 'passed'), failure('sum > carries', 4, 'It is 1.')] });
  await editor.showsTree(tree('✓ adds', '✗ carries'));
  return { ...editor, project, hub, document };
}

const OUTDATED = tree('✓ adds (outdated)', '✗ carries (outdated)');

test('a failure is a problem on its line until the test passes', async () => {
  const { hub, view, showsTree } = await afterFirstRun();
  await shows(() => view.problems(), [expect.stringMatching(/^a.test.js:4 .*It is 1\./)]);
  hub.publishRun(FILE, { tests: [verdict('sum > adds', 'passed'), verdict('sum > carries', 'passed')] });
  await showsTree(tree('✓ adds', '✓ carries'));
  await shows(() => view.problems(), []);
});

test('a change outdates every mark of the file, and a run of one test renews that one alone', async () => {
  const { hub, showsTree } = await afterFirstRun();
  hub.publishChange('sum.js', FILE);
  await showsTree(OUTDATED);
  hub.publishRun(FILE, { tests: [verdict('sum > adds', 'passed'), verdict('sum > carries', 'not-run')] });
  await showsTree(tree('✓ adds', '✗ carries (outdated)'));
});

test('marks are outdated once their Jest is gone, and a run that it had begun ends', async () => {
  const { hub, view, showsTree } = await afterFirstRun();
  hub.publish({ type: 'run-start', run: 9, commands: [] });
  hub.publish({ type: 'file-start', run: 9, ...hub.refOf(FILE) });
  await until(() => view.openRuns.size === 1);
  hub.close();
  await showsTree(`\n  ! The run failed${OUTDATED}`);
  await until(() => view.openRuns.size === 0);
});

test('a file that fails to load leaves no green mark', async () => {
  const { hub, view } = await afterFirstRun();
  hub.publishRun(FILE, { error: { message: 'Cannot find module', stack: [] } });
  await until(() => expect(view.picture()).toMatch(/^! a.test.js/));
  expect(view.picture()).not.toMatch(/✓ adds$/m);
});

test('a click asks for that test alone, and ends with the answer', async () => {
  const { project, hub, click, view, showsTree } = await afterFirstRun();
  const clicked = click('carries');
  const tests = [verdict('sum > adds', 'not-run'), verdict('sum > carries', 'passed')];
  const { type, files } = await hub.answerWithRun(FILE, { tests });
  expect(type).toBe('run');
  expect(files).toMatchObject([{ file: project.path(FILE), include: [{ titles: ['sum', 'carries'] }] }]);
  await clicked;
  await showsTree(tree('✓ adds', '✓ carries'));
  await until(() => view.openRuns.size === 0);
});

test('a refused click says why on the test', async () => {
  const { hub, click, view } = await afterFirstRun();
  const clicked = click('adds');
  (await hub.nextCommand()).answer({ error: { code: 'no-match', message: 'No test has that name.' } });
  await clicked;
  await shows(() => view.refusals, [expect.stringMatching(/adds.*No test has that name\./)]);
});

test('a problem moves with the unsaved lines above it', async () => {
  const { document, view } = await afterFirstRun();
  document.edit(`// One.\n// Two.\n${TEXT}`);
  await shows(() => view.problems(), [expect.stringMatching(/^a.test.js:6 /)]);
});

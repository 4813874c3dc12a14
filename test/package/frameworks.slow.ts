/** `init` in the frameworks that build Jest's config themselves. */
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { install } from '../support/install';
import { createProject, watcherOf, type Project } from '../support/project';
import type { Terminal } from '../support/terminal';

jest.setTimeout(600_000);

const TESTS = { 'src/a.test.js': "test('a', () => expect(<b />).toBeTruthy());\ntest('b', () => {});" };

async function expectDriven(project: Project, command: () => string[]): Promise<Terminal> {
  expect(await project.cli(['init', '--yes'])).toMatchObject({ code: 0 });
  project.commit();
  const terminal = project.terminal(command());
  await terminal.nextRun();
  await watcherOf(await project.connect());
  const { json } = await project.cli(['run', 'src/a.test.js', '--line', '1', '--json']);
  expect(json.tests).toMatchObject([{ titles: ['a'], status: 'passed' }]);
  expect(await project.cli(['doctor'])).toMatchObject({ code: 0 });
  await terminal.nextRun();
  return terminal;
}

test('next/jest', async () => {
  const project = createProject('next', {
    ...TESTS,
    'pages/index.js': 'export default () => null;',
    'jest.config.js': "const nextJest = require('next/jest');\nmodule.exports = nextJest({ dir: './' })({});",
  });
  await expectDriven(project, () => [project.jestBin, '--watch']);
});

test('Create React App, whose own plugins stay', async () => {
  const scripts = { test: 'react-scripts test' };
  const project = createProject('create-react-app', {
    ...TESTS,
    'package.json': JSON.stringify({ scripts }),
  });
  rmSync(project.path('jest.config.js'));
  const start = join(install('create-react-app'), 'node_modules/react-scripts/scripts/test.js');
  const flags = () => JSON.parse(project.read('package.json')).scripts.test.split(' ').slice(2);
  const terminal = await expectDriven(project, () => [start, ...flags()]);
  terminal.type('p');
  await terminal.next('Start typing to filter');
});

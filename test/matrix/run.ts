// `npm run matrix [NAME...]`: each set-up as a new user meets it, with only the .vsix and clicks in the gutter.
// Prints the table of docs/setup.md.
import { deepEqual, equal } from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { openEditor } from '../editor/support/editor';
import { runCleanups } from '../support/cleanup';
import { install } from '../support/install';
import type { Project } from '../support/project';
import { until } from '../support/until';
import { matrixProject } from './project';
import { SETUPS, type MatrixSetup } from './setups';

function versionOf(tool: string, setup: MatrixSetup): string {
  const home = install(['pnpm', 'yarn'].includes(setup.install) ? 'package-managers' : setup.install);
  return JSON.parse(readFileSync(join(home, 'node_modules', tool, 'package.json'), 'utf8')).version;
}

async function clickThrough(setup: MatrixSetup, project: Project): Promise<string> {
  const observer = await project.connect();
  const editor = await openEditor(project, { settings: { 'jestTether.autoStart': undefined } });
  try {
    for (const file of setup.testFiles) {
      const lines = project.read(file).split('\n');
      const [passes, fails] = ['passes', 'fails'].map(
        (title) => lines.findIndex((line) => line.startsWith(`test('${title}'`)) + 1,
      );
      const gutterShows = (marks: object) =>
        until(async () => deepEqual(await editor.text.gutter(), marks), 120_000);
      await editor.open(file);
      // Not waiting for Jest to start, as a person would not.
      await editor.text.clickGutter(passes);
      await gutterShows({ [passes]: '✓', [fails]: '○' });
      await editor.text.clickGutter(fails);
      await gutterShows({ [passes]: '✓', [fails]: '✗' });
    }
    deepEqual(await editor.notifications(), []);
    equal(project.git('status', '--porcelain'), '');
    const [jest] = observer.processes;
    return `${jest.info.jestVersion} | ${jest.can('exact-selection') ? 'yes' : 'no'} | right`;
  } finally {
    await editor.screenshot(`matrix-${setup.name.replace(/\W+/g, '-')}`);
  }
}

async function main(names: string[]): Promise<void> {
  const chosen = SETUPS.filter(({ name }) => names.length === 0 || names.some((part) => name.includes(part)));
  if (chosen.length === 0)
    throw new Error(`No set-up has such a name. Choose from: ${SETUPS.map(({ name }) => name).join(', ')}`);
  console.log('| Set-up | Tool | Jest | Warm runner | Marks |\n| --- | --- | --- | --- | --- |');
  for (const setup of chosen) {
    const outcome = await (async () => clickThrough(setup, matrixProject(setup)))().catch((error) => {
      console.error(error);
      process.exitCode = 1;
      return ` | | FAILED: ${error.message.split('\n')[0]}`;
    });
    await runCleanups();
    const tool = setup.tool ? `${setup.tool} ${versionOf(setup.tool, setup)}` : '';
    console.log(`| ${setup.name} | ${tool} | ${outcome} |`);
  }
}

void main(process.argv.slice(2));

// `npm run matrix [NAME...]`: each set-up as a new user meets it, with only the .vsix and clicks in the gutter.
// Prints the table of docs/setup.md.
import { deepEqual, equal } from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { openEditor, type Editor } from '../editor/support/editor';
import { runCleanups } from '../support/cleanup';
import { install } from '../support/install';
import type { Project } from '../support/project';
import { until } from '../support/until';
import { matrixProject } from './project';
import type { MatrixSetup } from './parts';
import { SETUPS } from './setups';

const PATIENCE_MS = 90_000;

function versionOf(tool: string, setup: MatrixSetup): string {
  const home = install(['pnpm', 'yarn'].includes(setup.install) ? 'package-managers' : setup.install);
  return JSON.parse(readFileSync(join(home, 'node_modules', tool, 'package.json'), 'utf8')).version;
}

const gutterShows = (editor: Editor, marks: object) =>
  until(async () => (deepEqual(await editor.text.gutter(), marks), true), PATIENCE_MS);

function linesOf(project: Project, file: string): number[] {
  const lines = project.read(file).split('\n');
  return ['passes', 'fails'].map(
    (title) => lines.findIndex((line) => line.startsWith(`test('${title}'`)) + 1,
  );
}

async function clickTests(editor: Editor, project: Project, files: string[]): Promise<string> {
  for (const file of files) {
    const [passes, fails] = linesOf(project, file);
    await editor.open(file);
    // Without waiting for Jest to start, as a person would not.
    await editor.text.clickGutter(passes);
    await gutterShows(editor, { [passes]: '✓', [fails]: '○' });
    await editor.text.clickGutter(fails);
    await gutterShows(editor, { [passes]: '✓', [fails]: '✗' });
  }
  deepEqual(await editor.notifications(), []);
  equal(project.git('status', '--porcelain'), '');
  return 'right';
}

async function debugTest(editor: Editor, project: Project, file: string): Promise<string> {
  const [passes, fails] = linesOf(project, file);
  await editor.open(file);
  await editor.text.goTo(passes + 1);
  await editor.command('Debug: Toggle Breakpoint');
  await editor.text.gutterMenu(passes, 'Debug Test');
  const place = editor.page.locator('.debug-call-stack .stack-frame .line-number').first();
  equal(parseInt(await place.innerText({ timeout: PATIENCE_MS })), passes + 1);
  await editor.press(/^Continue/);
  await editor.page.locator('.debug-toolbar').waitFor({ state: 'hidden', timeout: PATIENCE_MS });
  await gutterShows(editor, { [passes]: '✓', [fails]: '✗' });
  return 'hit';
}

function failed(error: Error): string {
  console.error(error);
  process.exitCode = 1;
  return `FAILED: ${error.message.split('\n')[0]}`;
}

async function cellsOf(setup: MatrixSetup): Promise<string[]> {
  const project = matrixProject(setup);
  const observer = await project.connect();
  const settings = { 'jestTether.autoStart': undefined, 'debug.openDebug': 'openOnDebugBreak' };
  const editor = await openEditor(project, { settings });
  const marks = await clickTests(editor, project, setup.testFiles).catch(failed);
  const [jest] = observer.processes;
  const breakpoint = jest ? await debugTest(editor, project, setup.testFiles.at(-1)!).catch(failed) : '';
  await editor.screenshot(`matrix-${setup.name.replace(/\W+/g, '-')}`);
  return [jest?.info.jestVersion ?? '', jest?.can('exact-selection') ? 'yes' : 'no', marks, breakpoint];
}

async function main(names: string[]): Promise<void> {
  const chosen = SETUPS.filter(({ name }) => names.length === 0 || names.some((part) => name.includes(part)));
  if (chosen.length === 0)
    throw new Error(`No set-up has such a name. Choose from: ${SETUPS.map(({ name }) => name).join(', ')}`);
  console.log(
    '| Set-up | Tool | Jest | Our runner | Marks | Breakpoint |\n| --- | --- | --- | --- | --- | --- |',
  );
  for (const setup of chosen) {
    const cells = await cellsOf(setup).catch((error) => ['', '', failed(error), '']);
    await runCleanups();
    const tool = setup.tool ? `${setup.tool} ${versionOf(setup.tool, setup)}` : '';
    console.log(`| ${setup.name} | ${tool} | ${cells.join(' | ')} |`);
  }
}

void main(process.argv.slice(2));

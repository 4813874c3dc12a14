/** Takes the pictures in docs/images/ from examples/ in real VS Code: `npm run screenshots`. */
import { cpSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { openEditor } from '../test/editor/support/editor';
import { runCleanups } from '../test/support/cleanup';
import { repoRoot } from '../test/support/install';
import { createProject } from '../test/support/project';
import { until } from '../test/support/until';
import { record } from './animation';

const image = (name: string) => join(repoRoot, 'docs', 'images', name);

async function openExample(viewport: { width: number; height: number }, moreSettings = {}) {
  const project = createProject(30, {});
  for (const part of ['src', 'package.json', 'jest.config.js']) {
    cpSync(join(repoRoot, 'examples', part), project.path(part), { recursive: true });
  }
  const root = join(project.scratch, 'shop');
  symlinkSync(project.root, root, 'junction');
  const settings = {
    'workbench.colorTheme': 'Dark Modern',
    'breadcrumbs.enabled': false,
    'editor.occurrencesHighlight': 'off',
    'terminal.integrated.tabs.description': '',
  };
  const editor = await openEditor(
    { root, env: { ...project.env, JEST_TETHER_REACH: 'on' } },
    { settings: { ...settings, ...moreSettings }, viewport },
  );
  const reads = (words: string) => until(async () => (await editor.status()).includes(words));
  return { project, editor, reads };
}

async function typing(): Promise<void> {
  const settings = {
    'jestTether.runMode': 'live',
    'workbench.activityBar.location': 'hidden',
    'editor.fontSize': 13,
  };
  const { editor, reads } = await openExample({ width: 1280, height: 520 }, settings);
  const { page, text } = editor;
  await editor.open('src/cart.test.js');
  await editor.command('Jest: Run All');
  await reads('watching, 6 passed, 1 failed');
  await editor.command('View: Close Primary Side Bar');
  await editor.command('View: Split Editor Left');
  await editor.open('src/cart.js');
  await editor.command('View: Close Other Editors in Group');
  await text.goTo(15, '  return amount >'.length + 1);
  await page.mouse.move(1000, 5);
  await page.waitForTimeout(2000);
  const keys = async (...names: string[]) => {
    for (const name of names) await page.keyboard.press(name, { delay: 90 });
  };
  await record(page, image('live.gif'), async () => {
    await page.waitForTimeout(1200);
    await keys('=');
    await reads('7 passed, 0 failed');
    await page.waitForTimeout(1500);
    await keys(...Array(5).fill('ArrowUp'), 'End', 'ArrowLeft');
    await page.keyboard.type(' + 1', { delay: 110 });
    await reads('4 passed, 3 failed');
    await page.waitForTimeout(1500);
    await keys('ArrowUp', 'Control+;', 'v');
    await page.waitForTimeout(1500);
  });
}

async function stills(): Promise<void> {
  const { project, editor, reads } = await openExample({ width: 1280, height: 860 });
  const { page, tests, text, terminal } = editor;
  async function take(name: string): Promise<void> {
    await page.mouse.move(1000, 5);
    await page.waitForTimeout(1500);
    await page.screenshot({ path: image(`${name}.png`) });
  }

  await editor.open('src/cart.test.js');
  await terminal.type(`clear; node ${project.jestBin} --watchAll\n`);
  await reads('watching, 6 passed, 1 failed');
  await terminal.type('\n');
  await until(async () => (await terminal.text()).includes('Press w to show more'));
  await until(async () => (await tests.tree()).includes('shows cents'));
  await take('overview');

  await editor.command('View: Toggle Panel Visibility');
  await page.setViewportSize({ width: 1280, height: 660 });
  await text.gutterMenu(18, 'Peek Error');
  await take('failure');

  await page.keyboard.press('Escape');
  await editor.open('src/cart.js');
  await page.setViewportSize({ width: 1280, height: 480 });
  const [failedLine] = await until(async () =>
    Object.entries(await text.bars()).findLast(([, style]) => style === 'double'),
  );
  await text.goTo(Number(failedLine), 5);
  await editor.command('Show or Focus Hover');
  await take('line-states');

  await page.keyboard.press('Escape');
  project.edit('src/receipt.js', '} x $', '} × $');
  await reads('watching, 5 passed, 2 failed');
  await editor.command('Jest: Review Snapshots');
  await take('review');
}

void typing().finally(runCleanups).then(stills).finally(runCleanups);

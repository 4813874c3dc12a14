/** Chromium, as the screen of a code-server. */
import { existsSync, utimesSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import type { Browser, LaunchOptions, Page } from 'playwright-core';
import { repoRoot } from '../../support/install';
import { until } from '../../support/until';

/** Playwright loads outside Jest's module sandbox, where it starts several times faster. */
export const nativeRequire = process
  .getBuiltinModule('node:module')
  .createRequire(join(repoRoot, 'package.json'));
export const playwright = (): typeof import('playwright-core') => nativeRequire('playwright-core');

function findChromium(): string {
  const names = ['chromium', 'chromium-browser', 'google-chrome'];
  const folders = (process.env.PATH ?? '').split(delimiter);
  const found = names.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync);
  if (found) return found;
  throw new Error('No Chromium on PATH. Install it, or set JEST_TETHER_TEST_VSCODE=desktop.');
}

export const chromiumOptions = (): LaunchOptions => ({
  executablePath: findChromium(),
  handleSIGINT: false,
  handleSIGTERM: false,
  args: [
    ...['--disable-gpu', '--disable-quic', '--disable-background-networking'],
    ...['--disable-component-update', '--disable-sync'],
    '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
  ],
});

export interface WindowOptions {
  /** A folder or a .code-workspace file. */
  target: string;
  viewport: { width: number; height: number };
}

/** The window has storage of its own, so it remembers nothing of an earlier one. */
export async function openWindow(
  browser: Browser,
  url: string,
  { target, viewport }: WindowOptions,
): Promise<Page> {
  const permissions = ['clipboard-read', 'clipboard-write'];
  // Compressing the workbench for a page on the same machine would take seconds of each test.
  const extraHTTPHeaders = { 'Accept-Encoding': 'identity' };
  const page = await browser.newPage({ viewport, permissions, extraHTTPHeaders, locale: 'en-US' });
  const kind = target.endsWith('.code-workspace') ? 'workspace' : 'folder';
  await page.goto(`${url}?${kind}=${encodeURIComponent(target)}`, { timeout: 90_000 });
  if (kind === 'workspace') await showFolders(page, target);
  return page;
}

export function workbenchShown(page: Page): Promise<void> {
  return page.locator('.monaco-workbench .statusbar').waitFor({ timeout: 90_000 });
}

/**
 * In a browser, VS Code starts a new workspace with no folders, and adds them once it has read the file. If that read ends
 * very early, VS Code overlooks it, and the workspace stays empty until the file changes.
 */
async function showFolders(page: Page, workspaceFile: string): Promise<void> {
  await workbenchShown(page);
  const folder = page.locator('.explorer-folders-view .monaco-list-row').first();
  await until(async () => {
    if (!(await folder.isVisible())) utimesSync(workspaceFile, new Date(), new Date());
    await folder.waitFor({ timeout: 3000 });
    return true;
  }, 90_000);
}

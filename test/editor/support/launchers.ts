/** Two ways to one thing: a page that shows real VS Code, with a .vsix installed and a folder or workspace open. */
import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, mkdtempSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import type { Page } from 'playwright-core';
import { cacheRoot } from '../../support/install';
import { chromiumOptions, nativeRequire, openWindow, playwright, type WindowOptions } from './browser';
import { installExtension, startCodeServer } from './code-server';

export interface LaunchOptions extends WindowOptions {
  profile: string;
  env: NodeJS.ProcessEnv;
  /** Ours comes first. */
  extensions: string[];
  asksForTrust?: boolean;
}

export interface Launched {
  page: Page;
  /** Ends the editor at once, as a crash would. */
  kill(): Promise<void>;
}

/** Installing takes seconds, so the folder that our own .vsix gives is kept beside it and copied. */
function installExtensions(options: LaunchOptions): void {
  const [ours, ...others] = options.extensions;
  const [installed, kept] = [join(options.profile, 'extensions'), `${ours}.installed`];
  if (existsSync(kept)) cpSync(kept, installed, { recursive: true });
  else {
    installExtension(options, ours);
    const staging = mkdtempSync(`${kept}-`);
    cpSync(installed, staging, { recursive: true });
    if (!existsSync(kept)) renameSync(staging, kept);
  }
  for (const vsix of others) installExtension(options, vsix);
}

async function inBrowser(options: LaunchOptions): Promise<Launched> {
  const chromium = chromiumOptions();
  installExtensions(options);
  const server = await startCodeServer(options);
  try {
    const browser = await playwright().chromium.launch(chromium);
    const page = await openWindow(browser, server.url, options);
    return { page, kill: () => server.stop().then(() => browser.close()) };
  } catch (error) {
    await server.stop();
    throw error;
  }
}

async function onDesktop(options: LaunchOptions): Promise<Launched> {
  const { target, profile, env, extensions, viewport } = options;
  const trust = options.asksForTrust ? [] : ['--disable-workspace-trust'];
  const desktop: typeof import('@vscode/test-electron') = nativeRequire('@vscode/test-electron');
  const executablePath = await desktop.downloadAndUnzipVSCode({ cachePath: join(cacheRoot, 'vscode') });
  const folders = [
    `--user-data-dir=${join(profile, 'user-data')}`,
    `--extensions-dir=${join(profile, 'extensions')}`,
  ];
  const cli = desktop.resolveCliPathFromVSCodeExecutablePath(executablePath);
  for (const vsix of extensions) {
    execFileSync(cli, [...folders, '--install-extension', vsix], { shell: process.platform === 'win32' });
  }
  const app = await playwright()._electron.launch({
    executablePath,
    env: env as Record<string, string>,
    args: [...folders, ...trust, '--no-sandbox', '--disable-updates', target],
  });
  const page = await app.firstWindow();
  await page.setViewportSize(viewport);
  return { page, kill: () => app.evaluate(({ app }) => app.exit()).catch(() => undefined) };
}

/** code-server needs nothing but npm, so it is the choice on Linux unless JEST_TETHER_TEST_VSCODE says otherwise. */
const choice = process.env.JEST_TETHER_TEST_VSCODE ?? (process.platform === 'linux' ? 'browser' : 'desktop');
export const isOnDesktop = choice === 'desktop';
export const launch = isOnDesktop ? onDesktop : inBrowser;

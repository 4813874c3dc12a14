/** Two ways to one thing: a page that shows real VS Code, with a .vsix installed and a folder or workspace open. */
import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, mkdtempSync, renameSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import type { Page } from 'playwright-core';
import { cacheRoot, repoRoot } from '../../support/install';
import { installExtension, startCodeServer } from './code-server';

// Playwright loads outside Jest's module sandbox, where it starts several times faster.
const nativeRequire = process.getBuiltinModule('node:module').createRequire(join(repoRoot, 'package.json'));
const playwright = (): typeof import('playwright-core') => nativeRequire('playwright-core');

export interface LaunchOptions {
  /** A folder or a .code-workspace file. */
  target: string;
  profile: string;
  env: NodeJS.ProcessEnv;
  /** Ours comes first. */
  extensions: string[];
  viewport: { width: number; height: number };
  asksForTrust?: boolean;
}

export interface Launched {
  page: Page;
  /** Ends the editor at once, as a crash would. */
  kill(): Promise<void>;
}

function findChromium(): string {
  const names = ['chromium', 'chromium-browser', 'google-chrome'];
  const folders = (process.env.PATH ?? '').split(delimiter);
  const found = names.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync);
  if (found) return found;
  throw new Error('No Chromium on PATH. Install it, or set JEST_TETHER_TEST_VSCODE=desktop.');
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
  const executablePath = findChromium();
  installExtensions(options);
  const server = await startCodeServer(options);
  try {
    const browser = await playwright().chromium.launch({
      executablePath,
      handleSIGINT: false,
      handleSIGTERM: false,
      args: [
        ...['--disable-gpu', '--disable-quic', '--disable-background-networking'],
        ...['--disable-component-update', '--disable-sync'],
        '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
      ],
    });
    const permissions = ['clipboard-read', 'clipboard-write'];
    // Compressing the workbench for a page on the same machine would take seconds of each test.
    const extraHTTPHeaders = { 'Accept-Encoding': 'identity' };
    const page = await browser.newPage({
      viewport: options.viewport,
      permissions,
      extraHTTPHeaders,
      locale: 'en-US',
    });
    const kind = options.target.endsWith('.code-workspace') ? 'workspace' : 'folder';
    await page.goto(`${server.url}?${kind}=${encodeURIComponent(options.target)}`, { timeout: 90_000 });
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
export const launch = choice === 'desktop' ? onDesktop : inBrowser;

/**
 * The one browser and the one code-server that the editor tests share. Each test gets a window of its own in them, and so
 * an extension host of its own.
 */
import { mkdirSync, mkdtempSync, readdirSync, realpathSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { processTable, withDescendants } from '../../../common/process-table';
import { removeFolder } from '../../support/cleanup';
import { environmentFor, isAlive } from '../../support/project';
import { until } from '../../support/until';
import { artifacts } from './artifacts';
import { chromiumOptions, openWindow, playwright, type WindowOptions } from './browser';
import { installExtension, startCodeServer } from './code-server';
import type { Launched } from './launchers';
import { WITHOUT_UNUSED_EXTENSIONS } from './settings';

interface Shared {
  profile: string;
  serverUrl: string;
  serverPid: number;
  browserUrl: string;
}

const VARIABLE = 'JEST_TETHER_TEST_SHARED_EDITOR';

export const sharedEditor = (): Shared | undefined =>
  process.env[VARIABLE] ? JSON.parse(process.env[VARIABLE]) : undefined;

/** The server's environment cannot change, so it names this link, which leads to the current test's scratch folder. */
const scratchLink = (profile: string) => join(profile, 'scratch');

/** Returns the function that stops both. */
export async function startShared(): Promise<() => Promise<void>> {
  const profile = realpathSync(mkdtempSync(join(tmpdir(), 'vscode-')));
  const temporary = join(profile, 'tmp');
  mkdirSync(temporary);
  const env = { ...environmentFor(scratchLink(profile)), TMPDIR: temporary, ...WITHOUT_UNUSED_EXTENSIONS };
  installExtension({ profile, env }, artifacts().vsix);
  const browser = await playwright().chromium.launchServer({ ...chromiumOptions(), host: '127.0.0.1' });
  const server = await startCodeServer({ profile, env });
  const shared = { profile, serverUrl: server.url, serverPid: server.pid, browserUrl: browser.wsEndpoint() };
  process.env[VARIABLE] = JSON.stringify(shared);
  return async () => {
    await Promise.all([server.stop(), browser.close()]);
    await removeFolder(profile);
  };
}

export async function openSharedWindow(
  shared: Shared,
  scratch: string,
  options: WindowOptions,
): Promise<Launched> {
  rmSync(scratchLink(shared.profile), { force: true });
  symlinkSync(scratch, scratchLink(shared.profile));
  removeExtensionHostLogs(shared.profile);
  const browser = await playwright().chromium.connect(shared.browserUrl);
  const page = await openWindow(browser, shared.serverUrl, options);
  return {
    page,
    async kill() {
      // The server keeps both for hours, in case the window comes back.
      const pids = await extensionHostsAndShells(shared.serverPid);
      await browser.close();
      for (const pid of pids.filter(isAlive)) process.kill(pid, 'SIGKILL');
      await until(() => !pids.some(isAlive));
    },
  };
}

function removeExtensionHostLogs(profile: string): void {
  const logs = join(profile, 'user-data', 'logs');
  mkdirSync(logs, { recursive: true });
  for (const name of readdirSync(logs, { recursive: true, encoding: 'utf8' })) {
    if (/^exthost\d+$/.test(basename(name))) rmSync(join(logs, name), { recursive: true, force: true });
  }
}

async function extensionHostsAndShells(serverPid: number): Promise<number[]> {
  const rows = withDescendants(await processTable(), ({ pid }) => pid === serverPid);
  const ofType = (type: string) =>
    rows.filter(({ command }) => command.split(' ').includes(`--type=${type}`)).map(({ pid }) => pid);
  const ptyHosts = ofType('ptyHost');
  const shells = withDescendants(rows, ({ parent }) => ptyHosts.includes(parent));
  return [...ofType('extensionHost'), ...shells.map(({ pid }) => pid)];
}

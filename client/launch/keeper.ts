/**
 * A small process between the editor and Jest's command. It ends the command, and all that descends from it, when
 * its channel to the editor closes. A stop and a killed editor are therefore the same thing here.
 */
import { spawn, spawnSync, type ChildProcess } from 'node:child_process';
import { setTimeout as pause } from 'node:timers/promises';
import { processTable, withDescendants } from './process-table';
import type { Invocation } from './shell';

export interface KeeperOrder extends Invocation {
  cwd: string;
  env: NodeJS.ProcessEnv;
}

const GRACE_MS = 1000;

/** Returns whether the group had a member. */
function signalGroup(group: number, signal: NodeJS.Signals): boolean {
  try {
    return process.kill(-group, signal);
  } catch {
    return false;
  }
}

async function endTree(leader: number): Promise<void> {
  if (process.platform === 'win32') {
    spawnSync('taskkill', ['/pid', String(leader), '/t', '/f'], { windowsHide: true });
    return;
  }
  // Workers and what tests start may have groups of their own.
  const groups = new Set([leader]);
  const living = async () => {
    const rows = withDescendants(await processTable(), (row) => groups.has(row.group));
    for (const row of rows) groups.add(row.group);
    return rows.length > 0;
  };
  await living();
  for (const signal of ['SIGTERM', 'SIGKILL'] as const) {
    for (const group of groups) if (!signalGroup(group, signal)) groups.delete(group);
    const deadline = Date.now() + GRACE_MS;
    while ((await living()) && Date.now() < deadline) await pause(20);
  }
}

/** This process runs on the editor's own program, so whoever kills the editor by name kills it too. */
function standIn(group: number): ChildProcess | undefined {
  if (process.platform === 'win32') return undefined;
  const script = `read -r _; kill -s KILL -- -${group}`;
  return spawn('/bin/sh', ['-c', script], { stdio: ['pipe', 'ignore', 'ignore'], detached: true });
}

process.once('message', ({ file, args, ...options }: KeeperOrder) => {
  const child = spawn(file, args, {
    ...options,
    stdio: ['ignore', 'inherit', 'inherit'],
    detached: process.platform !== 'win32',
    windowsHide: true,
  });
  const guard = child.pid ? standIn(child.pid) : undefined;
  process.on('exit', () => guard?.kill('SIGKILL'));
  let ending: Promise<void> | undefined;
  const end = (code: number) => {
    ending ??= (child.pid ? endTree(child.pid) : Promise.resolve()).then(() => process.exit(code));
  };
  child.on('error', (error) => {
    console.error(`The shell ${file} could not be started: ${error.message}`);
    end(127);
  });
  child.on('exit', (code) => end(code ?? 1));
  for (const event of ['disconnect', 'SIGTERM', 'SIGINT', 'SIGHUP']) process.on(event, () => end(0));
  if (!process.connected) end(0);
});

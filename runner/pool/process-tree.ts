/** Ends a worker together with whatever its tests started. Outside Windows, a worker leads a process group. */
import { execFileSync, spawn, type ChildProcess } from 'node:child_process';
import type { Socket } from 'node:net';

export const HAS_PROCESS_GROUPS = process.platform !== 'win32';

export function killGroup(pid: number): void {
  try {
    process.kill(HAS_PROCESS_GROUPS ? -pid : pid, 'SIGKILL');
  } catch {
    // Nothing is left of it.
  }
}

export function killTree(pid: number): void {
  try {
    if (HAS_PROCESS_GROUPS) groupsBelow(pid).forEach(killGroup);
    else execFileSync('taskkill', ['/pid', String(pid), '/t', '/f'], { stdio: 'ignore' });
  } catch {
    // Without `ps`, only a child that left the group survives.
  }
  killGroup(pid);
}

/** Browsers and test servers are often started as groups of their own. */
function groupsBelow(root: number): Set<number> {
  const table = execFileSync('ps', ['-A', '-o', 'pid=', '-o', 'ppid=', '-o', 'pgid='], { encoding: 'utf8' });
  const rows = table.split('\n').map((row) => row.trim().split(/\s+/).map(Number));
  const family = new Set([root]);
  const groups = new Set<number>();
  for (const member of family) {
    for (const [pid = 0, parent, group] of rows) {
      if (parent !== member) continue;
      family.add(pid);
      if (group === pid) groups.add(pid);
    }
  }
  return groups;
}

/**
 * Kills the worker's group when this process ends in any way. A killed Jest runs no handler, and a worker in an endless
 * loop hears nothing, so a shell waits for our end of a pipe to close. Windows does the same by itself, with a job object.
 */
export function endWithThisProcess(worker: ChildProcess): void {
  if (!HAS_PROCESS_GROUPS || worker.pid === undefined) return;
  const guard = spawn('/bin/sh', ['-c', 'read line; kill -s KILL -- "-$0"', String(worker.pid)], {
    detached: true,
    stdio: ['pipe', 'ignore', 'ignore'],
  });
  // Without a shell, the worker still exits when it sees its channel close.
  guard.on('error', () => {});
  guard.unref();
  (guard.stdin as Socket | null)?.unref();
  worker.once('exit', () => guard.kill('SIGKILL'));
}

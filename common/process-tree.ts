/** Ends a process together with whatever it has started. Outside Windows, that process must lead a group. */
import { execFile, spawn } from 'node:child_process';
import type { Socket } from 'node:net';
import { processTable, withDescendants } from './process-table';

export const HAS_PROCESS_GROUPS = process.platform !== 'win32';

export function signalGroup(leader: number, signal: NodeJS.Signals = 'SIGKILL'): void {
  try {
    process.kill(HAS_PROCESS_GROUPS ? -leader : leader, signal);
  } catch {
    // The group has ended already.
  }
}

/** Those of the groups that have a member, and the groups of their descendants: a browser or server often starts one. */
export async function livingGroups(groups: number[]): Promise<number[]> {
  const rows = withDescendants(await processTable(), ({ group }) => groups.includes(group));
  return [...new Set(rows.map(({ group }) => group))];
}

export async function killTree(leader: number): Promise<void> {
  if (HAS_PROCESS_GROUPS) {
    for (const group of await livingGroups([leader])) signalGroup(group);
  } else {
    const flags = ['/pid', String(leader), '/t', '/f'];
    await new Promise((done) => execFile('taskkill', flags, { windowsHide: true }, done));
  }
  // Where there is no `ps`, the list above was empty.
  signalGroup(leader);
}

/**
 * Kills the group when this process ends in any way, and returns the function that calls that off. A killed process runs
 * no handler, so a shell waits for our end of a pipe to close. Windows does the same by itself, with a job object.
 */
export function endWithThisProcess(leader: number | undefined): () => void {
  if (!HAS_PROCESS_GROUPS || leader === undefined) return () => {};
  const guard = spawn('/bin/sh', ['-c', 'read line; kill -s KILL -- "-$0"', String(leader)], {
    detached: true,
    stdio: ['pipe', 'ignore', 'ignore'],
  });
  // With no shell there is no guard, and no harm.
  guard.on('error', () => {});
  guard.unref();
  (guard.stdin as Socket | null)?.unref();
  return () => void guard.kill('SIGKILL');
}

/** Ends a process together with whatever it has started. Outside Windows, that process must lead a group. */
import { spawn, type ChildProcess, type SpawnOptions } from 'node:child_process';
import type { Socket } from 'node:net';
import { processTable, withDescendants } from './process-table';
import { killDescendants } from './windows-processes';

export const HAS_PROCESS_GROUPS = process.platform !== 'win32';

/** A group keeps its id for as long as it has a member. */
export function signalGroup(leader: number, signal: NodeJS.Signals = 'SIGKILL'): void {
  try {
    process.kill(-leader, signal);
  } catch {
    // The group has ended already.
  }
}

/** Those of the groups that have a member, and the groups of their descendants: a browser or server often starts one. */
export async function livingGroups(groups: number[]): Promise<number[]> {
  const rows = withDescendants(await processTable(), ({ group }) => groups.includes(group));
  return [...new Set(rows.map(({ group }) => group))];
}

/** Outside Windows only. */
export async function killGroups(leader: number): Promise<void> {
  // The leader's own group is added, because the list is empty where there is no `ps`.
  for (const group of new Set([...(await livingGroups([leader])), leader])) signalGroup(group);
}

/** Starts a process, and gives the function that kills it with all that it has started, also after it has exited. */
function withKillTree<Child extends ChildProcess>(start: () => Child): [Child, () => Promise<void>] {
  const from = Date.now();
  const child = start();
  // Node holds a handle of its child until this event, and so long Windows gives the id to no other process.
  let until = Infinity;
  child.once('exit', () => (until = Date.now()));
  const killTree = async () => {
    if (child.pid === undefined) return;
    if (HAS_PROCESS_GROUPS) return killGroups(child.pid);
    await killDescendants([{ pid: child.pid, from, until: Math.min(until, Date.now()) }]);
    child.kill('SIGKILL');
  };
  return [child, killTree];
}

interface ProcessTree {
  child: ChildProcess;
  /** Kills the program and all that it has started, also after it has exited. */
  killTree: () => Promise<void>;
  /** Call when the tree has ended. Until then, it is killed if this process ends in any way. */
  releaseGuard: () => void;
}

/** Starts a user's command so that neither it nor anything that it starts can outlive this process. */
export function startProcessTree(file: string, args: string[], options: SpawnOptions): ProcessTree {
  const [child, killTree] = withKillTree(() =>
    spawn(file, args, { ...options, detached: HAS_PROCESS_GROUPS, windowsHide: true }),
  );
  return { child, killTree, releaseGuard: endWithThisProcess(child.pid) };
}

/** Kills the group when this process ends in any way, and returns the function that calls that off. */
export function endWithThisProcess(leader: number | undefined): () => void {
  return leader === undefined ? () => {} : afterThisProcess('kill -s KILL -- "-$0"', String(leader));
}

/** Removes every path that begins with `prefix` when this process ends in any way. It does nothing on Windows. */
export function removeWithThisProcess(prefix: string): void {
  afterThisProcess('rm -rf -- "$0"*', prefix);
}

/**
 * A killed process runs no handler, so a shell waits for our end of a pipe to close, and then runs the command with
 * `operand` as its `$0`. Windows has no such shell, but ends a process's children by itself, with a job object.
 */
function afterThisProcess(command: string, operand: string): () => void {
  if (!HAS_PROCESS_GROUPS) return () => {};
  // A supervisor sends its signal to this shell at the same time as to this process.
  const guard = spawn('/bin/sh', ['-c', `trap '' TERM; read line; ${command}`, operand], {
    detached: true,
    stdio: ['pipe', 'ignore', 'ignore'],
  });
  // With no shell there is no guard, and no harm.
  guard.on('error', () => {});
  guard.unref();
  (guard.stdin as Socket | null)?.unref();
  return () => void guard.kill('SIGKILL');
}

/** Ends a process together with whatever it has started. Outside Windows, that process must lead a group. */
import { spawn, type ChildProcess, type SpawnOptions } from 'node:child_process';
import type { Socket } from 'node:net';
import { processTable, withDescendants } from './process-table';
import { killDescendants } from './windows-processes';

export const HAS_PROCESS_GROUPS = process.platform !== 'win32';

/** Signals a process group. The leader may have exited, because a group keeps its id for as long as it has a member. */
export function signalGroup(leader: number, signal: NodeJS.Signals = 'SIGKILL'): void {
  try {
    process.kill(-leader, signal);
  } catch {
    // The group has ended already.
  }
}

/**
 * Returns those of the groups that still have a member, and the groups of those members' descendants. A browser or a
 * server often starts a group of its own.
 */
export async function livingGroups(groups: number[]): Promise<number[]> {
  const rows = withDescendants(await processTable(), ({ group }) => groups.includes(group));
  return [...new Set(rows.map(({ group }) => group))];
}

/** Kills the leader's process group and the groups of its descendants. Do not call this on Windows. */
export async function killGroups(leader: number): Promise<void> {
  // The leader's own group is added, because the list is empty where there is no `ps`.
  for (const group of new Set([...(await livingGroups([leader])), leader])) signalGroup(group);
}

/**
 * Starts a process, and returns it with a function that kills the process and everything that it has started. The
 * function also works after the process has exited.
 */
function withKillTree<Child extends ChildProcess>(start: () => Child): [Child, () => Promise<void>] {
  const from = Date.now();
  const child = start();
  // Node holds a handle to its child until the `exit` event. Until then, Windows gives the id to no other process.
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
  /** Kills the program and everything that it has started. This also works after the program has exited. */
  killTree: () => Promise<void>;
  /** Call this when the tree has ended. Until then, a guard kills the tree if this process ends in any way. */
  releaseGuard: () => void;
}

/** Starts a user's command so that neither it nor anything that it starts can outlive this process. */
export function startProcessTree(file: string, args: string[], options: SpawnOptions): ProcessTree {
  const [child, killTree] = withKillTree(() =>
    spawn(file, args, { ...options, detached: HAS_PROCESS_GROUPS, windowsHide: true }),
  );
  return { child, killTree, releaseGuard: endWithThisProcess(child.pid) };
}

/**
 * Arranges for a process group to be killed when this process ends in any way. Returns a function that cancels this.
 */
export function endWithThisProcess(leader: number | undefined): () => void {
  return leader === undefined ? () => {} : afterThisProcess('kill -s KILL -- "-$0"', String(leader));
}

/** Removes every path that begins with `prefix` when this process ends in any way. It does nothing on Windows. */
export function removeWithThisProcess(prefix: string): void {
  afterThisProcess('rm -rf -- "$0"*', prefix);
}

/**
 * Runs a shell command after this process has ended, and returns a function that cancels it. A killed process runs no
 * exit handler, so a separate shell waits for our end of a pipe to close, and then runs the command with `operand` as
 * its `$0`. Windows has no such shell, but it ends a process's children by itself, through a job object.
 */
function afterThisProcess(command: string, operand: string): () => void {
  if (!HAS_PROCESS_GROUPS) return () => {};
  // The shell ignores SIGTERM, because a supervisor sends that signal to the shell and to this process at once.
  const guard = spawn('/bin/sh', ['-c', `trap '' TERM; read line; ${command}`, operand], {
    detached: true,
    stdio: ['pipe', 'ignore', 'ignore'],
  });
  // If the shell cannot be started, we carry on without a guard.
  guard.on('error', () => {});
  guard.unref();
  (guard.stdin as Socket | null)?.unref();
  return () => void guard.kill('SIGKILL');
}

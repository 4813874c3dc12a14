/** Finds Jest watchers that run without jest-tether, and so show nothing in the editor. */
import { execFile } from 'node:child_process';
import { readlink } from 'node:fs/promises';
import { promisify } from 'node:util';
import { processTable, withDescendants } from '../../common/process-table';
import { isWithin, realPath } from '../../protocol/paths';

const JEST_WATCHER = /^\S*node\S* .*[\\/]jest(\.js)? (.* )?--watch(All|-all)?(=true)?( |$)/;
/** A watcher connects only once it has read the project's files. */
const SETTLED_SECONDS = 10;

async function cwdOf(pid: number): Promise<string | undefined> {
  if (process.platform === 'linux') return readlink(`/proc/${pid}/cwd`);
  const { stdout } = await promisify(execFile)('lsof', ['-a', '-p', String(pid), '-d', 'cwd', '-Fn']);
  return /^n(.*)/m.exec(stdout)?.[1];
}

/** Returns the pids of watchers in the folder that are neither `connected` nor started by an editor. */
export async function untetheredWatchers(root: string, connected: () => number[]): Promise<number[]> {
  const table = await processTable();
  const supervised = withDescendants(table, (row) => row.command.endsWith('supervisor.cjs'));
  const watchers = table.filter(
    (row) => JEST_WATCHER.test(row.command) && row.ageSeconds >= SETTLED_SECONDS && !supervised.includes(row),
  );
  const realRoot = realPath(root);
  const found: number[] = [];
  for (const { pid } of watchers) {
    // A process of another user, or one that has just ended, does not show its folder.
    const cwd = await cwdOf(pid).catch(() => undefined);
    if (cwd && isWithin(realRoot, cwd) && !connected().includes(pid)) found.push(pid);
  }
  return found;
}

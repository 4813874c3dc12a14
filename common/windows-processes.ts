/**
 * Finds the processes that a process has started on Windows, which has no process groups. Node's job object holds only
 * direct children. `taskkill /t` needs the parent to be alive, and trusts a parent id that Windows may have reused.
 */
import { execFile } from 'node:child_process';
import { join } from 'node:path';

/** The period during which a process id is known to have belonged to one of our processes. */
export interface Lifetime {
  pid: number;
  from: number;
  until: number;
}

export interface WindowsProcess {
  pid: number;
  parent: number;
  /** The start time is missing only under Wine, which reuses an id only after it has handed out hundreds of others. */
  startedAt?: number;
}

const LISTING_LIMIT_MS = 20_000;
/** Windows records a process's start time with a clock that may be one tick behind ours. */
const CLOCK_TICK_MS = 16;

// The script uses only what PowerShell's constrained language mode allows.
const SCRIPT =
  "Get-CimInstance Win32_Process | Where-Object CreationDate | ForEach-Object { '{0:o} {1} {2}' -f $_.CreationDate, $_.ParentProcessId, $_.ProcessId }";

/**
 * The commands that list processes, in the order in which they are tried. Windows 11 has no wmic. Each program is named
 * by its path in System32, because a project's folder could hold a program of the same name.
 */
const LISTERS = [
  ['WindowsPowerShell\\v1.0\\powershell.exe', '-NoProfile', '-NonInteractive', '-Command', SCRIPT],
  ['wbem\\wmic.exe', 'process', 'get', 'CreationDate,ParentProcessId,ProcessId'],
  ['wbem\\wmic.exe', 'process', 'get', 'ParentProcessId,ProcessId'],
];

/** Parses a time in ISO 8601, or in wmic's format: `yyyymmddHHMMSS.ffffff` followed by an offset in minutes. */
function timeOf(text: string): number {
  const [, digits, offset] = /^(\d{14}\.\d{3})\d*([+-]\d+)$/.exec(text) ?? [];
  if (!digits) return Date.parse(text);
  return (
    Date.parse(digits.replace(/(....)(..)(..)(..)(..)/, '$1-$2-$3T$4:$5:') + 'Z') - Number(offset) * 60_000
  );
}

export function parseProcesses(listing: string, hasTimes: boolean): WindowsProcess[] {
  const row = hasTimes ? /^(\S+) +(\d+) +(\d+) *\r*$/gm : /^()(\d+) +(\d+) *\r*$/gm;
  return [...listing.replaceAll('\0', '').matchAll(row)].map(([, time, parent, pid]) => ({
    pid: Number(pid),
    parent: Number(parent),
    startedAt: time ? timeOf(time) : undefined,
  }));
}

async function listProcesses(): Promise<WindowsProcess[]> {
  for (const [program = '', ...args] of LISTERS) {
    const file = join(process.env.SystemRoot ?? 'C:\\Windows', 'System32', program);
    const listing = await new Promise<string>((resolve) => {
      const options = { windowsHide: true, timeout: LISTING_LIMIT_MS, encoding: 'latin1' } as const;
      execFile(file, args, options, (_error, output) => resolve(output)).stdin?.end();
    });
    const table = parseProcesses(listing, args.join().includes('CreationDate'));
    if (table.length > 0) return table;
  }
  return [];
}

/**
 * Returns the descendants of the known processes, with parents before their children. Windows reuses ids, so a process
 * counts as a child only if it started while its parent's id belonged to one of our processes.
 */
export function descendantsIn(table: WindowsProcess[], known: Lifetime[], listedAt: number): Lifetime[] {
  const parents = [...known];
  const found = new Map<number, Lifetime>();
  for (const { pid, from, until } of parents) {
    for (const { startedAt = from, ...row } of table) {
      const isChild = row.parent === pid && startedAt + CLOCK_TICK_MS >= from && startedAt <= until;
      if (!isChild || row.pid === process.pid || found.has(row.pid)) continue;
      const child = { pid: row.pid, from: startedAt, until: listedAt };
      found.set(row.pid, child);
      parents.push(child);
    }
  }
  return [...found.values()];
}

export async function descendantsOf(known: Lifetime[]): Promise<Lifetime[]> {
  const table = await listProcesses();
  return descendantsIn(table, known, Date.now());
}

export async function killDescendants(known: Lifetime[]): Promise<void> {
  // Children are killed first, and without a pause. Killing a parent also ends its children, which frees their ids for
  // reuse.
  for (const { pid } of (await descendantsOf(known)).reverse()) {
    try {
      process.kill(pid, 'SIGKILL');
    } catch {
      // The process has just ended.
    }
  }
}

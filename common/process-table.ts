import { execFile } from 'node:child_process';

export interface ProcessRow {
  pid: number;
  parent: number;
  group: number;
  ageSeconds: number;
  command: string;
}

/** Parses an elapsed time from `ps`, which has the form `[[days-]hours:]minutes:seconds`. */
function secondsOf(elapsed: string): number {
  const [seconds = 0, minutes = 0, hours = 0, days = 0] = elapsed.split(/[-:]/).map(Number).reverse();
  return ((days * 24 + hours) * 60 + minutes) * 60 + seconds;
}

/** Lists the running processes. The list is empty on a system without `ps`, such as Windows. */
export function processTable(): Promise<ProcessRow[]> {
  const columns = ['pid', 'ppid', 'pgid', 'stat', 'etime', 'args'].flatMap((name) => ['-o', `${name}=`]);
  return new Promise((resolve) => {
    execFile('ps', ['-A', '-ww', ...columns], { maxBuffer: 64 * 2 ** 20 }, (_error, output) => {
      const rows = [...output.matchAll(/^ *(\d+) +(\d+) +(\d+) +[^Z\s]\S* +(\S+) +(.*)$/gm)];
      resolve(
        rows.map(([, pid, parent, group, elapsed = '', command = '']) => ({
          pid: Number(pid),
          parent: Number(parent),
          group: Number(group),
          ageSeconds: secondsOf(elapsed),
          command,
        })),
      );
    });
  });
}

/** Returns the processes that `isRoot` picks, together with all of their descendants. */
export function withDescendants(table: ProcessRow[], isRoot: (row: ProcessRow) => boolean): ProcessRow[] {
  const found = new Set(table.filter(isRoot));
  for (const { pid } of found) {
    for (const row of table) if (row.parent === pid) found.add(row);
  }
  return [...found];
}

/**
 * Reports each process that this process starts to a reaper (main.ts). The reaper is started before the first one,
 * because a start takes time, and this process may be killed meanwhile.
 */
import childProcess, { ChildProcess } from 'node:child_process';
import { syncBuiltinESMExports } from 'node:module';
import type { Socket } from 'node:net';
import { join } from 'node:path';
import { around } from '../../common/patch';
import type { Lifetime } from '../../common/windows-processes';

/**
 * A message to the reaper, sent as one line of JSON on its stdin. An `until` of null means that the process still runs.
 */
export type ToReaper =
  | { process: Omit<Lifetime, 'until'> & { until: number | null } }
  /** Says whether the parent is blocked in a call such as `execSync`, whose process id it cannot report. */
  | { isWaiting: boolean };

// `Date.now` is saved here, because a custom environment may install a fake clock for the whole process.
const { now } = Date;

export function reportChildren(): void {
  const { spawn } = childProcess;
  const { SystemRoot } = process.env;
  let reaper: ChildProcess | 'starting' | undefined;

  function startReaper(): void {
    if (reaper) return;
    reaper = 'starting';
    // The reaper must be detached, or it would end with this process.
    reaper = spawn(process.execPath, [join(__dirname, 'reaper.cjs')], {
      detached: true,
      windowsHide: true,
      stdio: ['pipe', 'ignore', 'ignore'],
      cwd: SystemRoot,
      env: { SystemRoot, ELECTRON_RUN_AS_NODE: '1' },
    });
    // Errors are ignored, because the tests can run without a reaper.
    for (const part of [reaper, reaper.stdin as Socket]) part.on('error', () => {}).unref();
    tell({ process: { pid: process.pid, from: Math.floor(now() - process.uptime() * 1000), until: null } });
  }

  function tell(message: ToReaper): void {
    if (reaper !== 'starting') reaper?.stdin?.write(`${JSON.stringify(message)}\n`);
  }

  around(
    ChildProcess.prototype as ChildProcess & { spawn?: () => unknown },
    'spawn',
    (proceed, _args, child) => {
      startReaper();
      const from = now();
      const result = proceed();
      const { pid } = child;
      if (pid === undefined || reaper === 'starting') return result;
      tell({ process: { pid, from, until: null } });
      child.once('exit', () => tell({ process: { pid, from, until: now() } }));
      return result;
    },
  );
  for (const name of ['spawnSync', 'execSync', 'execFileSync'] as const) {
    around(childProcess, name, (proceed) => {
      startReaper();
      tell({ isWaiting: true });
      try {
        return proceed();
      } finally {
        tell({ isWaiting: false });
      }
    });
  }
  syncBuiltinESMExports();
}

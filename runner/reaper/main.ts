/**
 * The entry point of the reaper, a process that is used only on Windows. It outlives a worker or a compiler, and then
 * kills the processes that were started from there. On other systems, a process group does this job.
 */
import { createInterface } from 'node:readline';
import { descendantsOf, killDescendants, type Lifetime } from '../../common/windows-processes';
import type { ToReaper } from './report-children';

const FIRST_SCAN_MS = 1000;

const known = new Map<string, Lifetime>();
const remember = (lifetime: Lifetime) => known.set(`${lifetime.pid} ${lifetime.from}`, lifetime);
let timer: NodeJS.Timeout | undefined;
let scanning = Promise.resolve();

/**
 * Looks for new descendants after a delay, and repeats that with a doubled delay each time. A shell ends together with
 * its parent, and the shell's own children can then be found only if its id was noted in time.
 */
function scanSoon(delayMs: number): void {
  const thisTimer = (timer = setTimeout(() => {
    scanning = descendantsOf([...known.values()]).then((found) => {
      for (const lifetime of found) if (!known.has(`${lifetime.pid} ${lifetime.from}`)) remember(lifetime);
      if (timer === thisTimer) scanSoon(delayMs * 2);
    });
  }, delayMs));
}

function stopScanning(): void {
  clearTimeout(timer);
  timer = undefined;
}

createInterface({ input: process.stdin })
  .on('line', (line) => {
    const message = JSON.parse(line) as ToReaper;
    if ('process' in message)
      return remember({ ...message.process, until: message.process.until ?? Infinity });
    stopScanning();
    if (message.isWaiting) scanSoon(FIRST_SCAN_MS);
  })
  .on('close', () => {
    stopScanning();
    for (const lifetime of known.values()) lifetime.until = Math.min(lifetime.until, Date.now());
    void scanning.then(() => killDescendants([...known.values()]));
  });

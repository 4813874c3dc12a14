/** On Windows, outlives a worker or a compiler, and then ends what that has started. Elsewhere a process group does. */
import { createInterface } from 'node:readline';
import { descendantsOf, killDescendants, type Lifetime } from '../../common/windows-processes';
import type { ToReaper } from './report-children';

const FIRST_SCAN_MS = 1000;

const known = new Map<string, Lifetime>();
const remember = (lifetime: Lifetime) => known.set(`${lifetime.pid} ${lifetime.from}`, lifetime);
let timer: NodeJS.Timeout | undefined;
let scanning = Promise.resolve();

/** A shell ends with the parent, and its own children can then be found only by an id that was noted in time. */
function scanSoon(delayMs: number): void {
  const own = (timer = setTimeout(() => {
    scanning = descendantsOf([...known.values()]).then((found) => {
      for (const lifetime of found) if (!known.has(`${lifetime.pid} ${lifetime.from}`)) remember(lifetime);
      if (timer === own) scanSoon(delayMs * 2);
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

/** On Windows, outlives a worker or a compiler, and then ends what that has started. Elsewhere a process group does. */
import { createInterface } from 'node:readline';
import { descendantsOf, killDescendants, type Lifetime } from '../../common/windows-processes';
import type { ToReaper } from './messages';

const LOOK_MS = 1000;

const known = new Map<string, Lifetime>();
const remember = (lifetime: Lifetime) => known.set(`${lifetime.pid} ${lifetime.from}`, lifetime);
let timer: NodeJS.Timeout | undefined;
let looking = Promise.resolve();

/** A shell ends with the parent, and its own children can then be found only by an id that was noted in time. */
function lookSoon(delayMs: number): void {
  const own = (timer = setTimeout(() => {
    looking = descendantsOf([...known.values()]).then((found) => {
      for (const lifetime of found) if (!known.has(`${lifetime.pid} ${lifetime.from}`)) remember(lifetime);
      if (timer === own) lookSoon(delayMs * 2);
    });
  }, delayMs));
}

function stopLooking(): void {
  clearTimeout(timer);
  timer = undefined;
}

createInterface({ input: process.stdin })
  .on('line', (line) => {
    const message = JSON.parse(line) as ToReaper;
    if ('process' in message)
      return remember({ ...message.process, until: message.process.until ?? Infinity });
    stopLooking();
    if (message.isWaiting) lookSoon(LOOK_MS);
  })
  .on('close', () => {
    stopLooking();
    for (const lifetime of known.values()) lifetime.until = Math.min(lifetime.until, Date.now());
    void looking.then(() => killDescendants([...known.values()]));
  });

import { getHeapSpaceStatistics, setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

let collect: (() => unknown) | undefined = globalThis.gc;

export function collectGarbage(): void {
  if (!collect) {
    setFlagsFromString('--expose-gc');
    collect = runInNewContext('gc') as () => void;
    // The flag is turned off again, so that tests do not see a global `gc`.
    setFlagsFromString('--no-expose-gc');
  }
  collect();
}

/** We collect once the heap has grown by this factor. V8 would let the heap double first. */
const GROWTH_BEFORE_COLLECTING = 1.1;
let bytesAfterCollecting = 0;

const oldSpaceBytes = () =>
  getHeapSpaceStatistics().find(({ space_name }) => space_name === 'old_space')?.space_used_size ?? 0;

export function collectGarbageIfGrown(): void {
  if (oldSpaceBytes() < bytesAfterCollecting * GROWTH_BEFORE_COLLECTING) return;
  collectGarbage();
  bytesAfterCollecting = oldSpaceBytes();
}

import { getHeapSpaceStatistics, setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

let collect: (() => unknown) | undefined = globalThis.gc;

export function collectGarbage(): void {
  if (!collect) {
    setFlagsFromString('--expose-gc');
    collect = runInNewContext('gc') as () => void;
    // Tests must see no `gc`.
    setFlagsFromString('--no-expose-gc');
  }
  collect();
}

/** V8 would let the heap double before it collects. */
const GROWTH_BEFORE_COLLECTING = 1.1;
let bytesAfterCollecting = 0;

const oldSpaceBytes = () =>
  getHeapSpaceStatistics().find(({ space_name }) => space_name === 'old_space')?.space_used_size ?? 0;

export function collectGarbageIfGrown(): void {
  if (oldSpaceBytes() < bytesAfterCollecting * GROWTH_BEFORE_COLLECTING) return;
  collectGarbage();
  bytesAfterCollecting = oldSpaceBytes();
}

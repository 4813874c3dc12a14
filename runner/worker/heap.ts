import { getHeapStatistics, setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

const GROWTH_BEFORE_COLLECTING = 1.5;

/** Each test file leaves a whole sandbox as garbage, and V8 would let the heap reach several times its live size. */
export class Heap {
  readonly #collect = globalThis.gc ?? borrowCollector();
  #live = 0;

  trim(): void {
    if (getHeapStatistics().used_heap_size < this.#live * GROWTH_BEFORE_COLLECTING) return;
    this.#collect();
    this.#live = getHeapStatistics().used_heap_size;
  }
}

/** The flag is switched off again, so that tests see no `gc`. */
function borrowCollector(): () => void {
  setFlagsFromString('--expose-gc');
  const collect = runInNewContext('gc') as () => void;
  setFlagsFromString('--no-expose-gc');
  return collect;
}

import { appendTo, getOrCreate } from '../../../common/maps';
import type { ModuleHits, TestCrediting, TestHits } from '../shared/recording';
import type { ProbedModule } from './probed-module';

interface ModuleCounters {
  module: ProbedModule;
  counters: Uint32Array;
  all: Buffer;
  byTest: Map<number, Buffer>;
  /**
   * The highest line of the compiled code that a stack trace has shown. It is Infinity once a function's text was read.
   */
  lineSeen: number;
}

/** The counters of the modules in one test file's sandbox. */
export class FileRecording implements TestCrediting {
  readonly #modules = new Map<string, ModuleCounters>();

  /** Returns a new array of counters for the module's probes. */
  add(module: ProbedModule): Uint32Array {
    const { variable, count } = module.insertions;
    const counters = new Uint32Array(count);
    this.#modules.set(variable, {
      module,
      counters,
      all: Buffer.alloc(Math.ceil(count / 8)),
      byTest: new Map(),
      lineSeen: 0,
    });
    return counters;
  }

  /** Notes that the test file has seen a module's code up to `line`. `variable` is the name of the module's counters. */
  seen(variable: string, line = Infinity): void {
    const counted = this.#modules.get(variable);
    if (counted) counted.lineSeen = Math.max(counted.lineSeen, line);
  }

  /**
   * Credits the hits since the last call to these tests, and resets the counters. This scans every counter twice per
   * test, so it does no further work for a module that has not run.
   */
  credit(tests: number[]): void {
    for (const { counters, all, byTest } of this.#modules.values()) {
      let probe = 0;
      while (probe < counters.length && counters[probe] === 0) probe++;
      if (probe === counters.length) continue;
      const credited = [
        all,
        ...tests.map((test) => getOrCreate(byTest, test, () => Buffer.alloc(all.length))),
      ];
      for (; probe < counters.length; probe++) {
        if (counters[probe] === 0) continue;
        for (const bits of credited) bits[probe >> 3] = (bits[probe >> 3] ?? 0) | (1 << (probe & 7));
      }
      counters.fill(0);
    }
  }

  get modules(): ProbedModule[] {
    return [...this.#modules.values()].map(({ module }) => module);
  }

  hits(): ModuleHits[] {
    this.credit([]);
    return [...this.#modules.values()].map(({ module, all, byTest, lineSeen }) => {
      const testsByBits = new Map<string, number[]>();
      for (const [test, bits] of byTest) appendTo(testsByBits, bits.toString('base64'), test);
      const hits: TestHits = [...testsByBits];
      const linesSeen = lineSeen > 0 ? module.sourceLinesUpTo(lineSeen) : undefined;
      return {
        id: module.id,
        all: all.toString('base64'),
        byTest: hits[0] && JSON.stringify(hits),
        linesSeen,
      };
    });
  }
}

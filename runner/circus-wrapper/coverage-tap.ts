import type { Circus } from '@jest/types';
import { getOrCreate } from '../../common/maps';
import type { Counters } from '../../session/run-plan';
import { RunningTests } from './running-tests';

interface FileCounters {
  s: Record<number, number>;
  f: Record<number, number>;
  b: Record<number, number[]>;
}

/** The global object on which code that Istanbul has instrumented keeps its counters. */
export interface CoveredGlobal {
  __coverage__?: Record<string, FileCounters>;
}

interface CounterReading {
  names: string[];
  values: number[];
}

/**
 * Finds the code that each test executes, by reading Istanbul's counters when the test starts and when it ends. Code
 * that runs while a module loads counts only for a test that loads the module.
 */
export class CoverageTap {
  readonly #readings = new Map<string, CounterReading>();
  readonly #running: RunningTests;
  readonly #reached = new Map<Circus.TestEntry, Map<string, Set<string>>>();

  constructor(
    private readonly global: CoveredGlobal,
    circusPath: string,
  ) {
    this.#running = new RunningTests(circusPath, (running) => this.#read(running));
  }

  handle(event: Circus.Event, state: Circus.State): void {
    this.#running.handle(event, state);
    if (event.name === 'test_skip' || event.name === 'test_todo') this.#reached.delete(event.test);
  }

  byTest(indexOf: (test: Circus.TestEntry) => number | undefined): Record<number, Counters> {
    const counters: Record<number, Counters> = {};
    for (const [test, files] of this.#reached) {
      const index = indexOf(test);
      if (index !== undefined)
        counters[index] = Object.fromEntries([...files].map(([file, names]) => [file, [...names]]));
    }
    return counters;
  }

  /**
   * Credits the running tests with each counter that has changed. This goes over every counter twice per test, so it
   * allocates nothing for a counter that has not changed.
   */
  #read(running: Circus.TestEntry[]): void {
    const coverage = this.global.__coverage__ ?? {};
    for (const file in coverage) {
      const counters = coverage[file] as FileCounters;
      const { names, values } = this.#readingOf(file, counters);
      let position = 0;
      const compare = (value: number) => {
        if (value !== values[position]) this.#credit(running, file, names[position] as string);
        values[position++] = value;
      };
      const { s, f, b } = counters;
      for (let id = 0, value; (value = s[id]) !== undefined; id++) compare(value);
      for (let id = 0, value; (value = f[id]) !== undefined; id++) compare(value);
      for (let id = 0, arms; (arms = b[id]); id++) arms.forEach(compare);
    }
  }

  #readingOf(file: string, { s, f, b }: FileCounters): CounterReading {
    let reading = this.#readings.get(file);
    if (!reading) {
      const names = [
        ...Object.keys(s).map((id) => `s${id}`),
        ...Object.keys(f).map((id) => `f${id}`),
        ...Object.entries(b).flatMap(([id, arms]) => arms.map((_, arm) => `b${id}.${arm}`)),
      ];
      this.#readings.set(file, (reading = { names, values: names.map(() => 0) }));
    }
    return reading;
  }

  #credit(running: Circus.TestEntry[], file: string, name: string): void {
    for (const test of running) {
      const files = getOrCreate(this.#reached, test, () => new Map());
      getOrCreate(files, file, () => new Set()).add(name);
    }
  }
}

import type { Circus } from '@jest/types';
import { createRequire } from 'node:module';
import type { Counters } from '../../session/agent-plan';
import { testsUnder } from './circus-tree';

interface FileCounters {
  s: Record<number, number>;
  f: Record<number, number>;
  b: Record<number, number[]>;
}

/** Where code that Istanbul has instrumented keeps its counters. */
export interface CoveredGlobal {
  __coverage__?: Record<string, FileCounters>;
}

interface Reading {
  names: string[];
  values: number[];
}

/**
 * Finds what each test reaches, by reading the counters as it starts and ends. Tests that run at the same time share
 * what is reached meanwhile, and code that runs as a module loads counts only for a test that loads it.
 */
export class CoverageTap {
  readonly #global: CoveredGlobal;
  /** Before Jest 30, all of a file's concurrent tests begin at once, ahead of their events. */
  readonly #startsConcurrentEarly: boolean;
  readonly #readings = new Map<string, Reading>();
  readonly #running = new Set<Circus.TestEntry>();
  readonly #reached = new Map<Circus.TestEntry, Map<string, Set<string>>>();

  constructor(global: CoveredGlobal, circusPath: string) {
    this.#global = global;
    const { version } = createRequire(circusPath)('jest-circus/package.json') as { version: string };
    this.#startsConcurrentEarly = Number.parseInt(version, 10) < 30;
  }

  handle(event: Circus.Event, state: Circus.State): void {
    if (event.name === 'run_start' && this.#startsConcurrentEarly) {
      this.#read();
      const early = testsUnder(state.rootDescribeBlock).filter(
        (test) => test.concurrent && test.mode !== 'skip',
      );
      for (const test of early) this.#running.add(test);
    } else if (event.name === 'test_start' && event.test.mode !== 'skip') {
      this.#read();
      this.#running.add(event.test);
    } else if (event.name === 'test_done') {
      this.#read();
      this.#running.delete(event.test);
    } else if (event.name === 'test_skip' || event.name === 'test_todo') {
      this.#running.delete(event.test);
      this.#reached.delete(event.test);
    }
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

  /** Runs twice per test over every counter, so it allocates nothing for a counter that has not changed. */
  #read(): void {
    const coverage = this.#global.__coverage__ ?? {};
    for (const file in coverage) {
      const counters = coverage[file] as FileCounters;
      const { names, values } = this.#readingOf(file, counters);
      let position = 0;
      const compare = (value: number) => {
        if (value !== values[position]) this.#credit(file, names[position] as string);
        values[position++] = value;
      };
      const { s, f, b } = counters;
      for (let id = 0, value; (value = s[id]) !== undefined; id++) compare(value);
      for (let id = 0, value; (value = f[id]) !== undefined; id++) compare(value);
      for (let id = 0, arms; (arms = b[id]); id++) arms.forEach(compare);
    }
  }

  #readingOf(file: string, { s, f, b }: FileCounters): Reading {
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

  #credit(file: string, name: string): void {
    for (const test of this.#running) {
      const files = this.#reached.get(test) ?? new Map<string, Set<string>>();
      this.#reached.set(test, files.set(file, (files.get(file) ?? new Set<string>()).add(name)));
    }
  }
}

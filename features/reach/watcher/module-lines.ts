/**
 * Combines what the test files of one project have reached in one module, and gives it by the lines of the module's
 * latest instrumented version. A run may have loaded an earlier version, so its hits are first moved to the matching
 * probes of the latest one.
 */
import { lineMoves } from '../../../common/line-moves';
import { appendTo, getOrCreate } from '../../../common/maps';
import type { FileResult, LineState, ReachingTest, TestResult } from '../../../protocol/messages';
import { testKey } from '../../../protocol/results';
import {
  type ProbeTable,
  type Probe,
  sameScopes,
  type InstrumentedModule,
  unpack,
} from '../shared/instrumented-module';
import { decodeBits, hasBit, type TestHits } from '../shared/recording';
import type { RecordedRun } from './recorded-runs';

/**
 * Returns, for each probe of an earlier version, its index in the latest version, or undefined if it has none. A probe
 * in an unchanged scope is matched by its place in that scope, and any other probe by its line. `probeTable` belongs to
 * `latest`.
 */
function probeMoves(
  earlier: InstrumentedModule,
  latest: InstrumentedModule,
  probeTable: ProbeTable,
): (number | undefined)[] {
  if (earlier.id === latest.id) return probeTable.probes.map((_, index) => index);
  const earlierTable = unpack(earlier.probeTable);
  const same = sameScopes(earlierTable, probeTable);
  const moves = lineMoves(earlier.source, latest.source);
  const byPlace = new Map(probeTable.probes.map(({ scope, place }, index) => [`${scope} ${place}`, index]));
  const byLine = new Map<string, number[]>();
  probeTable.probes.forEach(({ line, kind }, index) => appendTo(byLine, `${line} ${kind}`, index));
  // In a changed function, probes can be matched only by line. The tests that hit them are outdated anyway.
  const onSameLine = ({ line = 0, kind }: Probe) =>
    byLine.get(`${moves.get(line)?.line ?? 0} ${kind}`)?.shift();
  return earlierTable.probes.map((probe) => {
    const matchByLine = onSameLine(probe);
    return same.has(probe.scope) && probe.place !== undefined
      ? byPlace.get(`${same.get(probe.scope)} ${probe.place}`)
      : matchByLine;
  });
}

/** A group of tests in one file that hit the same probes. */
interface Visit {
  result: FileResult;
  tests: TestResult[];
  probes: number[];
  /**
   * True if the probes were hit while the module loaded, or in `afterAll`. `tests` then holds every test that ran in
   * the file.
   */
  isOutsideTests: boolean;
  isOutdated: boolean;
}

export class ModuleLines {
  readonly #probeTable: ProbeTable;
  readonly #moves = new Map<InstrumentedModule, (number | undefined)[]>();
  readonly #visits: Visit[] = [];
  /** True if a test file has run the module without probes, and so may have reached any line. */
  #hasUnprobedRun = false;

  constructor(private readonly instrumented: InstrumentedModule) {
    this.#probeTable = unpack(instrumented.probeTable);
  }

  /** Adds the runs of one test file. For each test, only the latest run that included it counts. */
  add(result: FileResult, runs: readonly RecordedRun[]): void {
    let remainingTests: Map<string, TestResult> | undefined;
    for (const run of runs.toReversed()) {
      const modules = run.modules.filter(({ instrumented }) => instrumented.path === this.instrumented.path);
      this.#hasUnprobedRun ||= modules.length === 0 && run.reads.includes(this.instrumented.path);
      if (modules.length === 0 && runs.length === 1) return;
      const known = (remainingTests ??= new Map(result.tests.map((test) => [testKey(test), test])));
      const tests = run.tests.map((ref) => {
        const test = ref && known.get(testKey(ref));
        if (test) known.delete(testKey(test));
        return test;
      });
      for (const { instrumented, all, byTest = '[]' } of modules) {
        const visit = (bits: string, indexes: number[], isOutsideTests: boolean) => {
          const probes = this.#currentProbes(instrumented, bits);
          if (isOutsideTests) probes.push(...this.#newConstantsSince(instrumented));
          const visitingTests = indexes.flatMap((index) => tests[index] ?? []);
          if (visitingTests.length > 0)
            this.#visits.push({
              result,
              tests: visitingTests,
              probes,
              isOutsideTests,
              isOutdated: run.isOutdated,
            });
        };
        const hits = JSON.parse(byTest) as TestHits;
        for (const [bits, indexes] of hits) visit(bits, indexes, false);
        const outside = decodeBits(all);
        for (const [bits] of hits)
          decodeBits(bits).forEach((byte, at) => (outside[at] = (outside[at] ?? 0) & ~byte));
        visit(Buffer.from(outside).toString('base64'), [...tests.keys()], true);
      }
    }
  }

  /**
   * Returns the state of each line that has probes:
   * - `failed` if a failing test hit one of the line's probes.
   * - Otherwise `passed` if a passing test hit one and all of them were hit, or `partial` if some were not hit.
   * - Otherwise `unreached`. The line is left out instead if any of its probes was hit, or if a test may have reached
   *   it without being recorded.
   *
   * `loaders` says how much is known about the test files that may load the module.
   */
  states(loaders: 'current' | 'outdated' | 'unknown'): LineState[] {
    const marks = this.#probeTable.probes.map(() => ({
      hit: false,
      passes: false,
      fails: false,
      outdated: false,
    }));
    for (const { tests, probes, isOutsideTests, isOutdated } of this.#visits) {
      const fails = tests.some(({ status }) => status === 'failed');
      // Code that ran for the whole file cannot be blamed for one test's failure, so it counts as neither passing nor
      // failing then.
      const passes = isOutsideTests ? !fails : tests.some(({ status }) => status === 'passed');
      const outdated = isOutdated || tests.some((test) => test.outdated);
      for (const mark of probes.flatMap((probe) => marks[probe] ?? [])) {
        mark.hit = true;
        mark.passes ||= passes;
        mark.fails ||= fails && !isOutsideTests;
        mark.outdated ||= outdated;
      }
    }
    return [...this.#probesByLine()].flatMap(([line, probes]): LineState | [] => {
      const lineMarks = probes.flatMap((probe) => marks[probe] ?? []);
      const some = (name: keyof (typeof marks)[number]) => lineMarks.some((mark) => mark[name]);
      const areAllHit = lineMarks.every(({ hit }) => hit);
      const state = some('fails')
        ? 'failed'
        : some('passes')
          ? areAllHit
            ? 'passed'
            : 'partial'
          : 'unreached';
      if (state === 'unreached' && (some('hit') || loaders === 'unknown' || this.#hasUnprobedRun)) return [];
      const mayBeReachedNow = loaders === 'outdated' && (state === 'unreached' || state === 'partial');
      return { line, state, outdated: some('outdated') || mayBeReachedNow || undefined };
    });
  }

  testsAt(line: number): ReachingTest[] {
    const wanted = new Set(this.#probesByLine().get(line) ?? this.#statementAround(line));
    const visits = this.#visits.filter(({ probes }) => probes.some((probe) => wanted.has(probe)));
    const withOwnVisit = new Set(visits.flatMap((visit) => (visit.isOutsideTests ? [] : visit.result)));
    return visits
      .filter(({ result, isOutsideTests }) => !isOutsideTests || !withOwnVisit.has(result))
      .flatMap(({ result: { file, project }, tests, isOutdated }) =>
        tests.map(({ titles, nth }) => ({ file, project, titles, nth, outdated: isOutdated || undefined })),
      );
  }

  /**
   * Groups the probes by line. If a line has probes inside a function, its top-level probes are left out. So a line
   * that declares a function counts as reached when the function is called, although the declaration runs as the module
   * loads.
   */
  #probesByLine(): Map<number, number[]> {
    const { probes } = this.#probeTable;
    const byLine = new Map<number, number[]>();
    probes.forEach(({ line }, probe) => line && appendTo(byLine, line, probe));
    for (const [line, all] of byLine) {
      const inFunctions = all.filter((probe) => probes[probe]?.scope !== 0);
      if (inFunctions.length > 0) byLine.set(line, inFunctions);
    }
    return byLine;
  }

  /**
   * Returns the probe of the innermost statement or function that spans the line. That is the last match, because a
   * probe comes after the probes of the statements that enclose it.
   */
  #statementAround(wanted: number): number[] {
    const probe = this.#probeTable.probes.findLastIndex(
      ({ kind, line = Infinity, endLine = 0 }) => kind !== 'branch' && line < wanted && wanted <= endLine,
    );
    return probe < 0 ? [] : [probe];
  }

  /**
   * Returns the probes of the private constants that were added since that version. Adding one outdates nothing, so it
   * counts as reached by every run that loaded the module.
   */
  #newConstantsSince(instrumented: InstrumentedModule): number[] {
    const known = new Set(this.#moves.get(instrumented));
    return this.#probeTable.probes.flatMap(({ place }, probe) =>
      place === undefined && !known.has(probe) ? probe : [],
    );
  }

  #currentProbes(instrumented: InstrumentedModule, bits: string): number[] {
    const moves = getOrCreate(this.#moves, instrumented, () =>
      probeMoves(instrumented, this.instrumented, this.#probeTable),
    );
    const bytes = decodeBits(bits);
    return moves.filter((moved, probe): moved is number => moved !== undefined && hasBit(bytes, probe));
  }
}

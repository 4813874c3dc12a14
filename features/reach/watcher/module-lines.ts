/** Puts together what the test files of one project have reached of one module, by the lines of its latest shape. */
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

/** For each probe of an earlier shape, its index in the latest, where it still has one. */
export function probeMoves(
  was: InstrumentedModule,
  is: InstrumentedModule,
  probeTable: ProbeTable,
): (number | undefined)[] {
  if (was.id === is.id) return probeTable.probes.map((_, index) => index);
  const before = unpack(was.probeTable);
  const same = sameScopes(before, probeTable);
  const moves = lineMoves(was.source, is.source);
  const byPlace = new Map(probeTable.probes.map(({ scope, place }, index) => [`${scope} ${place}`, index]));
  const byLine = new Map<string, number[]>();
  probeTable.probes.forEach(({ line, kind }, index) => appendTo(byLine, `${line} ${kind}`, index));
  // In a changed function, probes can be matched only by line. The tests that hit them are outdated anyway.
  const onSameLine = ({ line = 0, kind }: Probe) =>
    byLine.get(`${moves.get(line)?.line ?? 0} ${kind}`)?.shift();
  return before.probes.map((probe) => {
    const byText = onSameLine(probe);
    return same.has(probe.scope) && probe.place !== undefined
      ? byPlace.get(`${same.get(probe.scope)} ${probe.place}`)
      : byText;
  });
}

/** Tests of one file that hit the same probes. */
interface Visit {
  result: FileResult;
  tests: TestResult[];
  probes: number[];
  /** The probes were hit as the module loaded, or in `afterAll`. Then `tests` has all that ran in the file. */
  isOutsideTests: boolean;
  isOutdated: boolean;
}

export class ModuleLines {
  readonly #probeTable: ProbeTable;
  readonly #moves = new Map<InstrumentedModule, (number | undefined)[]>();
  readonly #visits: Visit[] = [];
  /** A test file has run the module without probes, so it may have reached any line. */
  #hasUnprobedRun = false;

  constructor(private readonly instrumented: InstrumentedModule) {
    this.#probeTable = unpack(instrumented.probeTable);
  }

  /** Adds one test file. Each test counts with the latest of the runs that it was in. */
  add(result: FileResult, runs: readonly RecordedRun[]): void {
    let unplaced: Map<string, TestResult> | undefined;
    for (const run of runs.toReversed()) {
      const modules = run.modules.filter(({ instrumented }) => instrumented.path === this.instrumented.path);
      this.#hasUnprobedRun ||= modules.length === 0 && run.reads.includes(this.instrumented.path);
      if (modules.length === 0 && runs.length === 1) return;
      const known = (unplaced ??= new Map(result.tests.map((test) => [testKey(test), test])));
      const tests = run.tests.map((ref) => {
        const test = ref && known.get(testKey(ref));
        if (test) known.delete(testKey(test));
        return test;
      });
      for (const { instrumented, all, byTest = '[]' } of modules) {
        const visit = (bits: string, indexes: number[], isOutsideTests: boolean) => {
          const probes = this.#currentProbes(instrumented, bits);
          if (isOutsideTests) probes.push(...this.#newConstantsSince(instrumented));
          const own = indexes.flatMap((index) => tests[index] ?? []);
          if (own.length > 0)
            this.#visits.push({ result, tests: own, probes, isOutsideTests, isOutdated: run.isOutdated });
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

  /** `loaders` says how much is known of the test files that may load the module. */
  states(loaders: 'current' | 'outdated' | 'unknown'): LineState[] {
    const marks = this.#probeTable.probes.map(() => ({
      hit: false,
      passes: false,
      fails: false,
      outdated: false,
    }));
    for (const { tests, probes, isOutsideTests, isOutdated } of this.#visits) {
      const fails = tests.some(({ status }) => status === 'failed');
      // Whether code that ran for a whole file has a part in one test's failure cannot be told.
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
      const own = probes.flatMap((probe) => marks[probe] ?? []);
      const some = (name: keyof (typeof marks)[number]) => own.some((mark) => mark[name]);
      const isWhole = own.every(({ hit }) => hit);
      const state = some('fails')
        ? 'failed'
        : some('passes')
          ? isWhole
            ? 'passed'
            : 'partial'
          : 'unreached';
      if (state === 'unreached' && (some('hit') || loaders === 'unknown' || this.#hasUnprobedRun)) return [];
      const isInDoubt = loaders === 'outdated' && (state === 'unreached' || state === 'partial');
      return { line, state, outdated: some('outdated') || isInDoubt || undefined };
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

  /** A line that declares a function stands for calling it, although the declaration itself runs as the module loads. */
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

  /** A probe comes after those of the statements around it. */
  #statementAround(wanted: number): number[] {
    const probe = this.#probeTable.probes.findLastIndex(
      ({ kind, line = Infinity, endLine = 0 }) => kind !== 'branch' && line < wanted && wanted <= endLine,
    );
    return probe < 0 ? [] : [probe];
  }

  /** A private constant that is added outdates nothing, and is reached by whoever has loaded the module. */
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

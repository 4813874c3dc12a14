/** Puts together what the test files of one project have reached of one module, by the lines of its latest shape. */
import { appendTo, getOrCreate } from '../../common/maps';
import type { FileResult, LineState, ReachingTest, TestResult } from '../../protocol/messages';
import { testKey } from '../../protocol/results';
import { decodeBits, hasBit, type TestHits } from '../../session/reach/recording';
import { type Layout, type Shape, unpack } from '../../session/reach/shape';
import { probeMoves } from './probe-moves';
import type { RecordedRun } from './recorded-runs';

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
  readonly #layout: Layout;
  readonly #moves = new Map<Shape, (number | undefined)[]>();
  readonly #visits: Visit[] = [];
  /** A test file has run the module without probes, so it may have reached any line. */
  #hasUnprobedRun = false;

  constructor(private readonly shape: Shape) {
    this.#layout = unpack(shape.layout);
  }

  /** Adds one test file. Each test counts with the latest of the runs that it was in. */
  add(result: FileResult, runs: readonly RecordedRun[]): void {
    let unplaced: Map<string, TestResult> | undefined;
    for (const run of runs.toReversed()) {
      const modules = run.modules.filter(({ shape }) => shape.path === this.shape.path);
      this.#hasUnprobedRun ||= modules.length === 0 && run.reads.includes(this.shape.path);
      if (modules.length === 0 && runs.length === 1) return;
      const known = (unplaced ??= new Map(result.tests.map((test) => [testKey(test), test])));
      const tests = run.tests.map((ref) => {
        const test = ref && known.get(testKey(ref));
        if (test) known.delete(testKey(test));
        return test;
      });
      for (const { shape, all, byTest = '[]' } of modules) {
        const visit = (bits: string, indexes: number[], isOutsideTests: boolean) => {
          const probes = this.#currentProbes(shape, bits);
          if (isOutsideTests) probes.push(...this.#newConstantsSince(shape));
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
    const marks = this.#layout.probes.map(() => ({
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
    const { probes } = this.#layout;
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
    const probe = this.#layout.probes.findLastIndex(
      ({ kind, line = Infinity, endLine = 0 }) => kind !== 'branch' && line < wanted && wanted <= endLine,
    );
    return probe < 0 ? [] : [probe];
  }

  /** A private constant that is added outdates nothing, and is reached by whoever has loaded the module. */
  #newConstantsSince(shape: Shape): number[] {
    const known = new Set(this.#moves.get(shape));
    return this.#layout.probes.flatMap(({ place }, probe) =>
      place === undefined && !known.has(probe) ? probe : [],
    );
  }

  #currentProbes(shape: Shape, bits: string): number[] {
    const moves = getOrCreate(this.#moves, shape, () => probeMoves(shape, this.shape, this.#layout));
    const bytes = decodeBits(bits);
    return moves.filter((moved, probe): moved is number => moved !== undefined && hasBit(bytes, probe));
  }
}

import { textOf } from '../common/folders';
import { toEditorPositions } from '../common/lines';
import { appendTo, getOrCreate } from '../common/maps';
import type { CoverageEvent, CoverageTestsEvent, FileResult, Reach, Spot } from '../protocol/messages';
import type { NotedFile } from '../session/results/translate';
import { type CoverageMap, type FileData, keysOf, locateCounters, spotsOf } from './istanbul';

/** One source file as one project has instrumented it, and which of its counters each test incremented. */
interface Instrumented {
  data: FileData;
  countersByTest: Map<number, string[]>;
}

/**
 * Turns a run's coverage into events. The totals are Jest's own, and the circus wrapper adds which test reached what.
 */
export class CoverageReport {
  readonly #tests: CoverageTestsEvent['tests'] = [];
  readonly #instrumented = new Map<string, Instrumented>();
  /**
   * The keys of the spots (statements, functions and branches) that each test reached, by source file and then by test.
   */
  readonly #reached = new Map<string, Map<number, string[]>>();

  add({ file, project, tests }: FileResult, { tether, coverage }: NotedFile): void {
    for (const [index, counters] of Object.entries(tether?.counters ?? {})) {
      const test = tests[Number(index)];
      if (!test) continue;
      const testIndex = this.#tests.push({ file, project, titles: test.titles, nth: test.nth }) - 1;
      for (const [source, names] of Object.entries(counters)) {
        const data = coverage?.[source] as FileData | undefined;
        if (!data) continue;
        const key = JSON.stringify([project, source]);
        // The data is copied, because Jest renumbers the counters when it merges other files' results into this object.
        const entry = getOrCreate(this.#instrumented, key, () => ({
          data: { ...data },
          countersByTest: new Map(),
        }));
        entry.countersByTest.set(testIndex, names);
      }
    }
  }

  async locate(): Promise<void> {
    for (const { data, countersByTest } of this.#instrumented.values()) {
      const places = await locateCounters(data);
      for (const [test, names] of countersByTest) {
        for (const place of names.map((name) => places.get(name))) {
          if (!place) continue;
          const byTest = getOrCreate(this.#reached, place.file, () => new Map());
          appendTo(byTest, test, place.key);
        }
      }
    }
  }

  *events(run: number, totals: unknown): Generator<CoverageTestsEvent | CoverageEvent> {
    const map = totals as CoverageMap | undefined;
    if (!map) return;
    if (this.#tests.length > 0) yield { type: 'coverage-tests', run, tests: this.#tests };
    for (const file of map.files()) {
      const spots = spotsOf(map.fileCoverageFor(file).data);
      const byTest = this.#reached.get(file);
      const reaches = byTest && groupReaches(byTest, keysOf(spots));
      yield { type: 'coverage', run, file, spots: onEditorLines(spots, textOf(file)), reaches };
    }
  }
}

function onEditorLines(spots: Spot[], text: string): Spot[] {
  const convert = toEditorPositions(text);
  return spots.map((spot) => {
    const end = convert({ line: spot.endLine, column: spot.endColumn ?? 1 });
    const branch = spot.branchAt && convert({ line: spot.branchAt[0], column: spot.branchAt[1] });
    const { line, column } = convert(spot);
    const branchAt: Spot['branchAt'] = branch && [branch.line, branch.column];
    return { ...spot, line, column, endLine: end.line, endColumn: spot.endColumn && end.column, branchAt };
  });
}

function groupReaches(byTest: Map<number, string[]>, keys: string[]): Reach[] {
  const indexOf = new Map(keys.map((key, index) => [key, index]));
  const reaches = new Map<string, Reach>();
  for (const [test, reached] of byTest) {
    const spots = [...new Set(reached.flatMap((key) => indexOf.get(key) ?? []))].sort((a, b) => a - b);
    getOrCreate(reaches, spots.join(), () => ({ tests: [], spots })).tests.push(test);
  }
  return [...reaches.values()];
}

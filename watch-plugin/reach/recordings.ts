/** What each test file of one project reached when it ran. It is kept in memory only. */
import { getOrCreate } from '../../common/maps';
import type { FileResult, TestRef } from '../../protocol/messages';
import { CLOCK_TICK_MS } from '../../session/freshness';
import type { ModuleHits, Recording } from '../../session/reach/recording';
import type { Shape } from '../../session/reach/shape';

export interface LoadedModule extends Omit<ModuleHits, 'id'> {
  shape: Shape;
}

export interface RecordedRun extends Omit<Recording, 'modules'> {
  startedAt: number;
  modules: LoadedModule[];
  /** By their index in the file. Undefined for one that did not run. */
  tests: (TestRef | undefined)[];
  /** No test was left out. */
  isWhole: boolean;
  isOutdated: boolean;
}

/** Clicks on single tests would otherwise pile up until the whole file runs again. */
const MOST_RUNS_OF_A_FILE = 20;

export class Recordings {
  /** The last run of the whole file, if there was one, and then the runs of some of its tests. */
  readonly #byTestFile = new Map<string, RecordedRun[]>();
  /** Most test files only load most of their modules, which hits the same probes every time. */
  readonly #onlyLoaded = new WeakMap<Shape, Map<string, LoadedModule>>();

  of(testFile: string): readonly RecordedRun[] {
    return this.#byTestFile.get(testFile) ?? [];
  }

  /** Whether all of the file's tests were recorded on the code as it is. */
  isCurrent(testFile: string): boolean {
    const runs = this.of(testFile);
    return runs[0]?.isWhole === true && !runs.some(({ isOutdated }) => isOutdated);
  }

  add(
    result: FileResult,
    recording: Recording,
    startedAt: number,
    shapeById: (id: string) => Shape | undefined,
  ): void {
    const modules = recording.modules.flatMap(({ id, ...hits }) => {
      const shape = shapeById(id);
      return shape ? this.#shared({ shape, ...hits }) : [];
    });
    const run: RecordedRun = {
      ...recording,
      startedAt,
      modules,
      tests: result.tests.map(({ titles, nth, status }) =>
        status === 'passed' || status === 'failed' ? { titles, nth } : undefined,
      ),
      isWhole: result.tests.every(({ status }) => status !== 'not-run'),
      // The shapes are gone if reach was switched off and on during the run.
      isOutdated: result.outdated === true || modules.length < recording.modules.length,
    };
    const runs = run.isWhole ? [run] : [...this.of(result.file), run];
    if (runs.length > MOST_RUNS_OF_A_FILE) {
      runs.splice(1, 1);
      // The verdicts of the run that was dropped may still stand.
      if (runs[0]) runs[0].isWhole = false;
    }
    this.#byTestFile.set(result.file, runs);
  }

  /** Takes over runs from other Recordings, whose results are still valid. */
  adopt(testFile: string, runs: readonly RecordedRun[]): void {
    this.#byTestFile.set(testFile, [...runs]);
  }

  outdate(testFile: string, changedAt = Infinity): void {
    for (const run of this.of(testFile)) run.isOutdated ||= changedAt + CLOCK_TICK_MS > run.startedAt;
  }

  keepOnly(testFiles: string[]): void {
    const kept = new Set(testFiles);
    for (const file of this.#byTestFile.keys()) if (!kept.has(file)) this.#byTestFile.delete(file);
  }

  #shared(module: LoadedModule): LoadedModule {
    if (module.byTest || module.linesSeen) return module;
    const known = getOrCreate(this.#onlyLoaded, module.shape, () => new Map());
    return getOrCreate(known, module.all, () => module);
  }
}

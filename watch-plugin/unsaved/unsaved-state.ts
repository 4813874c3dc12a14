import { getOrCreate } from '../../common/maps';
import type { FileRef, FileResult } from '../../protocol/messages';
import { fileKey, ResultStore } from '../../protocol/results';
import type { Shape } from '../../session/reach/shape';
import type { WatchedProject } from '../../session/watched-files';
import { type RecordedRun, Recordings } from '../reach/recordings';

interface FileRuns {
  result?: FileResult;
  runs: readonly RecordedRun[];
}

/** What is known of the tests on one client's unsaved text. It lasts until that client sends another text, or leaves. */
export class UnsavedState {
  readonly results = new ResultStore();
  /** By key: the test files whose verdicts on this text may differ from those on the disk's. */
  readonly affected = new Map<string, FileRef>();
  /** All that its runs have loaded or read. */
  readonly usedFiles = new Set<string>();
  /** The shapes of the texts that have compiled. */
  readonly shapes = new Map<WatchedProject, Shape[]>();
  /** A file has changed on disk since these results. */
  isOutdated = false;
  readonly #recordings = new Map<WatchedProject, Recordings>();

  /** `texts` are by path. */
  constructor(readonly texts: ReadonlyMap<string, string>) {}

  recordingsOf(project: WatchedProject): Recordings {
    return getOrCreate(this.#recordings, project, () => new Recordings());
  }

  runsOf(project: WatchedProject, testFile: string): readonly RecordedRun[] {
    return this.recordingsOf(project).of(testFile);
  }

  shapeOf(project: WatchedProject, path: string, source: string): Shape | undefined {
    const loaded = project.testPaths.flatMap((file) =>
      this.runsOf(project, file).flatMap(({ modules }) => modules.map(({ shape }) => shape)),
    );
    return [...(this.shapes.get(project) ?? []), ...loaded].find(
      (shape) => shape.path === path && shape.source === source.replace(/^#!.*/, ''),
    );
  }

  /** The result and runs of a test file that apply to this text, given those for the disk. */
  inPlaceOf(saved: FileRuns, project: WatchedProject, ref: FileRef): FileRuns {
    const runs = this.runsOf(project, ref.file);
    const outdated = (all: FileRuns['runs']) => all.map((run) => ({ ...run, isOutdated: true }));
    if (runs.length > 0)
      return { result: this.results.get(ref), runs: this.isOutdated ? outdated(runs) : runs };
    return this.affected.has(fileKey(ref)) ? { ...saved, runs: outdated(saved.runs) } : saved;
  }
}

/**
 * Holds what is known about the tests on one client's unsaved text. That knowledge comes from the records of runs on
 * the saved files and of the client's own runs, both judged against the unsaved text.
 */
import { textOf } from '../../../common/folders';
import { getOrCreate } from '../../../common/maps';
import type { FileRef, FileResult } from '../../../protocol/messages';
import { fileKey, ResultStore } from '../../../protocol/results';
import type { Session } from '../../../session/session';
import { type InstrumentedModule, withoutShebang } from '../../reach/shared/instrumented-module';
import { type RecordedRun, runsOf } from '../../reach/watcher/recorded-runs';
import type { ChangeTracker } from '../../records/watcher/change-tracker';
import type { KnownProject } from '../../records/watcher/inputs/world';
import { FileRecords } from '../../records/watcher/keeping/file-records';
import type { Judge } from '../../records/watcher/keeping/judge';
import type { TextForVerdicts } from '../shared/unsaved-text';

export interface FileRuns {
  result?: FileResult;
  runs: readonly RecordedRun[];
}

/** The state for one unsaved text. It lasts until the client sends another text or disconnects. */
export class UnsavedState {
  readonly texts: ReadonlyMap<string, string>;
  readonly results = new ResultStore();
  /** The test files whose results on this text may differ from their results on the saved files, by file key. */
  readonly affected = new Map<string, FileRef>();
  readonly judges = new Map<KnownProject, Judge>();
  /** Whether a file has changed on disk since these results were made. */
  isOutdated = false;
  readonly #files = new Map<string, FileRecords>();

  constructor(
    private readonly parts: { session: Session; changes: ChangeTracker },
    private readonly unsaved: TextForVerdicts,
  ) {
    this.texts = new Map(Object.entries(unsaved.texts));
  }

  /** Whether the unsaved text gives every importing file the same types as the saved files do. */
  get keepsTypes(): boolean {
    return [...this.judges].every(
      ([{ compilations }, { modules }]) => modules.revision === compilations.onDisk.revision,
    );
  }

  /**
   * Returns the records that may hold for this text. They come from runs on this text or on the client's earlier texts.
   */
  recordsOf(ref: FileRef): FileRecords {
    return getOrCreate(this.#files, fileKey(ref), () => new FileRecords(ref));
  }

  mentions(path: string): boolean {
    return [...this.#files.values()].some((file) => file.mentions(new Set([path])));
  }

  /** Works out which of the project's test files the text may change, and which results hold for it already. */
  async select(project: KnownProject, previousState?: UnsavedState): Promise<void> {
    const { changes } = this.parts;
    const judge = await changes.world.judgeUnder(project, this.unsaved);
    this.judges.set(project, judge);
    const edited = [...this.texts].flatMap(([path, text]) => (text === textOf(path) ? [] : path));
    const users = new Set(changes.testsThatUse(project, edited));
    const files = project.watched.testPaths.map((path) => {
      const ref = changes.refOf(project, path);
      const saved = changes.keeper.of(ref);
      const own = previousState?.recordsOf(ref).records.filter(({ isEstimated }) => !isEstimated) ?? [];
      return { ref, saved, own, earlier: saved?.records.filter(({ isEstimated }) => !isEstimated) ?? [] };
    });
    await judge.settle(files.flatMap(({ saved, own }) => [saved?.shown ?? [], own]));
    for (const { ref, saved, own, earlier } of files) {
      const isAffected =
        saved?.shown.some((record) => !judge.isCurrent(record)) || (!saved?.whole && users.has(ref.file));
      if (isAffected) this.affected.set(fileKey(ref), ref);
      // The user may have changed the text back to a version that was saved earlier, whose record then holds again.
      const revived = isAffected
        ? earlier.filter((record) => record.isWhole && !own.includes(record) && judge.isCurrent(record))
        : [];
      const file = this.recordsOf(ref);
      file.records = [...own, ...revived.slice(0, 1)];
      file.shown = judge.currentRecordsAmong(file.records);
      for (const { result } of file.shown.toReversed())
        if (result) this.results.apply({ type: 'file-result', ...result });
    }
  }

  /**
   * Compiles the texts that are not compiled yet, so that their lines are known and a run finds them in the cache
   * folder.
   */
  async compileTexts({ withTestFiles }: { withTestFiles: boolean }): Promise<void> {
    for (const [{ watched, compilations }, { modules, view }] of this.judges) {
      const wanted = [...this.texts.keys()].flatMap((name) => {
        const probed = [...this.parts.session.reach.versionsOf(watched.config, name).keys()];
        // A test file has no instrumented module of its own. It is usually transformed with the same options as its
        // modules.
        const ofTestFile =
          withTestFiles && watched.testPaths.includes(name) ? [compilations.options ?? []].flat() : [];
        return (probed.length > 0 ? probed : ofTestFile).map((options) => ({ name, options }));
      });
      await modules.ask(
        wanted.filter((module) => !modules.get(module, view.file({ aspect: 'content', ...module }))),
      );
    }
  }

  runsOf(ref: FileRef): readonly RecordedRun[] {
    return runsOf(this.recordsOf(ref));
  }

  instrument(project: KnownProject, path: string, source: string): InstrumentedModule | undefined {
    const { modules, view } = this.judges.get(project) ?? {};
    const compiled = [...this.parts.session.reach.versionsOf(project.watched.config, path).keys()].flatMap(
      (options) =>
        modules?.get({ name: path, options }, view?.file({ aspect: 'content', name: path }) ?? '')
          ?.instrumented ?? [],
    );
    const loaded = project.watched.testPaths.flatMap((file) =>
      this.runsOf(this.parts.changes.refOf(project, file)).flatMap(({ modules }) =>
        modules.map(({ instrumented }) => instrumented),
      ),
    );
    return [...compiled, ...loaded].find(
      (instrumented) => instrumented.path === path && instrumented.source === withoutShebang(source),
    );
  }

  /**
   * Returns the result and the runs of a test file that apply to this text. `saved` has those for the files on disk.
   */
  runsForText(saved: FileRuns, ref: FileRef): FileRuns {
    const runs = this.recordsOf(ref).shown.length > 0 ? this.runsOf(ref) : [];
    const outdated = (all: FileRuns['runs']) => all.map((run) => ({ ...run, isOutdated: true }));
    if (runs.length > 0)
      return { result: this.results.get(ref), runs: this.isOutdated ? outdated(runs) : runs };
    return this.affected.has(fileKey(ref)) ? { ...saved, runs: outdated(saved.runs) } : saved;
  }
}

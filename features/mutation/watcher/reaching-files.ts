/** Finds the test files that may reach a mutant, from their records. If in doubt, a file counts as reaching it. */
import { getOrCreate } from '../../../common/maps';
import type { FileRef } from '../../../protocol/messages';
import type { Session } from '../../../session/session';
import { unpack, withoutShebang } from '../../reach/shared/instrumented-module';
import { ModuleLines } from '../../reach/watcher/module-lines';
import { areCurrent, runsOf } from '../../reach/watcher/recorded-runs';
import type { ChangeTracker } from '../../records/watcher/change-tracker';
import type { KnownProject } from '../../records/watcher/inputs/world';
import type { PlannedMutant } from './planning/mutants';

export class ReachingFiles {
  /** True if a test file that uses the source starts a process, which would run it without the mutants. */
  readonly mayRunUnseen: boolean;
  readonly #loaders: FileRef[];
  /** The paths of the test files whose records do not show which functions of the source they enter. */
  readonly #unknown = new Set<string>();
  readonly #lines?: ModuleLines;
  readonly #countsByLine = new Map<number, Map<string, number>>();

  constructor(
    { session, changes }: { session: Session; changes: ChangeTracker },
    project: KnownProject,
    { file, saved }: { file: string; saved: string },
  ) {
    const versions = [...session.reach.versionsOf(project.watched.config, file).values()];
    const module = versions.find(({ source }) => source === withoutShebang(saved));
    if (module && unpack(module.probeTable).probes.some(({ line }) => line))
      this.#lines = new ModuleLines(module);
    const users = changes.testsThatUse(project, [file]).map((path) => {
      const ref = changes.refOf(project, path);
      return { ref, runs: runsOf(changes.keeper.of(ref)), result: session.results.get(ref) };
    });
    this.mayRunUnseen = users.some(({ runs }) => runs.some(({ startsProcesses }) => startsProcesses));
    this.#loaders = users.flatMap(({ ref, runs, result }) => {
      // A file that does not load without a mutant cannot notice one.
      if (result?.error && result.tests.length === 0) return [];
      const isKnown = result && areCurrent(runs) && !runs.some(({ reads }) => reads.includes(file));
      if (!isKnown) this.#unknown.add(ref.file);
      else if (!runs.some(({ modules }) => modules.some(({ instrumented }) => instrumented.path === file)))
        return [];
      else this.#lines?.add(result, runs);
      return ref;
    });
  }

  /** Returns the files that enter the function around the mutant, each with the number of its tests at the mutant's line. */
  of({ functionLine, shown: { line } }: PlannedMutant): { ref: FileRef; testCount: number }[] {
    const entering = new Set(this.#unknown);
    for (let each = functionLine ?? Infinity; each <= Math.max(line, functionLine ?? 0); each++)
      for (const file of this.#countsAt(each).keys()) entering.add(file);
    return this.#loaders
      .filter(({ file }) => !functionLine || !this.#lines || entering.has(file))
      .map((ref) => ({ ref, testCount: this.#countsAt(line).get(ref.file) ?? 0 }));
  }

  #countsAt(line: number): Map<string, number> {
    return getOrCreate(this.#countsByLine, line, () => {
      const counts = new Map<string, number>();
      for (const { file } of this.#lines?.testsAt(line) ?? []) counts.set(file, (counts.get(file) ?? 0) + 1);
      return counts;
    });
  }
}

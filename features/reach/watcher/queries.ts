/** Answers the queries `lines` and `reach`, for a file on disk or for its unsaved text. */
import { readIfPresent, textOf } from '../../../common/folders';
import { SOURCE_FILE } from '../../../common/jest-files';
import { lineMoves } from '../../../common/line-moves';
import { mergeLineStates } from '../../../protocol/line-states';
import type { LineState, ReachingTest, ReachQuery } from '../../../protocol/messages';
import { realPath } from '../../../protocol/paths';
import type { AnswerTo } from '../../../protocol/replies';
import { refusal } from '../../../session/commands/replies';
import type { Session } from '../../../session/session';
import type { ChangeTracker } from '../../records/watcher/change-tracker';
import type { KnownProject } from '../../records/watcher/inputs/world';
import type { FileRuns, UnsavedState } from '../../unsaved/watcher/unsaved-state';
import { type InstrumentedModule, withoutShebang } from '../shared/instrumented-module';
import { incompleteReachWarnings, TEST_FILES_HAVE_NO_STATES } from './doubts';
import { ModuleLines } from './module-lines';
import { runsOf } from './recorded-runs';

type Loader = FileRuns & { file: string };

interface KnownLines {
  instrumented: InstrumentedModule;
  lines: ModuleLines;
  /** Maps the lines of the last text that compiled to the lines of the text that was asked about. */
  moves: ReturnType<typeof lineMoves>;
  /** True if the last text that compiled differs from the text that was asked about. */
  isBehind: boolean;
  loaders: Parameters<ModuleLines['states']>[0];
}

export class ReachQueries {
  constructor(
    private readonly session: Session,
    private readonly changes: ChangeTracker,
  ) {}

  /** With `unsaved`, the answer is about the unsaved text instead of the file on disk. */
  answer<Query extends ReachQuery>(query: Query, unsaved?: UnsavedState): Promise<AnswerTo<Query['type']>>;
  async answer(query: ReachQuery, unsaved?: UnsavedState): Promise<AnswerTo<ReachQuery['type']>> {
    await this.session.lookAtDisk();
    const path = realPath(query.file);
    const source = unsaved?.texts.get(path) ?? readIfPresent(path);
    if (source === undefined)
      throw refusal('no-match', `There is no file ${query.file}. Check its spelling.`);
    const { projects } = this.changes.world;
    if (projects.some(({ watched }) => watched.testPaths.includes(path)))
      return {
        ...(query.type === 'lines' ? { lines: [] } : { tests: [] }),
        warnings: [TEST_FILES_HAVE_NO_STATES],
      };
    const candidates = projects.map((project) => ({
      project,
      loaders: this.#loadersIn(project, path, unsaved),
    }));
    const users = candidates.filter(({ loaders }) => loaders.length > 0);
    const owners =
      users.length > 0
        ? users
        : candidates.filter(({ project }) => project.watched.haste?.hasteFS.exists(path)).slice(0, 1);
    const knownByProject = await Promise.all(
      owners.map(async ({ project, loaders }) => {
        const instrumented =
          unsaved?.instrument(project, path, source) ?? (await this.#moduleOnDisk(project, path));
        return instrumented && knownLinesOf(instrumented, source, loaders);
      }),
    );
    const { rootDir } = this.session.hello;
    const doubts = owners.flatMap(({ loaders }, nth) =>
      incompleteReachWarnings({ path, instrumented: knownByProject[nth]?.instrumented, loaders, rootDir }),
    );
    const warnings = doubts.length > 0 ? [...new Set(doubts)] : undefined;
    if (query.type === 'lines')
      return { lines: mergeLineStates(knownByProject.map((each) => (each ? statesOf(each) : []))), warnings };
    return { tests: knownByProject.flatMap((each) => (each ? testsAt(each, query.line) : [])), warnings };
  }

  /** Returns the test files that may load the module, each with its result and its recorded runs. */
  #loadersIn(project: KnownProject, path: string, unsaved?: UnsavedState): Loader[] {
    const dependents = new Set(this.changes.testsThatUse(project, [path]));
    return project.watched.testPaths.flatMap((file) => {
      const ref = this.changes.refOf(project, file);
      if (!dependents.has(file) && !unsaved?.recordsOf(ref).mentions(new Set([path]))) return [];
      const saved = { result: this.session.results.get(ref), runs: runsOf(this.changes.keeper.of(ref)) };
      return { file, ...(unsaved?.runsForText(saved, ref) ?? saved) };
    });
  }

  /**
   * Returns the instrumented module for the last text on disk that compiled. A module that no test has loaded is
   * compiled too. All of it is unreached, but only its compiled code can tell which lines have a state.
   */
  async #moduleOnDisk(project: KnownProject, path: string): Promise<InstrumentedModule | undefined> {
    const instrumentedModules = () => [
      ...this.session.reach.versionsOf(project.watched.config, path).values(),
    ];
    const [known] = instrumentedModules();
    if (known?.source === withoutShebang(textOf(path))) return known;
    const options = known?.options ?? this.#optionsForUnloaded(project, path);
    if (options) await project.compilations.onDisk.ask([{ name: path, options }], true);
    return instrumentedModules()[0];
  }

  #optionsForUnloaded(project: KnownProject, path: string): string | undefined {
    const runs = this.changes.keeper.filesIn(project).flatMap(runsOf);
    const mayRunUnseen = runs.some(({ reads, startsProcesses }) => startsProcesses || reads.includes(path));
    if (mayRunUnseen || !SOURCE_FILE.test(path) || !this.changes.world.isOnlyModule(project, path))
      return undefined;
    const loaded = runs.find(({ modules }) => modules[0])?.modules[0];
    return loaded?.instrumented.options ?? (runs[0] && project.compilations.options);
  }
}

function knownLinesOf(instrumented: InstrumentedModule, source: string, testFiles: Loader[]): KnownLines {
  const lines = new ModuleLines(instrumented);
  let loaders: KnownLines['loaders'] = 'current';
  for (const { result, runs } of testFiles) {
    if (result) lines.add(result, runs);
    if (!runs[0]?.isWhole) loaders = 'unknown';
    else if (loaders === 'current' && runs.some(({ isOutdated }) => isOutdated)) loaders = 'outdated';
  }
  const isBehind = withoutShebang(instrumented.source) !== withoutShebang(source);
  return { instrumented, lines, moves: lineMoves(instrumented.source, source), isBehind, loaders };
}

function statesOf({ lines, moves, isBehind, loaders }: KnownLines): LineState[] {
  return lines.states(loaders).flatMap(({ line, state, outdated }) => {
    const moved = moves.get(line);
    return moved ? { line: moved.line, state, outdated: outdated ?? (isBehind || undefined) } : [];
  });
}

function testsAt({ lines, moves }: KnownLines, line: number): ReachingTest[] {
  const [compiledLine] = [...moves].find(([, moved]) => moved.line === line) ?? [];
  return compiledLine === undefined ? [] : lines.testsAt(compiledLine);
}

/** Answers `lines` and `reach`, for a file as it is on disk. */
import { readIfPresent, textOf } from '../../common/folders';
import { lineMoves } from '../../common/line-moves';
import { mergeLineStates } from '../../protocol/line-states';
import type { LineState, ReachingTest, ReachQuery, Reply } from '../../protocol/messages';
import { realPath } from '../../protocol/paths';
import type { Shape } from '../../session/reach/shape';
import type { Session } from '../../session/session';
import type { WatchedProject } from '../../session/watched-files';
import type { ChangeTracker } from '../change-tracker';
import { refusal } from '../replies';
import type { UnsavedState } from '../unsaved/unsaved-state';
import { doubtsAbout, TEST_FILES_HAVE_NO_STATES } from './doubts';
import { ModuleLines } from './module-lines';

const SCRIPT = /(?<!\.d)\.[cm]?[jt]sx?$/;

interface KnownLines {
  shape: Shape;
  lines: ModuleLines;
  /** From the lines of the last text that compiled to those on disk. */
  moves: ReturnType<typeof lineMoves>;
  isBehind: boolean;
  loaders: Parameters<ModuleLines['states']>[0];
}

export class ReachQueries {
  constructor(
    private readonly session: Session,
    private readonly changes: ChangeTracker,
  ) {}

  /** With `unsaved`, the answer is for its text. */
  async answer(
    query: ReachQuery,
    unsaved?: UnsavedState,
  ): Promise<Pick<Reply, 'lines' | 'tests' | 'warnings'>> {
    await this.session.pendingChanges;
    const path = realPath(query.file);
    const source = unsaved?.texts.get(path) ?? readIfPresent(path);
    if (source === undefined)
      throw refusal('no-match', `There is no file ${query.file}. Check its spelling.`);
    const projects = this.session.watchedFiles?.projects ?? [];
    const users = projects.filter((project) => this.#loadersIn(project, path, unsaved).length > 0);
    const owners =
      users.length > 0 ? users : projects.filter(({ haste }) => haste?.hasteFS.exists(path)).slice(0, 1);
    const isTestFile = projects.some(({ testPaths }) => testPaths.includes(path));
    const all = isTestFile
      ? []
      : await Promise.all(owners.map((each) => this.#knownIn(each, path, source, unsaved)));
    const doubts = isTestFile
      ? [TEST_FILES_HAVE_NO_STATES]
      : owners.flatMap((project, nth) => this.#doubtsIn(project, path, all[nth], unsaved));
    const warnings = doubts.length > 0 ? [...new Set(doubts)] : undefined;
    if (query.type === 'lines')
      return { lines: mergeLineStates(all.map((each) => (each ? statesOf(each) : []))), warnings };
    return { tests: all.flatMap((each) => (each ? testsAt(each, query.line) : [])), warnings };
  }

  #doubtsIn(
    project: WatchedProject,
    path: string,
    known: KnownLines | undefined,
    unsaved?: UnsavedState,
  ): string[] {
    const loaders = this.#loadersIn(project, path, unsaved).map((file) => ({
      file,
      ...this.#knownOf(project, file, unsaved),
    }));
    return doubtsAbout({ path, shape: known?.shape, loaders, rootDir: this.session.hello.rootDir });
  }

  #knownOf(project: WatchedProject, testFile: string, unsaved?: UnsavedState) {
    const ref = this.session.projectNames.refOf(project.config, testFile);
    const saved = {
      result: this.session.results.get(ref),
      runs: this.changes.reachOf(project).recordings.of(testFile),
    };
    return unsaved?.inPlaceOf(saved, project, ref) ?? saved;
  }

  #loadersIn(project: WatchedProject, path: string, unsaved?: UnsavedState): string[] {
    const { recordings } = this.changes.reachOf(project);
    const dependents = new Set(this.changes.dependenciesOf(project).testsThatUse([path]));
    const hasLoaded = (file: string) =>
      [...recordings.of(file), ...(unsaved?.runsOf(project, file) ?? [])].some(({ modules }) =>
        modules.some(({ shape }) => shape.path === path),
      );
    return project.testPaths.filter((file) => dependents.has(file) || hasLoaded(file));
  }

  async #knownIn(
    project: WatchedProject,
    path: string,
    source: string,
    unsaved?: UnsavedState,
  ): Promise<KnownLines | undefined> {
    const { reach } = this.session;
    const [onDisk] = reach.moduleAt(project.config, path).shapes.values();
    const shape =
      unsaved?.shapeOf(project, path, source) ??
      onDisk ??
      (await this.#shapeOfUnloaded(project, path, textOf(path)));
    if (!shape) return undefined;
    const lines = new ModuleLines(shape);
    let loaders: KnownLines['loaders'] = 'current';
    for (const file of this.#loadersIn(project, path, unsaved)) {
      const { result, runs } = this.#knownOf(project, file, unsaved);
      if (result) lines.add(result, runs);
      if (!runs[0]?.isWhole) loaders = 'unknown';
      else if (loaders === 'current' && runs.some(({ isOutdated }) => isOutdated)) loaders = 'outdated';
    }
    const moves = lineMoves(shape.source, source);
    // Jest takes away a shebang.
    const isBehind = shape.source.replace(/^#!.*/, '') !== source.replace(/^#!.*/, '');
    return { shape, lines, moves, isBehind, loaders };
  }

  /** A module that no test has loaded is unreached throughout, but only its code can tell which lines have a state. */
  async #shapeOfUnloaded(project: WatchedProject, path: string, source: string): Promise<Shape | undefined> {
    const { recordings } = this.changes.reachOf(project);
    const runs = project.testPaths.flatMap((file) => recordings.of(file));
    const options = runs.find(({ modules }) => modules[0])?.modules[0]?.shape.options;
    const mayRunUnseen = runs.some(({ reads, startsProcesses }) => startsProcesses || reads.includes(path));
    if (!options || mayRunUnseen || !SCRIPT.test(path) || !this.changes.reachOf(project).isOnlyModule(path))
      return;
    const { config } = project;
    const { reach } = this.session;
    const [shape] = (await reach.recompile?.({ config, path, source, options: [options] }))?.shapes ?? [];
    return shape && reach.add(config, shape);
  }
}

function statesOf({ lines, moves, isBehind, loaders }: KnownLines): LineState[] {
  return lines.states(loaders).flatMap(({ line, state, outdated }) => {
    const moved = moves.get(line);
    return moved ? { line: moved.line, state, outdated: outdated ?? (isBehind || undefined) } : [];
  });
}

function testsAt({ lines, moves }: KnownLines, line: number): ReachingTest[] {
  const [was] = [...moves].find(([, moved]) => moved.line === line) ?? [];
  return was === undefined ? [] : lines.testsAt(was);
}

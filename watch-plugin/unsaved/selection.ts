/** Works out which test files a text may change, and which results of the client's last text still hold. */
import { textOf } from '../../common/folders';
import { fileKey } from '../../protocol/results';
import type { Recompiled } from '../../session/reach/reach';
import type { Session } from '../../session/session';
import type { UnsavedText } from '../../session/unsaved';
import type { WatchedProject } from '../../session/watched-files';
import type { ChangeTracker } from '../change-tracker';
import { ModuleEdit } from '../reach/edit';
import type { RecordedRun } from '../reach/recordings';
import { UnsavedState } from './unsaved-state';

export class UnsavedSelection {
  readonly state: UnsavedState;
  /** Whether every importer sees the types that it sees on disk. */
  keepsTypes = true;
  readonly #last?: UnsavedState;
  readonly #unimportedTestFiles: [WatchedProject, path: string][] = [];

  constructor(
    private readonly session: Session,
    private readonly changes: ChangeTracker,
    private readonly unsaved: UnsavedText,
    last?: UnsavedState,
  ) {
    this.state = new UnsavedState(new Map(Object.entries(unsaved.texts)));
    this.#last = last?.isOutdated ? undefined : last;
  }

  async addProject(project: WatchedProject): Promise<void> {
    const { state, session } = this;
    const lastTexts = this.#last?.texts ?? new Map<string, string>();
    const invalidators: ((file: string, runs: readonly RecordedRun[]) => boolean)[] = [];
    for (const path of new Set([...state.texts.keys(), ...lastTexts.keys()])) {
      const onDisk = textOf(path);
      const [last, text] = [lastTexts.get(path) ?? onDisk, state.texts.get(path) ?? onDisk];
      const users = this.changes.dependenciesOf(project).testsThatUse([path]);
      // Most often nothing imports a test file, and compiling it here would only put off its run.
      const isUnimportedTestFile = users.length === 1 && users[0] === path;
      if (isUnimportedTestFile && text !== last && text !== onDisk)
        this.#unimportedTestFiles.push([project, path]);
      const compiled = isUnimportedTestFile
        ? undefined
        : await this.#recompile(project, path, text, [onDisk, last]);
      state.shapes.set(project, [...(state.shapes.get(project) ?? []), ...(compiled?.shapes ?? [])]);
      for (const shape of compiled?.shapes ?? []) session.reach.unsavedShapes.set(shape.id, shape);
      const edit = compiled && new ModuleEdit(path, compiled.shapes);
      if (text !== onDisk) {
        this.keepsTypes &&= isUnimportedTestFile || compiled?.keepsTypes === true;
        this.#affect(project, path, users, compiled?.keepsTypes ? edit : undefined);
      }
      if (text === last || !this.#last) continue;
      if (isUnimportedTestFile)
        invalidators.push((file, runs) => file === path || runs.some((run) => isTouched(run, path)));
      else if (!edit || !compiled?.alsoKeepsTypes) invalidators.push(() => true);
      else invalidators.push((file, runs) => file === path || runs.some((run) => isInvalidated(run, edit)));
    }
    this.#keepResults(project, (file, runs) =>
      invalidators.some((invalidates) => runs.length === 0 || invalidates(file, runs)),
    );
  }

  /** Compiles edited test files during the pause in typing. The run then finds them in the cache folder. */
  async compileTestFiles(): Promise<void> {
    for (const [project, path] of this.#unimportedTestFiles) {
      const source = this.unsaved.texts[path] ?? '';
      const runs = [
        ...this.changes.reachOf(project).recordings.of(path),
        ...(this.#last?.runsOf(project, path) ?? []),
      ];
      // A test file has no shape of its own, and is most often transformed as its modules are.
      const options = runs.flatMap(({ modules }) => modules.map(({ shape }) => shape.options)).slice(0, 1);
      const request = {
        config: project.config,
        path,
        source,
        before: source,
        options,
        unsaved: this.unsaved,
      };
      if (this.keepsTypes && options.length > 0) await this.session.reach.recompile?.(request);
    }
  }

  /** Without `edit`, the verdicts of every test file that depends on the module may change. */
  #affect(project: WatchedProject, path: string, users: string[], edit?: ModuleEdit): void {
    const reach = this.changes.reachOf(project);
    const loaders = edit ? [] : reach.testsReachedBy(new ModuleEdit(path, []), new Set());
    const readers = project.testPaths.filter((file) =>
      reach.recordings.of(file).some(({ reads }) => reads.includes(path)),
    );
    const own = project.testPaths.includes(path) ? [path] : [];
    for (const file of [
      ...(edit ? reach.testsReachedBy(edit, new Set(users)) : users),
      ...loaders,
      ...readers,
      ...own,
    ]) {
      const ref = this.session.projectNames.refOf(project.config, file);
      this.state.affected.set(fileKey(ref), ref);
    }
  }

  #keepResults(
    project: WatchedProject,
    isInvalidated: (file: string, runs: readonly RecordedRun[]) => boolean,
  ): void {
    const last = this.#last;
    if (!last) return;
    for (const file of last.usedFiles) this.state.usedFiles.add(file);
    for (const file of project.testPaths) {
      const result = last.results.get(this.session.projectNames.refOf(project.config, file));
      const runs = last.runsOf(project, file);
      if (!result || isInvalidated(file, runs)) continue;
      this.state.results.apply({ type: 'file-result', ...result });
      this.state.recordingsOf(project).adopt(file, runs);
    }
  }

  /** Undefined where the text does not compile, or reach is off. */
  async #recompile(
    project: WatchedProject,
    path: string,
    source: string,
    [before, also]: [onDisk: string, last: string],
  ): Promise<Recompiled | undefined> {
    const { reach } = this.session;
    const { config } = project;
    if (!reach.isRecording) return undefined;
    const loaded = project.testPaths
      .flatMap((file) => this.#last?.runsOf(project, file) ?? [])
      .flatMap(({ modules }) => modules.flatMap(({ shape }) => (shape.path === path ? shape.options : [])));
    const options = [...new Set([...reach.moduleAt(config, path).shapes.keys(), ...loaded])];
    return reach.recompile?.({ config, path, source, before, also, options, unsaved: this.unsaved });
  }
}

const isTouched = ({ reads, modules }: RecordedRun, path: string): boolean =>
  reads.includes(path) || modules.some(({ shape }) => shape.path === path);

const isInvalidated = (run: RecordedRun, edit: ModuleEdit): boolean =>
  run.isOutdated || run.reads.includes(edit.path) || edit.reaches(run);

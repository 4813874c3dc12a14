/**
 * Gathers what Jest's main process knows about everything that a result may depend on: the disk, resolutions, compiled
 * code and environment variables. It also builds the views in which records are judged.
 */
import type { Config } from '@jest/types';
import { isInNodeModules, textOf } from '../../../../common/folders';
import { getOrCreate } from '../../../../common/maps';
import { formatFolderIn, storeFolderOf } from '../../../../common/store-folder';
import { projectId } from '../../../../session/project-name';
import type { Session } from '../../../../session/session';
import type { WatchedFiles, WatchedProject } from '../../../../session/watched-files';
import type { TextForVerdicts } from '../../../unsaved/shared/unsaved-text';
import { digestOf } from '../../observer/fingerprints';
import { type Places, placesAround } from '../../observer/uses';
import type { Scope, TestRecord } from '../../shared/inputs';
import type { Verdict } from '../../shared/is-current';
import { Judge } from '../keeping/judge';
import { Compilations, type CompiledModules } from './compilations';
import { CompilerInputs } from './compiler-inputs';
import { DependencyGraph } from './dependency-graph';
import { Disk, type DiskChange } from './disk';
import { FolderWatcher, FollowedPaths } from './folder-watcher';
import { GlobalSetups } from './global-setups';
import { MissedFiles } from './missed-files';
import { ProcessInputs } from './process-inputs';
import { ProjectTree } from './project-tree';
import { Resolutions } from './resolutions';
import { SetupInputs } from './setup-inputs';
import { Variables } from './variables';

export interface KnownProject {
  watched: WatchedProject;
  graph: DependencyGraph;
  resolutions: Resolutions;
  compilations: Compilations;
  missedFiles: MissedFiles;
}

export class World {
  readonly disk = new Disk();
  readonly places: Places;
  readonly followed: FollowedPaths;
  readonly tree: ProjectTree;
  readonly processInputs: ProcessInputs;
  readonly globalSetups: GlobalSetups;
  readonly compilerInputs: CompilerInputs;
  readonly projects: KnownProject[];
  readonly setupInputs: SetupInputs;
  variables: Variables;
  /**
   * The verdicts on installed packages are kept from one look at the disk to the next, because those packages make up
   * most of the inputs and seldom change.
   */
  readonly #installedVerdicts = new Map<
    KnownProject,
    { version: number; verdicts: WeakMap<Scope, Verdict> }
  >();

  /** `onEvent` is called with a path that may have changed. */
  constructor(
    session: Session,
    watchedFiles: WatchedFiles,
    config: Config.GlobalConfig,
    onEvent: (path: string) => void,
  ) {
    const { disk } = this;
    const configs = watchedFiles.projects.map((project) => project.config);
    const caches = [...new Set(configs.map(({ cacheDirectory }) => cacheDirectory))];
    this.places = placesAround(config.rootDir, caches);
    this.variables = new Variables({ ...process.env }, this.places.root);
    const watcher = new FolderWatcher(onEvent, (file) => this.isWatchedByJest(file));
    const followed = (this.followed = new FollowedPaths(disk, watcher, this.places.root));
    this.projects = watchedFiles.projects.map((watched) => {
      const onFile = (file: string) =>
        void (watched.haste?.hasteFS.exists(file) || followed.add('stamp', file));
      const graph = new DependencyGraph(watched, onFile);
      const resolutions = new Resolutions(watched, graph, followed);
      const compilations = new Compilations({ session, config: watched.config, disk });
      const missedFiles = new MissedFiles(watched, watchedFiles, disk, (folder) =>
        resolutions.followFolder(folder),
      );
      return { watched, graph, resolutions, compilations, missedFiles };
    });
    const store = storeFolderOf(this.places.root);
    const stored = store ? [formatFolderIn(store)] : [];
    this.tree = new ProjectTree(disk, this.places, [config.coverageDirectory, ...caches, ...stored]);
    this.compilerInputs = new CompilerInputs(followed, stored);
    this.setupInputs = new SetupInputs(disk, this.variables, config, configs);
    this.processInputs = new ProcessInputs(followed, this.setupInputs, config, configs);
    this.globalSetups = new GlobalSetups(this.places, this.processInputs, () =>
      // Without reach, a watcher's own runs stay exactly as they are without us.
      session.reach.isRecording || session.plan ? this.variables.values : undefined,
    );
  }

  projectOf(config: Config.ProjectConfig): KnownProject | undefined {
    return this.projects.find(({ watched }) => projectId(watched.config) === projectId(config));
  }

  isWatchedByJest(file: string): boolean {
    return this.projects.some(({ watched }) => watched.haste?.hasteFS.exists(file));
  }

  /** Whether the file runs nowhere but in the sandboxes of the tests, where probes see it. */
  isOnlyModule({ graph }: KnownProject, file: string): boolean {
    return !this.compilerInputs.isReadWhole(file) && !(file in require.cache) && graph.isOnlyModule(file);
  }

  /** Watches the whole project if the record depends on it. On Windows, that would keep the user from renaming folders. */
  followTreeOf({ scopes }: TestRecord): void {
    for (const { holds, inputs } of process.platform === 'win32' ? [] : scopes)
      if (holds === 'tree') this.followed.addInputs(inputs);
  }

  /** Call once for each look at the disk, with all the changes that the look found. */
  async takeIn(changes: DiskChange[]): Promise<void> {
    if (changes.some(({ filePath }) => isInNodeModules(filePath))) this.#installedVerdicts.clear();
    for (const { resolutions } of changes.length > 0 ? this.projects : []) resolutions.update(changes);
    const { edits, mayAlterAnything, changedAt } = this.compilerInputs.take(changes);
    const importedEdits = edits.filter(({ path }) => this.#mayBeImported(path));
    for (const { compilations } of this.projects) {
      if (mayAlterAnything) compilations.forget(changedAt);
      else await compilations.takeIn(importedEdits, changedAt);
    }
  }

  /** Returns a judge for the disk as of the last look at it. The judge must not be used after the next look. */
  judgeOf(project: KnownProject): Judge {
    return this.#judge(project, project.compilations.onDisk);
  }

  /** Returns a judge for the disk with unsaved text laid over it. */
  async judgeUnder(project: KnownProject, unsaved: TextForVerdicts): Promise<Judge> {
    const edits = Object.entries(unsaved.texts)
      .filter(([path]) => this.compilerInputs.isTypedSource(path) || !project.compilations.options)
      .map(([path, source]) => ({ path, before: textOf(path), source }))
      .filter(({ path, before, source }) => before !== source && this.#mayBeImported(path));
    return this.#judge(project, await project.compilations.under(unsaved, edits), unsaved.texts);
  }

  /**
   * Stops tracking the paths that no longer exist, unless `isInput` names them or their return would matter for another
   * reason.
   */
  forgetAbsent(isInput: (path: string) => boolean): void {
    const processPaths = new Set(this.processInputs.everything.inputs.map(({ name }) => name));
    const matters = (path: string) =>
      isInput(path) ||
      isInNodeModules(path) ||
      processPaths.has(path) ||
      this.compilerInputs.has(path) ||
      this.projects.some(({ graph, resolutions }) => graph.has(path) || resolutions.follows(path));
    this.disk.forgetAbsent(matters);
    this.followed.watcher.forgetAbsent(matters);
  }

  #judge(project: KnownProject, modules: CompiledModules, texts: Record<string, string> = {}): Judge {
    const { disk, tree, processInputs, variables } = this;
    const { resolutions } = project;
    const digests = new Map(Object.entries(texts).map(([path, text]) => [path, digestOf(text)]));
    const contentOf = (path: string) => digests.get(path) ?? disk.fingerprint('content', path);
    if (this.#installedVerdicts.get(project)?.version !== resolutions.version)
      this.#installedVerdicts.delete(project);
    const { verdicts } = getOrCreate(this.#installedVerdicts, project, () => ({
      version: resolutions.version,
      verdicts: new WeakMap<Scope, Verdict>(),
    }));
    return new Judge(modules, verdicts, {
      file: ({ aspect, name, isOnlyOnDisk }) => {
        if (aspect === 'git') return tree.gitState();
        return aspect === 'content' && !isOnlyOnDisk ? contentOf(name) : disk.fingerprint(aspect, name);
      },
      resolution: (input) => resolutions.answer(input),
      variable: (name) => variables.fingerprint(name),
      setup: (name) => processInputs.setup(name, project.watched.config),
      compiler: modules.revision,
      compiled: (input) => modules.get(input, contentOf(input.name)),
    });
  }

  /** Whether another file may import this one. Usually nothing imports a test file, so its types affect no other file. */
  #mayBeImported(path: string): boolean {
    const owners = this.projects.filter(({ watched }) => watched.testPaths.includes(path));
    return owners.length === 0 || owners.some(({ graph }) => graph.testsThatUse([path]).length > 1);
  }
}

/**
 * Works out which results are current, and tells the clients.
 *
 * The work is done in a "look at the disk". A look checks every known path for changes, asks the compiler about the
 * modules that are in doubt, judges each test file's records, and announces which results became outdated or current
 * again. File events only say when to look. What has changed is always read from the disk.
 */
import type { Config } from '@jest/types';
import { EventEmitter } from 'node:events';
import { existsSync } from 'node:fs';
import { isInNodeModules } from '../../../common/folders';
import { getOrCreate } from '../../../common/maps';
import type { FileRef, JestEvent } from '../../../protocol/messages';
import { isWithin } from '../../../protocol/paths';
import { fileKey } from '../../../protocol/results';
import { guarded } from '../../../session/guard';
import type { FileChange } from '../../../session/haste-changes';
import type { Session } from '../../../session/session';
import type { WatchedFiles, WatchedProject } from '../../../session/watched-files';
import type { DiskChange } from './inputs/disk';
import { type KnownProject, World } from './inputs/world';
import { projectInputsOf } from './keeping/file-records';
import type { Judge } from './keeping/judge';
import { type Findings, type Outcome, RecordKeeper } from './keeping/record-keeper';
import { type LookOptions, DiskLookScheduler } from './looks';
import { TestFileList } from './test-file-list';

/**
 * The wait before a look at the disk, because one save comes as several events. Jest's own watcher waits equally long.
 */
const SETTLE_MS = 30;
/** How long Jest's watcher gets to report a change in its roots before we look for files that it has missed. */
const JEST_WATCHER_GRACE_MS = 500;
/** The wait before a look at the disk after a run. It leaves the processor to the editor, which is drawing the marks. */
const DRAWING_MS = 300;
/** If the compiler takes longer than this, the results that wait for its answer are shown as outdated in the meantime. */
const COMPILER_WAIT_MS = 1000;

const isSnapshotFile = (file: string) => file.endsWith('.snap');

/** The part that the store plays in a look at the disk. */
export interface StoredRecords {
  /** Whether the store may have records that have not been considered yet. */
  hasNews(): boolean;
  /**
   * Gives the keeper the stored records that may apply. `settle` asks the compiler about the records that the keeper
   * has by then.
   */
  restore(project: KnownProject, judge: Judge, settle: () => Promise<void>): Promise<void>;
  save(): Promise<void>;
}

export class ChangeTracker extends EventEmitter<{ looked: [DiskChange[]] }> {
  store?: StoredRecords;
  readonly world: World;
  readonly keeper: RecordKeeper;
  readonly looks = new DiskLookScheduler((options) => this.#look(options));
  readonly #fileList: TestFileList;
  /** The paths that Jest's watcher has reported since the last look at the disk, and the test files that import them. */
  #reported = new Map<KnownProject, { paths: Set<string>; importers: Set<string> }>();
  /** True if the next look at the disk must judge the records even if it finds no changed file. */
  #isUnsettled = false;
  #sizeAfterSweep = 1000;

  constructor(
    private readonly session: Session,
    watchedFiles: WatchedFiles,
    private readonly config: Config.GlobalConfig,
  ) {
    super();
    this.#fileList = new TestFileList(session, watchedFiles, config);
    const world = (this.world = new World(session, watchedFiles, config, (path) => this.#onFileEvent(path)));
    this.keeper = new RecordKeeper(session, world, () => this.lookAgain());
    session.records = this.keeper;
    session.places = world.places;
    session.sameTypes = () => world.projects.flatMap(({ compilations }) => compilations.sameTypes);
    session.lookAtDisk = () => this.looks.now({ findsMissed: true });
    session.on('event', (event) => this.#onEvent(event));
    session.on('compiler-read', (reads, since) => {
      if (guarded(() => world.compilerInputs.add(reads, since))) this.lookAgain();
    });
    session.on('compiler-lost', () => {
      world.compilerInputs.readsWereLost();
      this.#isUnsettled = true;
    });
  }

  /** See `RecordKeeper.runClosed`. The look that follows stores the run's records. */
  runClosed(hasFailed: boolean): void {
    const wasRunning = this.keeper.runTimes.isRunning;
    this.keeper.runClosed(hasFailed);
    if (wasRunning) this.looks.after(DRAWING_MS, { findsMissed: false });
  }

  publishFiles(): void {
    const refs = this.#fileList.publish();
    if (refs) this.keeper.list(refs);
  }

  /** Has the records judged again after a change that a look at the disk would not find by itself. */
  lookAgain(): void {
    this.#isUnsettled = true;
    void this.looks.now({ findsMissed: false });
  }

  relatedTo(files: string[]): FileRef[] {
    return this.world.projects.flatMap((project) =>
      this.testsThatUse(project, files).map((file) => this.refOf(project, file)),
    );
  }

  /** Returns the test files whose imports lead to one of the files, and the test files that were seen to use one. */
  testsThatUse(project: KnownProject, files: string[]): string[] {
    if (files.length === 0) return [];
    const { graph, watched } = project;
    const [importers, paths] = [new Set(graph.testsThatUse(files)), new Set(files)];
    if (files.some((file) => this.world.compilerInputs.isReadWhole(file) && !graph.has(file)))
      return watched.testPaths;
    return watched.testPaths.filter(
      (file) => importers.has(file) || this.keeper.of(this.refOf(project, file))?.mentions(paths),
    );
  }

  refOf({ watched }: KnownProject, file: string): FileRef {
    return this.session.projectNames.refOf(watched.config, file);
  }

  /**
   * Takes in events from Jest's watcher. Returns the files that Jest itself would start a run for, and whether any test
   * file imports one of them.
   */
  apply(watched: WatchedProject, batch: FileChange[]): { saved: string[]; affectsTests: boolean } {
    const project = this.world.projectOf(watched.config);
    const changes = batch.filter(({ filePath }) => !isWithin(this.config.coverageDirectory, filePath));
    const sources = changes.filter(({ filePath }) => !isSnapshotFile(filePath));
    if (!project || changes.length === 0) return { saved: [], affectsTests: false };
    for (const change of changes) this.world.disk.notice(change);
    if (sources.some(({ type }) => type !== 'change')) project.resolutions.forget(Date.now());
    const importers = sources.length > 0 ? project.graph.update(sources) : [];
    const reported = getOrCreate(this.#reported, project, () => ({
      paths: new Set<string>(),
      importers: new Set<string>(),
    }));
    for (const { filePath } of sources) reported.paths.add(filePath);
    for (const file of importers) reported.importers.add(file);
    project.resolutions.forgetImports();
    this.lookAgain();
    return { saved: sources.map(({ filePath }) => filePath), affectsTests: importers.length > 0 };
  }

  #onEvent(event: JestEvent): void {
    if (event.type === 'run-start') this.keeper.runTimes.begin();
    if (event.type === 'run-end') {
      guarded(() => this.keeper.runEnded());
      this.looks.after(DRAWING_MS, { findsMissed: false });
    }
    // The test file was deleted while it ran, and its result has put it back into the clients' lists.
    if (event.type === 'file-result' && event.run !== undefined && !existsSync(event.file)) {
      this.#fileList.forget();
      setImmediate(() => guarded(() => this.publishFiles()));
    }
  }

  #onFileEvent(path: string): void {
    const { world } = this;
    const isInRoots = world.projects.some(({ watched }) =>
      watched.config.roots.some((root) => isWithin(root, path)),
    );
    const mayBeReportedByJest = world.isWatchedByJest(path) || (isInRoots && !world.disk.has(path));
    if (!mayBeReportedByJest) this.looks.after(SETTLE_MS, { findsMissed: false });
    if (isInRoots) this.looks.after(JEST_WATCHER_GRACE_MS, { findsMissed: true });
  }

  async #look({ findsMissed }: LookOptions): Promise<number> {
    const { world, keeper } = this;
    if (world.processInputs.pending) {
      await world.processInputs.pending;
      this.#isUnsettled = true;
    }
    const startedAt = performance.now();
    world.followed.watcher.renew();
    world.disk.refresh();
    const reports = findsMissed ? world.projects.map(({ missedFiles }) => missedFiles.report()) : [];
    const costMs = performance.now() - startedAt;
    await Promise.all(reports);
    const changes = world.disk.takeChanges();
    const hasNews = this.store?.hasNews();
    if (changes.length > 0 || keeper.maker.hasUnfinished || this.#isUnsettled || hasNews) {
      this.#isUnsettled = false;
      await this.#settle(changes);
      this.#freeMemory();
      this.emit('looked', changes);
    }
    await this.store?.save();
    return costMs;
  }

  async #settle(changes: DiskChange[]): Promise<void> {
    const { keeper } = this;
    const files = changes.filter(({ filePath, isFolder }) => !isFolder && !isInNodeModules(filePath));
    const hasSaves = files.some(({ filePath }) => this.#isSave(filePath));
    const findings = this.#findingsOf(changes, files);
    const doubted: FileRef[] = [];
    const timer = setInterval(
      () => guarded(() => doubted.push(...this.#announceDoubts(findings))),
      COMPILER_WAIT_MS,
    ).unref();
    const judges = await this.#askCompilers(changes).finally(() => clearInterval(timer));
    const outcome = keeper.reconcile(judges, findings);
    const stillDoubted = doubted.filter((ref) => !keeper.of(ref)?.whole);
    outcome.affected = [
      ...new Map([...outcome.affected, ...stillDoubted].map((ref) => [fileKey(ref), ref])).values(),
    ];
    const causes = outcome.causes.flatMap(({ kind, name }) =>
      kind === 'file' || kind === 'code' ? name : [],
    );
    const changed = files.length > 0 ? files.map(({ filePath }) => filePath) : [...new Set(causes)];
    if (outcome.affected.length > 0 || hasSaves) this.#announce(changed, outcome);
  }

  /** Resolves to a judge for each project. Each judge has all the answers that the compiler could give. */
  async #askCompilers(changes: DiskChange[]): Promise<Map<KnownProject, Judge>> {
    const { world, keeper } = this;
    await world.takeIn(changes);
    keeper.maker.finishAll();
    const [version, judges] = [world.disk.version, this.#judges()];
    const isOutOfDate =
      [...judges.values()][0]?.isCurrent({ scopes: [world.processInputs.everything] }) === false;
    this.session.updateStatus({ configChanged: isOutOfDate || undefined });
    for (const [project, judge] of judges) {
      const settle = async () => {
        const isAnswered = await judge.settle(keeper.filesIn(project).map(({ candidates }) => candidates));
        this.#isUnsettled ||= !isAnswered;
      };
      await (this.store?.restore(project, judge, settle) ?? settle());
      await judge.modules.ask(keeper.modulesInDoubt(project, judge));
    }
    if (version === world.disk.version && !keeper.maker.hasUnfinished) return judges;
    // A result arrived while we waited for the compiler, and some paths were checked again for it.
    keeper.maker.finishAll();
    this.lookAgain();
    return this.#judges();
  }

  #judges(): Map<KnownProject, Judge> {
    return new Map(this.world.projects.map((project) => [project, this.world.judgeOf(project)]));
  }

  /** Announces the results that still wait for the compiler as outdated, and returns their test files. */
  #announceDoubts({ settledAt }: Findings): FileRef[] {
    const outcome = this.keeper.reconcile(this.#judges(), {
      paths: new Set(),
      importers: new Map(),
      settledAt,
    });
    if (outcome.affected.length > 0) this.#announce([], outcome);
    return outcome.affected;
  }

  /**
   * Whether a change counts as a save. Clients are told of a change to a file that Jest watches even if it outdates
   * nothing.
   */
  #isSave(file: string): boolean {
    const isReported = [...this.#reported.values()].some(({ paths }) => paths.has(file));
    return isReported || (this.world.isWatchedByJest(file) && !isSnapshotFile(file));
  }

  /** Checks every change against every project, because a test may import files from outside its own project. */
  #findingsOf(changes: DiskChange[], files: DiskChange[]): Findings {
    const reported = this.#reported;
    this.#reported = new Map();
    const importers = new Map(
      this.world.projects.map((project) => {
        const known = reported.get(project);
        const unreported = files.filter(
          ({ filePath }) => !known?.paths.has(filePath) && project.graph.has(filePath),
        );
        const hasReportedChange = files.some(({ filePath }) => known?.paths.has(filePath));
        const found = [
          ...(hasReportedChange ? (known?.importers ?? []) : []),
          ...(unreported.length > 0 ? project.graph.update(unreported) : []),
        ];
        return [project, new Set(found)];
      }),
    );
    const paths = new Set(changes.flatMap(({ filePath, aspects }) => (aspects.size > 0 ? filePath : [])));
    return {
      paths,
      importers,
      settledAt: changes.reduce((last, { settledAt }) => Math.max(last, settledAt), 0),
    };
  }

  #announce(changed: string[], { affected, remaining }: Outcome): void {
    this.session.publish({ type: 'changed', changed, affected });
    for (const result of remaining) this.session.publish({ type: 'file-result', ...result });
  }

  /** Keeps memory bounded, however many files are created and deleted. */
  #freeMemory(): void {
    const { world, keeper, session } = this;
    if (!session.run) session.reach.forgetReplaced();
    if (world.disk.size < 2 * this.#sizeAfterSweep) return;
    const inputs = new Set(
      keeper.all.flatMap(({ records }) => records.flatMap(projectInputsOf).map(({ name }) => name)),
    );
    world.forgetAbsent((path) => inputs.has(path));
    this.#sizeAfterSweep = world.disk.size;
  }
}

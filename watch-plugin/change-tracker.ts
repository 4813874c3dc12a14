import type { Config } from '@jest/types';
import { existsSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { getOrCreate } from '../common/maps';
import type { FileRef, FileResult } from '../protocol/messages';
import { isWithin } from '../protocol/paths';
import type { FileNote } from '../session/agent-plan';
import { CLOCK_TICK_MS } from '../session/freshness';
import { reportFault } from '../session/guard';
import { projectId } from '../session/project-name';
import type { JestRun, Session } from '../session/session';
import type { FileChange, WatchedProject, WatchedFiles } from '../session/watched-files';
import { changeTime } from './file-watcher';
import { ProjectDependencies } from './project-dependencies';
import { ProjectReach } from './reach/project-reach';
import { RunOutputs } from './reach/run-outputs';
import { TestFileList } from './test-file-list';

const isSnapshotFile = (file: string) => file.endsWith('.snap');

/** Works out which results a change on disk has outdated, and tells the clients. */
export class ChangeTracker {
  readonly outputs: RunOutputs;
  readonly #dependencies = new Map<WatchedProject, ProjectDependencies>();
  readonly #reaches = new Map<WatchedProject, ProjectReach>();
  readonly #readByTransformers = new Set<string>();
  readonly #fileList: TestFileList;

  constructor(
    private readonly session: Session,
    private readonly watchedFiles: WatchedFiles,
    private readonly config: Config.GlobalConfig,
  ) {
    this.outputs = new RunOutputs(session);
    this.#fileList = new TestFileList(session, watchedFiles, config);
  }

  /** Returns whether the list has changed. */
  publishFiles(): boolean {
    if (!this.#fileList.publish()) return false;
    for (const [{ testPaths }, { recordings }] of this.#reaches) recordings.keepOnly(testPaths);
    return true;
  }

  relatedTo(files: string[]): FileRef[] {
    if (files.length === 0) return [];
    return this.watchedFiles.projects.flatMap((project) =>
      this.#refs(project, this.dependenciesOf(project).testsThatUse(files)),
    );
  }

  ran(result: FileResult, { startedAt }: JestRun, config: Config.ProjectConfig, usedFiles?: string[]): void {
    // The file was deleted while it ran, and its result has brought it back into the clients' lists.
    if (!existsSync(result.file)) {
      this.#fileList.forget();
      return void this.publishFiles();
    }
    const project = this.#projectOf(config);
    if (!project) return;
    this.dependenciesOf(project).ran(result.file, {
      files: usedFiles?.filter((file) => !isSnapshotFile(file) && file !== result.snapshotFile),
      startedAt,
      isWhole: result.tests.every(({ status }) => status !== 'not-run'),
    });
  }

  /** Call at once, or a change that is being worked out would miss this run. */
  recorded(result: FileResult, config: Config.ProjectConfig, recording: FileNote['recording']): void {
    const { reach, freshness } = this.session;
    const project = this.#projectOf(config);
    if (!project || !reach.isRecording) return;
    const { recordings } = this.reachOf(project);
    if (recording)
      recordings.add(result, recording, freshness.startedAt(result), (id) => reach.shapeById(id));
    else if (result.error) recordings.outdate(result.file);
  }

  forgetRecordings(): void {
    this.#reaches.clear();
  }

  /** A transformer caches what it reads, so a file that no import accounts for may affect any test file. */
  transformersRead(files: string[], runEndedAt: number): void {
    const projects = [...this.#dependencies.values()];
    const unplaced = files.filter((file) => !projects.some((project) => project.isImported(file)));
    // Jest may have reported these saves already, before any test file was known to depend on them.
    const savedSince = unplaced.filter(
      (file) => !this.#readByTransformers.has(file) && changeTime(file) + CLOCK_TICK_MS > runEndedAt,
    );
    for (const file of files) this.#readByTransformers.add(file);
    for (const [project, dependencies] of this.#dependencies) {
      dependencies.usedByEveryTest(unplaced, savedSince);
      this.apply(
        project,
        savedSince.map((filePath) => ({ filePath, type: 'change' })),
      );
    }
  }

  /** Returns the changed files that Jest itself would start a run for, and whether any test imports one. */
  apply(project: WatchedProject, batch: FileChange[]): { saved: string[]; affectsTests: boolean } {
    const changes = batch.filter(({ filePath }) => !isWithin(this.config.coverageDirectory, filePath));
    const sources = changes.filter(({ filePath }) => !isSnapshotFile(filePath));
    const owners = changes.flatMap(({ filePath }) => this.#editedSnapshotOwners(project, filePath));
    const saved = sources.map(({ filePath }) => filePath);
    const changed = [...saved, ...owners.map(({ snapshotFile }) => snapshotFile)];
    const snapshots = changes.filter(({ filePath }) => isSnapshotFile(filePath));
    if (snapshots.length > 0) this.session.emit('edited', project, snapshots);
    if (changed.length === 0) return { saved, affectsTests: false };

    const changedAt = changed.reduce((latest, file) => Math.max(latest, changeTime(file)), 0);
    const dependencies = this.dependenciesOf(project);
    const { importers = [], readers = [] } = sources.length > 0 ? dependencies.update(sources) : {};
    const { freshness, reach } = this.session;
    // A matcher such as jest-image-snapshot reads its own snapshots, and rewrites them in an update.
    const unlessUpdating = (files: string[]) =>
      this.#refs(project, files).flatMap((ref) => (freshness.wasUpdating(ref, changedAt) ? [] : ref.file));
    const dependents = [...importers, ...unlessUpdating(readers)];
    const outdate = (files: string[]) =>
      this.#outdate(project, changed, changedAt, [...files, ...owners.map(({ ref }) => ref.file)]);
    const edits = sources.filter(
      (each) => dependencies.isImported(each.filePath) || !this.outputs.isOutput(each),
    );
    this.session.emit('edited', project, edits);
    if (!reach.isRecording) outdate(dependents);
    else {
      this.#inTurn(async () => {
        const reached = await this.reachOf(project).reachedBy(sources, dependents).catch(reportFault);
        outdate([...(reached ?? dependents), ...unlessUpdating(this.reachOf(project).unseenUsersOf(edits))]);
      });
    }
    return { saved, affectsTests: importers.length > 0 };
  }

  dependenciesOf(project: WatchedProject): ProjectDependencies {
    const onChange = (changes: FileChange[]) => this.apply(project, changes);
    return getOrCreate(this.#dependencies, project, () => new ProjectDependencies(project, onChange));
  }

  reachOf(project: WatchedProject): ProjectReach {
    const create = () =>
      new ProjectReach(project, this.session.reach, this.dependenciesOf(project), this.#readByTransformers);
    return getOrCreate(this.#reaches, project, create);
  }

  #outdate(project: WatchedProject, changed: string[], changedAt: number, files: string[]): void {
    const affected = this.#refs(project, [...new Set(files)]);
    const stillFresh = affected.flatMap((ref) => this.session.freshness.changed(ref, changedAt) ?? []);
    for (const { file } of affected) this.#reaches.get(project)?.recordings.outdate(file, changedAt);
    this.session.publish({ type: 'changed', changed, affected });
    for (const result of stillFresh) this.session.publish({ type: 'file-result', ...result });
  }

  #inTurn(work: () => Promise<void>): void {
    const session = this.session;
    const done: Promise<void> = (session.pendingChanges ?? Promise.resolve())
      .then(work)
      .catch(reportFault)
      .then(() => {
        if (session.pendingChanges === done) session.pendingChanges = undefined;
      });
    session.pendingChanges = done;
  }

  /** The test file of a `.snap` file, unless it is that test file's own run that wrote it. */
  #editedSnapshotOwners(
    project: WatchedProject,
    snapshotFile: string,
  ): { ref: FileRef; snapshotFile: string }[] {
    if (!isSnapshotFile(snapshotFile)) return [];
    const usualOwner = join(dirname(dirname(snapshotFile)), basename(snapshotFile, '.snap'));
    const { freshness, results } = this.session;
    const files = project.testPaths.filter((file) => project.config.snapshotResolver || file === usualOwner);
    return this.#refs(project, files)
      .filter((ref) => ref.file === usualOwner || results.get(ref)?.snapshotFile === snapshotFile)
      .filter((ref) => freshness.hadFinished(ref, changeTime(snapshotFile)))
      .map((ref) => ({ ref, snapshotFile }));
  }

  #refs({ config }: WatchedProject, files: string[]): FileRef[] {
    return files.map((file) => this.session.projectNames.refOf(config, file));
  }

  #projectOf(config: Config.ProjectConfig): WatchedProject | undefined {
    return this.watchedFiles.projects.find((each) => projectId(each.config) === projectId(config));
  }
}

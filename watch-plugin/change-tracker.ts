import type { Config } from '@jest/types';
import { existsSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import type { FileRef, FilesEvent } from '../protocol/messages';
import { isWithin } from '../protocol/paths';
import { fileKey, refsOf } from '../protocol/results';
import { projectName } from '../session/project-name';
import type { Session } from '../session/session';
import type { FileChange, WatchedProject, Workspace } from '../session/workspace';
import { DependencyGraph } from './dependency-graph';

/** Keeps clients up to date on the list of test files, and on which results a change on disk has outdated. */
export class ChangeTracker {
  readonly #session: Session;
  readonly #workspace: Workspace;
  readonly #config: Config.GlobalConfig;
  readonly #graphs = new Map<WatchedProject, DependencyGraph>();
  #published = '';

  constructor(session: Session, workspace: Workspace, config: Config.GlobalConfig) {
    this.#session = session;
    this.#workspace = workspace;
    this.#config = config;
  }

  /** Returns whether the list has changed. */
  publishFiles(): boolean {
    const projects: FilesEvent['projects'] = this.#workspace.projects.map(({ config, testPaths }) => ({
      name: projectName(config, this.#config),
      rootDir: config.rootDir,
      files: testPaths.toSorted(),
    }));
    const json = JSON.stringify(projects);
    if (json === this.#published) return false;
    this.#published = json;
    const listed = new Set(refsOf(projects).map(fileKey));
    const { results } = this.#session;
    for (const ref of results.refs()) if (!listed.has(fileKey(ref))) results.delete(ref);
    this.#session.publish({ type: 'files', projects });
    return true;
  }

  relatedTo(files: string[]): FileRef[] {
    if (files.length === 0) return [];
    return this.#workspace.projects.flatMap((project) =>
      this.#refs(project, this.#graph(project).testsThatUse(files)),
    );
  }

  ran({ file, project: name }: FileRef): void {
    // It was deleted while it ran, and its result has brought it back.
    if (!existsSync(file)) {
      this.#published = '';
      return void this.publishFiles();
    }
    const project = this.#workspace.projects.find(({ config }) => projectName(config, this.#config) === name);
    if (project) this.#graph(project).learn(file);
  }

  /** Returns the changed files that Jest itself would start a run for, and whether any test uses one. */
  apply(project: WatchedProject, batch: FileChange[]): { saved: string[]; affectsTests: boolean } {
    const changes = batch.filter(({ filePath }) => !isWithin(this.#config.coverageDirectory, filePath));
    const sources = changes.filter(({ filePath }) => !filePath.endsWith('.snap'));
    const saved = sources.map(({ filePath }) => filePath);
    const users = sources.length > 0 ? this.#refs(project, this.#graph(project).update(sources)) : [];
    const owners = changes.flatMap(({ filePath }) => this.#editedSnapshotOwner(project, filePath));
    const changed = [...saved, ...owners.map(({ snapshotFile }) => snapshotFile)];
    if (changed.length > 0) this.#publishChange(changed, [...users, ...owners.map(({ ref }) => ref)]);
    return { saved, affectsTests: users.length > 0 };
  }

  #publishChange(changed: string[], affected: FileRef[]): void {
    const changedAt = changed.reduce((latest, file) => Math.max(latest, changeTime(file)), 0);
    const stillFresh = affected.flatMap((ref) => this.#session.freshness.changed(ref, changedAt) ?? []);
    this.#session.publish({ type: 'changed', changed, affected });
    for (const result of stillFresh) this.#session.publish({ type: 'file-result', ...result });
  }

  /** The test file of a `.snap` file, unless it is that test file's own run that wrote it. */
  #editedSnapshotOwner(
    project: WatchedProject,
    snapshotFile: string,
  ): { ref: FileRef; snapshotFile: string }[] {
    if (!snapshotFile.endsWith('.snap')) return [];
    const usualOwner = join(dirname(dirname(snapshotFile)), basename(snapshotFile, '.snap'));
    const { freshness, results } = this.#session;
    const files = project.config.snapshotResolver ? project.testPaths : [usualOwner];
    return this.#refs(project, files)
      .filter((ref) => ref.file === usualOwner || results.get(ref)?.snapshotFile === snapshotFile)
      .filter((ref) => freshness.hadFinished(ref, changeTime(snapshotFile)))
      .map((ref) => ({ ref, snapshotFile }));
  }

  #refs({ config }: WatchedProject, files: string[]): FileRef[] {
    const project = projectName(config, this.#config);
    return files.map((file) => ({ file, project }));
  }

  #graph(project: WatchedProject): DependencyGraph {
    const graph = this.#graphs.get(project) ?? new DependencyGraph(project);
    this.#graphs.set(project, graph);
    return graph;
  }
}

/** For a deleted file, the time at which its folder last changed. */
function changeTime(file: string): number {
  const stats =
    statSync(file, { throwIfNoEntry: false }) ?? statSync(dirname(file), { throwIfNoEntry: false });
  return stats?.ctimeMs ?? Date.now();
}

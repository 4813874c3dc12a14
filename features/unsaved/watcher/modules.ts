/**
 * Decides which files can be run as unsaved text. A message may carry code in only one way: as the text of a module
 * that the project already has.
 */
import { relative } from 'node:path';
import { isFile, isInNodeModules } from '../../../common/folders';
import type { FileRef } from '../../../protocol/messages';
import { realPath } from '../../../protocol/paths';
import { refusal } from '../../../session/commands/replies';
import { mayKeepWarm } from '../../../session/config/in-band';
import { whyFeaturesAreOff } from '../../../session/patch-check';
import { usesOurRunner } from '../../../session/run-plan';
import type { Session } from '../../../session/session';
import type { ChangeTracker } from '../../records/watcher/change-tracker';
import type { KnownProject } from '../../records/watcher/inputs/world';

export class UnsavedModules {
  constructor(
    private readonly session: Session,
    private readonly changes: ChangeTracker,
  ) {}

  /** The projects whose tests can run on unsaved text. */
  get projects(): KnownProject[] {
    return this.changes.world.projects.filter(
      ({ watched }) => watched.testPaths.length > 0 && usesOurRunner(watched.config),
    );
  }

  /** Returns the file's path as Jest spells it. Throws if the file's unsaved text cannot be run. */
  accept(file: string): string {
    return this.#check(file).path;
  }

  async dependentsOf(file: string): Promise<FileRef[]> {
    await this.changes.looks.pending;
    return this.#check(file).dependents;
  }

  #check(file: string): { path: string; dependents: FileRef[] } {
    if (!this.session.status.capabilities.includes('unsaved')) {
      const remedy = mayKeepWarm()
        ? "`runner: 'jest-tether/runner'` and jest-circus, on Jest 28 or later"
        : 'a compiler: unset JEST_TETHER_WARM';
      const why = whyFeaturesAreOff('runner', 'circus-wrapper', 'compiler') ?? `That needs ${remedy}.`;
      throw refusal('unsupported', `This Jest cannot run unsaved text. ${why}`);
    }
    const path = realPath(file);
    const name = relative(this.session.hello.rootDir, path);
    if (!isFile(path)) throw refusal('not-a-module', `There is no file ${file}. Save it once first.`);
    const mayBeModule = !isInNodeModules(path) && !path.endsWith('.snap');
    const dependents: FileRef[] = [];
    const owners = (mayBeModule ? this.projects : []).filter((project) => {
      const tests = this.changes.testsThatUse(project, [path]);
      for (const test of tests) dependents.push(this.changes.refOf(project, test));
      return tests.length > 0 || project.watched.haste?.hasteFS.exists(path);
    });
    const isModule = (project: KnownProject) =>
      project.watched.haste?.hasteFS.exists(path) || project.graph.has(path);
    if (!owners.some(isModule))
      throw refusal(
        'not-a-module',
        `Jest does not load ${name} as a module of this project. Save it instead.`,
      );
    if (!owners.every((project) => this.changes.world.isOnlyModule(project, path)))
      throw refusal(
        'not-a-module',
        `Jest or a transformer reads ${name} itself, outside the tests. Save it instead.`,
      );
    return { path, dependents };
  }
}

import type { Config } from '@jest/types';
import { appendTo } from '../../../common/maps';
import type { FileRef, FilesEvent } from '../../../protocol/messages';
import { refsOf, fileKey } from '../../../protocol/results';
import { pathMatcher } from '../../../session/commands/jest-controls';
import { projectName } from '../../../session/project-name';
import type { Session } from '../../../session/session';
import type { WatchedFiles } from '../../../session/watched-files';

/** Keeps clients up to date on the watcher's test files, and drops the results of those that are gone. */
export class TestFileList {
  #published = '';

  constructor(
    private readonly session: Session,
    private readonly watchedFiles: WatchedFiles,
    private readonly config: Config.GlobalConfig,
  ) {}

  /** Sends the list to the clients and returns its files. Returns undefined if the list has not changed. */
  publish(): FileRef[] | undefined {
    const { results, projectNames } = this.session;
    const projects: FilesEvent['projects'] = this.watchedFiles.projects.flatMap(({ config, testPaths }) => {
      const { rootDir } = config;
      if (testPaths.length === 0) return { name: projectName(config, this.config), rootDir, files: [] };
      const byName = new Map<string | null, string[]>([[projectName(config, this.config), []]]);
      for (const file of testPaths.toSorted())
        appendTo(byName, projectNames.refOf(config, file).project, file);
      return [...byName].flatMap(([name, files]) => (files.length > 0 ? { name, rootDir, files } : []));
    });
    const json = JSON.stringify(projects);
    if (json === this.#published) return undefined;
    this.#published = json;
    const keys = new Set(refsOf(projects).map(fileKey));
    for (const ref of results.refs()) if (!keys.has(fileKey(ref))) results.delete(ref);
    this.session.publish({ type: 'files', projects, filteredOut: this.#filteredOut() });
    return refsOf(projects);
  }

  /**
   * Returns the test files that Jest's path patterns exclude, if those patterns are fixed. In the editor's own Jest
   * they come from the project's script, and never change.
   */
  #filteredOut(): string[] | undefined {
    const { config } = this;
    if (!this.session.policy.hasFixedFilters || config.runTestsByPath || config.findRelatedTests)
      return undefined;
    const files = this.watchedFiles.projects.flatMap(({ config: { rootDir }, testPaths }) => {
      const matches = pathMatcher(config, rootDir);
      return testPaths.filter((file) => !matches(file));
    });
    return files.length > 0 ? files : undefined;
  }

  /** Makes the next `publish` send the list even if it has not changed. */
  forget(): void {
    this.#published = '';
  }
}

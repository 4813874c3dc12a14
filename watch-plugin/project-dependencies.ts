import type { FileChange, WatchedProject } from '../session/watched-files';
import { DependencyGraph } from './dependency-graph';
import { FileWatcher } from './file-watcher';
import { type UsesOfRun, UsedFiles } from './used-files';

/** Stands for all test files among the keys of UsedFiles. */
const EVERY_TEST = '*';

/** What the results of one project's test files depend on. Watches those of the files that Jest does not. */
export class ProjectDependencies {
  readonly #graph: DependencyGraph;
  readonly #used = new UsedFiles();
  readonly #watcher: FileWatcher;
  #lastRunStart?: number;

  constructor(
    private readonly project: WatchedProject,
    onChangeUnseenByJest: (changes: FileChange[]) => void,
  ) {
    this.#watcher = new FileWatcher(onChangeUnseenByJest);
    this.#graph = new DependencyGraph(project, (file) => this.#watch(file, this.#lastRunStart));
  }

  /** `files` is absent where the agent did not run, or the test file did not load. */
  ran(testFile: string, { files, ...run }: Omit<UsesOfRun, 'files'> & { files?: string[] }): void {
    this.#lastRunStart = run.startedAt;
    this.#graph.learn(testFile);
    if (files) this.#record(testFile, { ...run, files });
  }

  usedByEveryTest(files: string[], savedSince: string[]): void {
    if (this.#lastRunStart)
      this.#record(EVERY_TEST, { files, savedSince, startedAt: this.#lastRunStart, isWhole: false });
  }

  isImported(file: string): boolean {
    return this.#graph.has(file);
  }

  isReachedByImports(file: string): boolean {
    return this.#graph.isReachedByImports(file);
  }

  isOnlyModule(file: string): boolean {
    return this.#graph.isOnlyModule(file);
  }

  /** Takes in a batch of changes. Returns the test files that import one of its files, and those only seen to use one. */
  update(changes: FileChange[]): { importers: string[]; readers: string[] } {
    const importers = new Set(this.#graph.update(changes));
    const readers = this.#readersOf(changes.map(({ filePath }) => filePath));
    return { importers: [...importers], readers: readers.filter((file) => !importers.has(file)) };
  }

  testsThatUse(files: string[]): string[] {
    return [...new Set([...this.#graph.testsThatUse(files), ...this.#readersOf(files)])];
  }

  #readersOf(files: string[]): string[] {
    const readers = new Set(this.#used.testsThatUse(files));
    return this.project.testPaths.filter((file) => readers.has(file) || readers.has(EVERY_TEST));
  }

  #record(user: string, run: UsesOfRun): void {
    for (const file of this.#used.record(user, run, (each) => this.isImported(each))) this.#watch(file);
  }

  #watch(file: string, readAt?: number): void {
    if (!this.project.haste?.hasteFS.exists(file)) this.#watcher.add(file, readAt);
  }
}

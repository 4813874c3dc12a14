import type { Config } from '@jest/types';
import { appendTo } from '../common/lists';
import { requireFromJest } from '../session/user-jest';
import type { FileChange, HasteState, WatchedProject } from '../session/workspace';

interface DependencyResolver {
  resolve(file: string): string[];
}

/** Which of a project's test files import a file, however indirectly. It resolves each file once per change to it. */
export class DependencyGraph {
  readonly #project: WatchedProject;
  readonly #imports = new Map<string, string[]>();
  #resolving?: { haste: HasteState; resolver: DependencyResolver };

  constructor(project: WatchedProject) {
    this.#project = project;
  }

  /** Takes in a batch of changes, and returns the test files that use the files in it. */
  update(changes: FileChange[]): string[] {
    const files = changes.map(({ filePath }) => filePath);
    const mayResolveAnew = ({ type, filePath }: FileChange) =>
      type !== 'change' || filePath.endsWith('package.json');
    if (!changes.some(mayResolveAnew)) {
      for (const file of files) this.#imports.delete(file);
      return this.testsThatUse(files);
    }
    // Only the imports as they were still lead to a deleted file, and only the new ones to an added file.
    const before = this.testsThatUse(files);
    this.#imports.clear();
    this.#resolving = undefined;
    requireFromJest<{ default: { clearDefaultResolverCache(): void } }>(
      'jest-resolve',
    ).default.clearDefaultResolverCache();
    return [...new Set([...before, ...this.testsThatUse(files)])];
  }

  testsThatUse(files: string[]): string[] {
    const { config, testPaths } = this.#project;
    const setupFiles = [...config.setupFiles, ...config.setupFilesAfterEnv, ...config.snapshotSerializers];
    const importers = this.#importersFrom([...testPaths, ...setupFiles]);
    const reached = new Set(files);
    for (const file of reached) for (const importer of importers.get(file) ?? []) reached.add(importer);
    return setupFiles.some((file) => reached.has(file))
      ? testPaths
      : testPaths.filter((file) => reached.has(file));
  }

  /** Reads a test file's imports ahead of need, since those of a deleted file can no longer be resolved. */
  learn(testFile: string): void {
    if (!this.#imports.has(testFile)) this.#importersFrom([testFile]);
  }

  #importersFrom(roots: string[]): Map<string, string[]> {
    const { config, haste } = this.#project;
    const importers = new Map<string, string[]>();
    if (!haste) return importers;
    if (this.#resolving?.haste !== haste)
      this.#resolving = { haste, resolver: createResolver(config, haste) };
    const { resolver } = this.#resolving;
    const seen = new Set(roots);
    for (const file of seen) {
      const imports = this.#imports.get(file) ?? resolver.resolve(file);
      this.#imports.set(file, imports);
      for (const imported of imports) {
        seen.add(imported);
        appendTo(importers, imported, file);
      }
    }
    return importers;
  }
}

function createResolver(
  config: Config.ProjectConfig,
  { hasteFS, moduleMap }: HasteState,
): DependencyResolver {
  const runtime = requireFromJest<{ default: { createResolver(...args: unknown[]): unknown } }>(
    'jest-runtime',
  ).default;
  const { DependencyResolver } = requireFromJest<{
    DependencyResolver: new (...args: unknown[]) => DependencyResolver;
  }>('jest-resolve-dependencies');
  return new DependencyResolver(runtime.createResolver(config, moduleMap), hasteFS);
}

import type { Config } from '@jest/types';
import { readdirSync } from 'node:fs';
import { basename, dirname, join, resolve, sep } from 'node:path';
import { isOurBundle } from '../../../../common/bundles';
import { isInNodeModules, textOf } from '../../../../common/folders';
import { CONFIG_NAMES } from '../../../../common/jest-files';
import { appendTo, getOrCreate } from '../../../../common/maps';
import type { FileChange, HasteState } from '../../../../session/haste-changes';
import { requireFromJest } from '../../../../session/user-jest';
import type { WatchedProject } from '../../../../session/watched-files';

interface DependencyResolver {
  resolve(file: string): string[];
}

/**
 * The files that compilers and resolvers look for in the folders above a module, and the lock files that say what is
 * installed.
 */
const FOLDER_CONFIG =
  /^(\.babelrc|babel\.config\.|\.swcrc$|\.browserslistrc$|tsconfig.*\.json$|package\.json$|(package-lock\.json|pnpm-lock\.yaml|\w+\.lock)$)/;

const ENVIRONMENT_DOCBLOCK = /^\s*\/\*[^]*?@jest-environment +(\.\S+)/;

/**
 * Knows which of a project's test files depend on a file, as far as that can be told without running them.
 *
 * A module depends on its imports and on its folder. A folder depends on the config files in it and on its parent
 * folder. In this graph, the path of a folder ends in a separator. The imports of a file are resolved once, and again
 * only after a change.
 */
export class DependencyGraph {
  readonly #dependencies = new Map<string, string[]>();
  /** The reverse graph of all test files, which is kept until an import or the list of files changes. */
  #reverseGraph?: { testPaths: string[]; haste?: HasteState; dependents: Map<string, string[]> };
  #resolving?: { haste: HasteState; resolver: DependencyResolver };

  /** `onFile` is called with each of the user's files that turns out to be a dependency. */
  constructor(
    private readonly project: WatchedProject,
    private readonly onFile: (file: string) => void,
  ) {}

  has(file: string): boolean {
    return this.#dependencies.has(file);
  }

  /** Takes in a batch of changes, and returns the test files that use the files in it. */
  update(changes: FileChange[]): string[] {
    const files = changes.map(({ filePath }) => filePath);
    const mayChangeResolution = ({ type, filePath }: FileChange) =>
      type !== 'change' || filePath.endsWith('package.json');
    if (!changes.some(mayChangeResolution)) {
      for (const file of files) this.forget(file);
      return this.testsThatUse(files);
    }
    // Only the old imports lead to a deleted file, and only the new imports lead to an added file, so both are
    // searched.
    const before = this.testsThatUse(files);
    this.#dependencies.clear();
    this.#resolving = this.#reverseGraph = undefined;
    requireFromJest<{ default: { clearDefaultResolverCache(): void } }>(
      'jest-resolve',
    ).default.clearDefaultResolverCache();
    return [...new Set([...before, ...this.testsThatUse(files)])];
  }

  /** Drops the dependencies of a file or a folder, so that they are resolved again when they are next needed. */
  forget(path: string): void {
    if (this.#dependencies.delete(path)) this.#reverseGraph = undefined;
  }

  /** Returns the test file, and all the files and folders that it depends on. */
  closureOf(testFile: string): string[] {
    const roots = [testFile, ...usedByEveryTest(this.project.config)];
    return [...new Set([...roots, ...this.#dependentsFrom(roots).keys()])].filter(
      (path) =>
        this.project.haste?.hasteFS.exists(path) === true || !(isInNodeModules(path) || isOurBundle(path)),
    );
  }

  testsThatUse(files: string[]): string[] {
    const { config, testPaths, haste } = this.project;
    const shared = usedByEveryTest(config);
    if (this.#reverseGraph?.testPaths !== testPaths || this.#reverseGraph.haste !== haste)
      this.#reverseGraph = { testPaths, haste, dependents: this.#dependentsFrom([...testPaths, ...shared]) };
    const { dependents } = this.#reverseGraph;
    const reached = new Set(files);
    for (const file of reached) for (const dependent of dependents.get(file) ?? []) reached.add(dependent);
    return shared.some((file) => reached.has(file))
      ? testPaths
      : testPaths.filter((file) => reached.has(file));
  }

  /**
   * Whether the file can matter only to the tests that load it. That is so if it is not a config file, and Jest does
   * not use it outside the tests' sandbox.
   */
  isOnlyModule(file: string): boolean {
    if (FOLDER_CONFIG.test(basename(file)) || CONFIG_NAMES.includes(basename(file))) return false;
    const roots = usedOutsideSandbox(this.project.config);
    return !roots.includes(file) && !this.#dependentsFrom(roots).has(file);
  }

  /**
   * Whether the file is a test file, or a test file's imports lead to it. Jest selects related tests by this rule
   * alone.
   */
  isReachedByImports(file: string): boolean {
    const { testPaths } = this.project;
    const dependents = this.#dependentsFrom(testPaths).get(file) ?? [];
    return testPaths.includes(file) || dependents.some((each) => !each.endsWith(sep));
  }

  /**
   * Resolves a test file's imports in advance, because an import of a file can no longer be resolved once that file is
   * deleted.
   */
  learn(testFile: string): void {
    if (!this.has(testFile)) this.#dependentsFrom([testFile, ...usedByEveryTest(this.project.config)]);
  }

  #dependentsFrom(roots: string[]): Map<string, string[]> {
    const { config, haste } = this.project;
    const dependents = new Map<string, string[]>();
    if (!haste) return dependents;
    if (this.#resolving?.haste !== haste)
      this.#resolving = { haste, resolver: createResolver(config, haste) };
    const { resolver } = this.#resolving;
    const [seen, isRoot] = [new Set(roots), new Set(roots)];
    for (const path of seen) {
      const resolve = () => this.#dependenciesOf(path, resolver, isRoot.has(path));
      for (const dependency of getOrCreate(this.#dependencies, path, resolve)) {
        seen.add(dependency);
        appendTo(dependents, dependency, path);
      }
    }
    return dependents;
  }

  #dependenciesOf(path: string, resolver: DependencyResolver, mayBeTest: boolean): string[] {
    if (path.endsWith(sep)) return dependenciesOfFolder(path);
    const { config, haste } = this.project;
    // Jest crawls an installed package only if `roots` or `retainAllFiles` asks for that.
    if (isInNodeModules(path) ? !haste?.hasteFS.exists(path) : isOurBundle(path)) return [];
    this.onFile(path);
    const environment = mayBeTest && ENVIRONMENT_DOCBLOCK.exec(textOf(path))?.[1];
    return [
      ...resolver.resolve(path),
      ...(environment ? [resolve(config.rootDir, environment)] : []),
      folderOf(path),
    ];
  }
}

const IMPORT = /\b(?:require|requireActual|import|from)\s*\(?\s*(['"`])([^'"`\n]+)\1/g;

/**
 * Returns the specifiers that a module imports, for modules that Jest's haste map does not hold. Jest does not export
 * its own extractor. Like that extractor, this one searches the text, so it may find a specifier that is not really
 * imported.
 */
export const specifiersIn = (file: string): string[] =>
  /\.[cm]?[jt]sx?$/.test(file) ? [...textOf(file).matchAll(IMPORT)].flatMap((match) => match[2] ?? []) : [];

const folderOf = (path: string): string => join(dirname(path), sep);

function dependenciesOfFolder(folder: string): string[] {
  try {
    const names = readdirSync(folder);
    const configs = names.filter((name) => FOLDER_CONFIG.test(name)).map((name) => join(folder, name));
    return names.includes('.git') ? configs : [...configs, folderOf(folder)];
  } catch {
    return [folderOf(folder)];
  }
}

const usedByEveryTest = (config: Config.ProjectConfig): string[] => [
  ...config.setupFiles,
  ...config.setupFilesAfterEnv,
  ...config.snapshotSerializers,
  ...usedOutsideSandbox(config),
];

function usedOutsideSandbox(config: Config.ProjectConfig): string[] {
  return [
    ...config.transform.map(([, transformer]) => transformer),
    config.testEnvironment,
    config.testRunner,
    config.runtime,
    config.resolver,
    config.snapshotResolver,
  ].filter((path) => typeof path === 'string');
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
  const checksTypes = config.transform.some(([, path]) => /[\\/]ts-jest[\\/]/.test(path));
  const getDependencies = (file: string) => {
    const crawled = hasteFS.getDependencies(file);
    // The haste map ends at the project's roots, and leaves out `import type`, which can fail a file under ts-jest.
    return crawled && !checksTypes ? crawled : [...new Set([...(crawled ?? []), ...specifiersIn(file)])];
  };
  return new DependencyResolver(runtime.createResolver(config, moduleMap), { getDependencies });
}

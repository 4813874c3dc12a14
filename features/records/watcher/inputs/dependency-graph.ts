import type { Config } from '@jest/types';
import { readdirSync } from 'node:fs';
import { basename, dirname, join, resolve, sep } from 'node:path';
import { isOurBundle } from '../../../../common/bundles';
import { isInNodeModules, textOf } from '../../../../common/folders';
import { CONFIG_NAMES } from '../../../../common/jest-files';
import { appendTo, getOrCreate } from '../../../../common/maps';
import { requireFromJest } from '../../../../session/user-jest';
import type { FileChange, HasteState, WatchedProject } from '../../../../session/watched-files';

const IMPORT = /\b(?:require|requireActual|import|from)\s*\(?\s*(['"`])([^'"`\n]+)\1/g;

/**
 * What a module imports, for one that Jest's haste map does not hold. Like Jest's own extractor, which it does not
 * export, this goes by the text and may find a name too many.
 */
export const specifiersIn = (file: string): string[] =>
  /\.[cm]?[jt]sx?$/.test(file) ? [...textOf(file).matchAll(IMPORT)].flatMap((match) => match[2] ?? []) : [];

interface DependencyResolver {
  resolve(file: string): string[];
}

/** What compilers and resolvers look for in the folders above a module, and the lock file that says what is installed. */
const FOLDER_CONFIG =
  /^(\.babelrc|babel\.config\.|\.swcrc$|\.browserslistrc$|tsconfig.*\.json$|package\.json$|(package-lock\.json|pnpm-lock\.yaml|\w+\.lock)$)/;

const ENVIRONMENT_DOCBLOCK = /^\s*\/\*[^]*?@jest-environment +(\.\S+)/;

/**
 * Which of a project's test files depend on a file, as far as that can be told without running them. Besides its
 * imports, a module depends on its folder, and a folder on the configs in it and on its parent. A folder's path ends in
 * a separator here. Each file is resolved once per change to it.
 */
export class DependencyGraph {
  readonly #dependencies = new Map<string, string[]>();
  /** The reverse graph of all test files, which is kept until an import or the list of files changes. */
  #ofAllTests?: { testPaths: string[]; haste?: HasteState; dependents: Map<string, string[]> };
  #resolving?: { haste: HasteState; resolver: DependencyResolver };

  /** `onFile` gets each of the user's files that turns out to be a dependency. */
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
    const mayResolveAnew = ({ type, filePath }: FileChange) =>
      type !== 'change' || filePath.endsWith('package.json');
    if (!changes.some(mayResolveAnew)) {
      for (const file of files) this.forget(file);
      return this.testsThatUse(files);
    }
    // Only the imports as they were still lead to a deleted file, and only the new ones to an added file.
    const before = this.testsThatUse(files);
    this.#dependencies.clear();
    this.#resolving = this.#ofAllTests = undefined;
    requireFromJest<{ default: { clearDefaultResolverCache(): void } }>(
      'jest-resolve',
    ).default.clearDefaultResolverCache();
    return [...new Set([...before, ...this.testsThatUse(files)])];
  }

  /** Has a file or a folder resolved again when it is next needed. */
  forget(path: string): void {
    if (this.#dependencies.delete(path)) this.#ofAllTests = undefined;
  }

  /** The test file, and all the files and folders that it depends on. */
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
    if (this.#ofAllTests?.testPaths !== testPaths || this.#ofAllTests.haste !== haste)
      this.#ofAllTests = { testPaths, haste, dependents: this.#dependentsFrom([...testPaths, ...shared]) };
    const { dependents } = this.#ofAllTests;
    const reached = new Set(files);
    for (const file of reached) for (const dependent of dependents.get(file) ?? []) reached.add(dependent);
    return shared.some((file) => reached.has(file))
      ? testPaths
      : testPaths.filter((file) => reached.has(file));
  }

  /** Whether the file can matter only to tests that load it: it is no config, and Jest does not use it outside their sandbox. */
  isOnlyModule(file: string): boolean {
    if (FOLDER_CONFIG.test(basename(file)) || CONFIG_NAMES.includes(basename(file))) return false;
    const roots = usedOutsideSandbox(this.project.config);
    return !roots.includes(file) && !this.#dependentsFrom(roots).has(file);
  }

  /** Whether the file is a test, or an import leads to it from one. Jest's own selection goes by nothing else. */
  isReachedByImports(file: string): boolean {
    const { testPaths } = this.project;
    const dependents = this.#dependentsFrom(testPaths).get(file) ?? [];
    return testPaths.includes(file) || dependents.some((each) => !each.endsWith(sep));
  }

  /** Reads a test file's imports ahead of need, since those of a deleted file can no longer be resolved. */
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

/**
 * Keeps ts-jest up to date between runs. ts-jest reads each source file once, and keeps its text and types for the life
 * of the process. Starting TypeScript again takes seconds, so we hand a saved file to the running type checker instead.
 * If a change is not handled here, or ts-jest's internals are not as we expect, the compiler process is replaced.
 */
import fs from 'node:fs';
import { basename, join, normalize, sep } from 'node:path';
import type TypeScript from 'typescript';
import { isInNodeModules } from '../../common/folders';
import { around } from '../../common/patch';
import { editedBodies, visibleTypes } from '../../features/records/compiler/visible-types';
import type { SameTypes, TypesRequest } from '../../features/records/shared/compiling';
import { isForInspecting, changesTypes, type UnsavedText } from '../../features/unsaved/shared/unsaved-text';
import type { ScriptTransformer } from '../jest-packages';
import { listFolder, type Change, type Inputs } from '../read-stamps';

type Edit = TypesRequest['edits'][number];
type ReadFile = (path: string) => string | undefined;

interface TsCompiler {
  configSet: { isTestFile(path: string): boolean };
  _ts: typeof TypeScript & { sys: { readFile: ReadFile } };
  _cachedReadFile: ReadFile;
  _moduleResolutionHost: { readFile: ReadFile };
  runtimeCacheFS: Map<string, string>;
  _parsedTsConfig: { fileNames: string[]; options: TypeScript.CompilerOptions };
  _projectVersion: number;
  _runtimeCacheFS: Map<string, string>;
  _fileContentCache: Map<string, string>;
  _fileVersionCache: Map<string, number>;
  _languageService?: TypeScript.LanguageService;
  _updateMemoryCache(text: string, path: string): void;
}

interface ConfigSet {
  jestConfig: { value: { id?: string } };
  compiler: { _compilerInstance?: TsCompiler } & Partial<TsCompiler>;
  depGraphs: Map<string, { resolvedModuleNames: string[] }>;
}

interface Transformer {
  _cachedConfigSets?: ConfigSet[];
  prototype: { getCacheKey(): string };
}

const SOURCE = /\.[cm]?[jt]sx?$/;
const JAVASCRIPT = /\.[cm]?jsx?$/;
const TYPESCRIPT = /\.[cm]?tsx?$/;

/** Controls one of ts-jest's compilers that checks types. With `isolatedModules`, there is no such compiler. */
class TypeChecker {
  /** The source files that tsconfig names. */
  readonly configured: string[];
  readonly #compiledInThisRun = new Set<string>();
  /** The file texts that ts-jest reads. The map is never empty, or ts-jest would swap it for a test file's cache. */
  readonly #texts = new Map([['', '']]);

  #unsaved: UnsavedText | undefined;

  constructor(
    private readonly compiler: TsCompiler,
    private readonly depGraphs: ConfigSet['depGraphs'],
  ) {
    // From here on, ts-jest reads only through the two caches that `reread` can refresh.
    compiler.runtimeCacheFS = compiler._runtimeCacheFS = this.#texts;
    compiler._cachedReadFile = compiler._moduleResolutionHost.readFile = (path) => this.#read(path);
    if (compiler._languageService)
      around(compiler._languageService, 'getSemanticDiagnostics', (proceed) =>
        isForInspecting(this.#unsaved) ? [] : proceed(),
      );
    // ts-jest keeps every file that it has seen as a root of the program. The globals of a test file that ran earlier,
    // or of an import that is gone, would then hide errors or cause them. So we limit the roots to the configured
    // source files and the files compiled in this run.
    const configured = (this.configured = compiler._parsedTsConfig.fileNames.filter(
      (path) => TYPESCRIPT.test(path) && !compiler.configSet.isTestFile(path),
    ));
    compiler._fileVersionCache.keys = () => new Set([...configured, ...this.#compiledInThisRun]).values();
    around(compiler, '_updateMemoryCache', (proceed, args) => {
      const [text, path] = args as [string, string];
      const isNewRoot = !this.#compiledInThisRun.has(path) && !configured.includes(path);
      if (isNewRoot || this.#compiledInThisRun.size === 0) compiler._projectVersion++;
      this.#compiledInThisRun.add(path);
      this.#texts.set(path, text);
      return proceed();
    });
  }

  use(unsaved: UnsavedText | undefined): void {
    const paths = Object.keys({ ...this.#unsaved?.texts, ...unsaved?.texts });
    this.#unsaved = unsaved;
    for (const path of paths) this.reread(path);
  }

  #read(path: string): string | undefined {
    return this.#unsaved?.texts[normalize(path)] ?? this.compiler._ts.sys.readFile(path);
  }

  /** Returns the user's own files whose text ts-jest holds. Jest passed some of them in, so no read was observed. */
  endRun(): string[] {
    this.#compiledInThisRun.clear();
    return [...this.compiler._fileContentCache.keys()].filter((path) => !isInNodeModules(path));
  }

  seesSameTypes(path: string, before: string, after: string): boolean {
    // Without `allowJs`, TypeScript never reads a JavaScript file. Its types are `any`, or come from a declaration file.
    const { allowJs, checkJs } = this.compiler._parsedTsConfig.options;
    if (JAVASCRIPT.test(path) && !(allowJs ?? checkJs)) return true;
    const bodies = editedBodies(this.compiler._ts, path, before, after);
    if (!bodies) return false;
    if (TYPESCRIPT.test(path) && bodies.every(({ hasReturnType }) => hasReturnType)) return true;
    const indexes = bodies.map(({ index }) => index);
    const [typesBefore, typesAfter] = [before, after].map((text) => this.#typesOf(path, text, indexes));
    return typesBefore !== undefined && typesBefore === typesAfter;
  }

  /** Returns the types that other files see if the file has this text. The type checker keeps the text afterwards. */
  #typesOf(path: string, text: string, functions: number[]): string | undefined {
    const { _ts: ts, _languageService: service } = this.compiler;
    this.#replaceText(path, text);
    this.compiler._updateMemoryCache(text, path);
    return service && visibleTypes(ts, service, path, text, functions);
  }

  #replaceText(path: string, text: string): void {
    const { _fileContentCache: parsed, _fileVersionCache: versions } = this.compiler;
    if (parsed.get(path) === text) return;
    parsed.set(path, text);
    versions.set(path, (versions.get(path) ?? 0) + 1);
    this.compiler._projectVersion++;
  }

  /** Refreshes what ts-jest has cached about the file. Returns whether ts-jest knew the file. */
  reread(path: string): boolean {
    const { _fileContentCache: parsed } = this.compiler;
    let wasKnown = this.#texts.delete(path) || parsed.has(path);
    const text = parsed.has(path) ? this.#read(path) : undefined;
    if (text !== undefined) this.#replaceText(path, text);
    for (const [importer, { resolvedModuleNames }] of this.depGraphs) {
      if (!resolvedModuleNames.some((name) => normalize(name) === path)) continue;
      this.depGraphs.delete(importer);
      wasKnown = true;
    }
    return wasKnown;
  }
}

export class TsJest {
  readonly #checkers = new Map<ConfigSet, TypeChecker>();
  readonly #reported = new Set<TypeChecker>();
  readonly #patched = new Set<object>();
  #unsaved: UnsavedText | undefined;
  isPresent = false;
  sameTypes: SameTypes[] = [];
  /** True if ts-jest checks types in a way that we do not know. The compiler then cannot serve another run. */
  unfamiliar = false;

  constructor(private readonly inputs: Inputs) {}

  /** Takes control of any new type checkers. Call this whenever ts-jest may have created one. */
  adoptCheckers(): void {
    for (const { prototype } of loadedTransformers()) this.#patchCacheKey(prototype);
    for (const configSet of loadedConfigSets()) {
      this.isPresent = true;
      const compiler = configSet.compiler._compilerInstance ?? configSet.compiler;
      if (this.#checkers.has(configSet) || !compiler._languageService) continue;
      if (isFamiliar(compiler)) this.#checkers.set(configSet, new TypeChecker(compiler, configSet.depGraphs));
      else this.unfamiliar = true;
      this.#checkers.get(configSet)?.use(this.#unsaved);
    }
  }

  /** Makes the type checkers read the unsaved texts instead of the files on disk, until the next call. */
  use(unsaved: UnsavedText | undefined): void {
    this.#unsaved = unsaved;
    for (const checker of this.#checkers.values()) checker.use(unsaved);
  }

  /**
   * Returns whether ts-jest has just created a type checker. It creates one when it computes its first cache key, and
   * that key is then based on the files on disk instead of the unsaved text.
   */
  adoptForUnsavedText(): boolean {
    const known = this.#checkers.size;
    this.adoptCheckers();
    if (this.unfamiliar)
      throw new Error('This version of ts-jest cannot check the types of unsaved text. Save the file.');
    return this.#checkers.size > known;
  }

  /**
   * Makes ts-jest create the project's type checker, which it does when it computes its first cache key. An edited
   * JavaScript file may be compiled by another transformer, so this also asks for the key of an empty TypeScript file
   * beside it.
   */
  startChecker(
    transformer: ScriptTransformer,
    { config, options }: TypesRequest,
    { path, source }: Edit,
  ): void {
    const parsed = JSON.parse(options) as object;
    transformer._getFileCachePath(path, source, parsed);
    if (loadedTransformers().length > 0 && JAVASCRIPT.test(path) && configSetsOf(config).length === 0)
      transformer._getFileCachePath(`${path}.ts`, '', parsed);
  }

  /** Whether the edit leaves the types of every other file of the project as they were. */
  keepsTypes(config: TypesRequest['config'], { path, source, before }: Edit): boolean {
    if (loadedTransformers().length === 0) return true;
    this.adoptCheckers();
    const projectConfigSets = configSetsOf(config);
    if (this.unfamiliar) return false;
    // ts-jest compiles neither this file nor a TypeScript file beside it, so nothing checks the types of JavaScript.
    if (projectConfigSets.length === 0) return JAVASCRIPT.test(path);
    return projectConfigSets.every((configSet) => {
      const checker = this.#checkers.get(configSet);
      if (!checker || before === source) return true;
      if (!SOURCE.test(path)) return false;
      return checker.seesSameTypes(path, before, source);
    });
  }

  endRun(): void {
    this.adoptCheckers();
    for (const checker of this.#checkers.values()) {
      for (const path of checker.endRun()) this.inputs.noteUnobservedRead(path);
    }
  }

  /**
   * Returns the configured source files of the type checkers that are new since the last call. A type checker does not
   * read them while Jest's cache has every module, but they decide what a Jest with an empty cache would report.
   */
  takeConfiguredFiles(): string[] {
    const checkers = [...this.#checkers.values()].filter((checker) => !this.#reported.has(checker));
    for (const checker of checkers) this.#reported.add(checker);
    return checkers.flatMap(({ configured }) => configured.map((path) => normalize(path)));
  }

  /** Returns true if the change concerns something that ts-jest read, and ts-jest is now up to date with it. */
  handleChange({ aspect, path, entries = [] }: Change): boolean {
    if (!this.isPresent || isInNodeModules(path + sep) || path in require.cache) return false;
    if (aspect === 'listing')
      return this.#checkers.size === 0 || !entries.some((entry) => this.#mayHoldSources(entry));
    if (aspect === 'existence' || /^(package|tsconfig.*)\.json$/.test(basename(path))) return false;
    return [...this.#checkers.values()].map((checker) => checker.reread(path)).includes(true);
  }

  #patchCacheKey(prototype: Transformer['prototype']): void {
    if (this.#patched.has(prototype)) return;
    this.#patched.add(prototype);
    around(prototype, 'getCacheKey', (proceed, [, , options]) => {
      const { config } = options as { config: { id: string } };
      const restore = around(fs, 'statSync', (stat, [path]) => {
        const stats = stat() as fs.Stats | undefined;
        // A different modification time gives each importer a new cache key, so ts-jest checks the importer again.
        if (this.#unsaved && changesTypes(this.#unsaved)) {
          const isUnsaved = stats && normalize(String(path)) in this.#unsaved.texts;
          return isUnsaved ? Object.assign(stats, { mtimeMs: -1 }) : stats;
        }
        const same = this.sameTypes.find(
          (each) =>
            each.mtimeMs === stats?.mtimeMs &&
            each.project === config.id &&
            each.path === normalize(String(path)),
        );
        return stats && same ? Object.assign(stats, { mtimeMs: same.asAt }) : stats;
      });
      try {
        return proceed();
      } finally {
        restore();
      }
    });
  }

  /** Whether a folder entry that was added or removed can change what tsconfig's `include` finds. */
  #mayHoldSources(entry: string): boolean {
    if (!entry.endsWith(sep)) return SOURCE.test(entry);
    this.inputs.note('listing', entry.slice(0, -1));
    return listFolder(entry).some((name) => this.#mayHoldSources(join(entry, name)));
  }
}

const loadedTransformers = (): Transformer[] =>
  Object.keys(require.cache)
    .filter((path) => path.endsWith('ts-jest-transformer.js'))
    .flatMap(
      (path) => (require.cache[path]?.exports as { TsJestTransformer?: Transformer }).TsJestTransformer ?? [],
    );

const loadedConfigSets = (): ConfigSet[] =>
  loadedTransformers().flatMap((each) => each._cachedConfigSets ?? []);

const configSetsOf = (config: { id: string }): ConfigSet[] =>
  loadedConfigSets().filter(({ jestConfig }) => jestConfig.value.id === config.id);

const isFamiliar = (compiler: Partial<TsCompiler>): compiler is TsCompiler =>
  [compiler._runtimeCacheFS, compiler._fileContentCache, compiler._fileVersionCache].every(
    (cache) => cache instanceof Map,
  ) &&
  typeof compiler._moduleResolutionHost?.readFile === 'function' &&
  typeof compiler._projectVersion === 'number' &&
  typeof compiler._updateMemoryCache === 'function' &&
  Array.isArray(compiler._parsedTsConfig?.fileNames);

/**
 * Tracks what Jest's main process loads or reads only once. If any of that changes, this Jest is out of date until it
 * restarts. The files behind the config, `globalSetup` and `globalTeardown` are also inputs of every result. Reporters
 * and watch plugins are not.
 */
import type { Config } from '@jest/types';
import { basename, dirname, isAbsolute, join, resolve } from 'node:path';
import { isOurBundle } from '../../../../common/bundles';
import { findUp, isInNodeModules, textOf } from '../../../../common/folders';
import { CONFIG_NAMES } from '../../../../common/jest-files';
import { getOrCreate } from '../../../../common/maps';
import { howJestWasStarted } from '../../../../session/user-jest';
import { usesOfConfig } from '../../observer/config-uses';
import { digestOf, UNKNOWN } from '../../observer/fingerprints';
import type { FileFact } from '../../observer/uses';
import type { Input, Scope } from '../../shared/inputs';
import { mayReadFiles, readsOfConfig } from './config-reads';
import { specifiersIn } from './dependency-graph';
import type { FollowedPaths } from './folder-watcher';
import { JEST, NODE, type SetupInputs } from './setup-inputs';

const CONFIG_FILE_NAMES = [...CONFIG_NAMES, 'package.json'];

export class ProcessInputs {
  /** The inputs that count for every result. The object is replaced whenever an input is added. */
  scope: Scope = { inputs: [] };
  /** Present until it is known which files the config has read. */
  pending?: Promise<void>;
  readonly #inputs = new Map<string, { input: Input; countsForResults: boolean }>();
  readonly #jestKeys = new Map<string, { content: string; key: string }>();

  constructor(
    private readonly followed: FollowedPaths,
    private readonly setupInputs: SetupInputs,
    config: Config.GlobalConfig,
    projects: Config.ProjectConfig[],
  ) {
    const all = [config, ...projects];
    for (const name of [NODE, JEST]) this.#keep({ kind: 'setup', name, fingerprint: this.setup(name) }, true);
    this.addFacts(usesOfConfig()?.files ?? []);
    this.#addWithImports(
      [
        ...configFiles(all),
        ...all.flatMap(({ globalSetup, globalTeardown }) => [globalSetup, globalTeardown]),
      ],
      true,
    );
    this.#addWithImports(modulesNamedBy(config, projects), false);
    this.addLoadedModules(true);
    if (!usesOfConfig() && this.scope.inputs.some(({ name }) => mayReadFiles(name)))
      this.pending = readsOfConfig(config.projects.filter((each) => typeof each === 'string'))
        .then((facts) => this.addFacts(facts))
        .finally(() => (this.pending = undefined));
  }

  /** All the inputs, including those that count for no result. They decide whether this Jest is out of date. */
  get everything(): Scope {
    return { inputs: [...this.#inputs.values()].map(({ input }) => input) };
  }

  /** Returns the fingerprint of a `setup` input. In a package.json, only the key `jest` counts. */
  setup(name: string, project?: Config.ProjectConfig): string {
    if (!isAbsolute(name)) return this.setupInputs.fingerprint(name, project) ?? UNKNOWN;
    const content = this.followed.add('content', name);
    if (this.#jestKeys.get(name)?.content !== content) this.#jestKeys.delete(name);
    return getOrCreate(this.#jestKeys, name, () => ({ content, key: jestKeyIn(textOf(name)) })).key;
  }

  /**
   * Call whenever Jest may have loaded more modules. `countsForResults` says that all the new modules belong to the
   * config or to `globalSetup`.
   */
  addLoadedModules(countsForResults: boolean): void {
    for (const [file, module] of Object.entries(require.cache)) {
      if (!this.#addModule(file, countsForResults)) continue;
      // If the user's own code requires a package.json, the whole file counts and not only its `jest` key.
      for (const { filename } of module?.children ?? [])
        if (basename(filename) === 'package.json' && !isInNodeModules(filename))
          this.#addContent(filename, countsForResults);
    }
  }

  /** Adds installed modules that `globalSetup` has loaded. Each record has them as inputs of its own. */
  addPackages(names: string[]): void {
    for (const name of names) this.#addContent(name, false);
  }

  addFacts(facts: FileFact[]): void {
    for (const { fingerprint, ...fact } of facts) {
      if (fingerprint === undefined || basename(fact.name) === 'package.json') continue;
      this.followed.add(fact.aspect, fact.name);
      this.#keep({ ...fact, fingerprint }, true);
    }
  }

  /** Node keeps no list of the ES modules that it has loaded, so those are found by following imports. */
  #addWithImports(roots: (string | undefined | null)[], countsForResults: boolean): void {
    const files = new Set(roots.filter((path) => typeof path === 'string'));
    for (const file of files) {
      if (!this.#addModule(file, countsForResults)) continue;
      for (const name of specifiersIn(file))
        if (name.startsWith('.')) files.add(resolve(dirname(file), name));
    }
  }

  /** Adds the module if it is one of the user's own files, and returns whether it is. */
  #addModule(name: string, countsForResults: boolean): boolean {
    if (!isAbsolute(name) || isInNodeModules(name) || isOurBundle(name)) return false;
    if (basename(name) !== 'package.json') this.#addContent(name, countsForResults);
    else this.#keep({ kind: 'setup', name, fingerprint: this.setup(name) }, countsForResults);
    return true;
  }

  #addContent(name: string, countsForResults: boolean): void {
    if (this.#inputs.has(`content ${name}`)) return;
    this.followed.disk.refresh([name]);
    const fingerprint = this.followed.add('content', name);
    this.#keep({ kind: 'file', aspect: 'content', name, fingerprint }, countsForResults);
  }

  #keep(input: Input, countsForResults: boolean): void {
    const key = `${input.kind === 'file' ? input.aspect : input.kind} ${input.name}`;
    if (this.#inputs.has(key)) return;
    this.#inputs.set(key, { input, countsForResults });
    if (countsForResults) this.scope = { inputs: [...this.scope.inputs, input] };
  }
}

/** Returns every file that Jest may have read its config from, because Jest does not say which one it used. */
function configFiles(configs: { rootDir: string; projects?: unknown[] }[]): string[] {
  const given = howJestWasStarted().configFile;
  const nearest = given ? undefined : findUp(process.cwd(), ...CONFIG_FILE_NAMES);
  const folders = [...configs.map(({ rootDir }) => rootDir), ...(nearest ? [nearest] : [])];
  const listed = configs.flatMap(({ projects = [] }) => projects.filter((each) => typeof each === 'string'));
  return [
    ...folders.flatMap((folder) => CONFIG_FILE_NAMES.map((name) => join(folder, name))),
    ...listed,
    ...(given ? [given] : []),
  ];
}

function modulesNamedBy(
  config: Config.GlobalConfig,
  projects: Config.ProjectConfig[],
): (string | undefined)[] {
  return [
    ...[config, ...projects].map(({ filter }) => filter),
    ...projects.flatMap(({ runner, dependencyExtractor }) => [runner, dependencyExtractor]),
    ...(config.reporters ?? []).map((reporter) => [reporter].flat()[0] as string),
    ...(config.watchPlugins ?? []).map(({ path }) => path),
    config.testSequencer,
    config.testResultsProcessor,
  ];
}

function jestKeyIn(manifest: string): string {
  try {
    const { jest } = JSON.parse(manifest) as { jest?: unknown };
    return jest === undefined ? '' : digestOf(JSON.stringify(jest));
  } catch {
    return '';
  }
}

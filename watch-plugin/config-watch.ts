import type { Config } from '@jest/types';
import { createHash } from 'node:crypto';
import { basename, dirname, isAbsolute, join, resolve } from 'node:path';
import { isOurBundle } from '../common/bundles';
import { findUp, isInNodeModules, textOf } from '../common/folders';
import { CONFIG_NAMES } from '../common/jest-files';
import { howJestWasStarted } from '../session/command-line';
import { FileWatcher } from './file-watcher';
import { specifiersIn } from './specifiers';

const NAMES = [...CONFIG_NAMES, 'package.json'];

/**
 * Says whether the files that Jest's main process loads only once differ on disk from what it has loaded: the config,
 * `globalSetup`, reporters and so on, with all that they import.
 */
export class ConfigWatch {
  readonly #loadedDigests = new Map<string, string>();
  readonly #watcher: FileWatcher;

  constructor(
    config: Config.GlobalConfig,
    projects: Config.ProjectConfig[],
    onChange: (differs: boolean) => void,
  ) {
    this.#watcher = new FileWatcher(() =>
      onChange([...this.#loadedDigests].some(([file, digest]) => digestOf(file) !== digest)),
    );
    // Node keeps no list of the ES modules that it has loaded, so those are found by following imports.
    const files = new Set([...configFiles([config, ...projects]), ...modulesNamedBy(config, projects)]);
    for (const file of files) {
      if (!this.#add(file)) continue;
      for (const name of specifiersIn(file))
        if (name.startsWith('.')) files.add(resolve(dirname(file), name));
    }
    this.addLoadedModules();
  }

  /** Call whenever Jest may have loaded more. */
  addLoadedModules(): void {
    for (const file of Object.keys(require.cache)) this.#add(file);
  }

  /** Returns whether the file is the user's own, and new here. */
  #add(file: string): boolean {
    if (this.#loadedDigests.has(file) || !isAbsolute(file) || isInNodeModules(file) || isOurBundle(file))
      return false;
    this.#watcher.add(file);
    this.#loadedDigests.set(file, digestOf(file));
    return true;
  }
}

/** Jest does not say which file its config came from, so these are all that it may have read. */
function configFiles(configs: { rootDir: string; projects?: unknown[] }[]): string[] {
  const given = howJestWasStarted().configFile;
  const nearest = given ? undefined : findUp(process.cwd(), ...NAMES);
  const folders = [...configs.map(({ rootDir }) => rootDir), ...(nearest ? [nearest] : [])];
  const listed = configs.flatMap(({ projects = [] }) => projects.filter((each) => typeof each === 'string'));
  return [
    ...folders.flatMap((folder) => NAMES.map((name) => join(folder, name))),
    ...listed,
    ...(given ? [given] : []),
  ];
}

function modulesNamedBy(config: Config.GlobalConfig, projects: Config.ProjectConfig[]): string[] {
  return [
    ...[config, ...projects].flatMap(({ globalSetup, globalTeardown, filter }) => [
      globalSetup,
      globalTeardown,
      filter,
    ]),
    ...projects.flatMap(({ runner, dependencyExtractor }) => [runner, dependencyExtractor]),
    ...(config.reporters ?? []).map((reporter) => [reporter].flat()[0]),
    ...(config.watchPlugins ?? []).map(({ path }) => path),
    config.testSequencer,
    config.testResultsProcessor,
  ].filter((path) => typeof path === 'string');
}

function digestOf(file: string): string {
  const text = textOf(file);
  return basename(file) === 'package.json'
    ? jestKeyIn(text)
    : createHash('sha256').update(text).digest('hex');
}

function jestKeyIn(manifest: string): string {
  try {
    return JSON.stringify((JSON.parse(manifest) as { jest?: unknown }).jest) ?? '';
  } catch {
    return '';
  }
}

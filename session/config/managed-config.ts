/** Changes the flags and the config that the project gives Jest, for a Jest that an editor starts. */
import type { Config } from '@jest/types';
import { createRequire } from 'node:module';
import { availableParallelism } from 'node:os';
import { pathToFileURL } from 'node:url';
import { isStockRunner } from '../../common/jest-files';
import type { LaunchOptions } from '../../common/launch-folder';
import { OLDEST_JEST } from '../../protocol/enabled';
import { LONGEST_TIMER_MS } from '../../protocol/limits';
import type { RunRequest } from '../../protocol/messages';
import { messageOf } from '../../protocol/tether-error';
import type { CarriesSingleRun } from '../run-plan';
import { entryPath, isEntry } from './entries';
import { IN_BAND_FLAG, isAskedToRunInBand } from './in-band';
import { reportersInEffect } from './jest-defaults';

export interface Configs {
  globalConfig: Config.GlobalConfig;
  configs: Config.ProjectConfig[];
}

/** Overrides the flags of a `test` script that would narrow every run, or write to the project without being asked. */
const OVERRULED = {
  watch: false,
  onlyChanged: false,
  onlyFailures: false,
  lastCommit: false,
  changedFilesWithAncestor: false,
  changedSince: undefined,
  shard: undefined,
  updateSnapshot: false,
  json: false,
  outputFile: undefined,
};

const NO_FILTERS = {
  _: [],
  testNamePattern: undefined,
  testPathPattern: undefined,
  testPathPatterns: undefined,
  findRelatedTests: false,
  runTestsByPath: false,
};

/** Edits the parsed flags in place, because Jest reads the same object again to decide whether to keep running. */
export function editFlags(argv: Config.Argv, { debug, listsTests }: LaunchOptions): void {
  // Jest has already parsed `--ci`, so no click writes a snapshot. The flag is removed here so that a snapshot that the
  // user accepts is not refused because of it.
  process.argv = process.argv.filter((arg) => arg !== '--ci');
  Object.assign(argv, OVERRULED, { watchAll: !debug });
  if (listsTests) Object.assign(argv, { watchAll: false, listTests: true, json: true });
  if (!debug) return;
  Object.assign(argv, NO_FILTERS, {
    _: [...new Set(debug.plan.files?.map(({ file }) => file))],
    runTestsByPath: true,
    testNamePattern: debug.testNamePattern,
    runInBand: true,
    maxWorkers: undefined,
    testTimeout: LONGEST_TIMER_MS,
  });
}

/**
 * Turns the config of a single run into a watcher's. By default, a watcher takes half of the cores, and a single run all
 * but one. Two options of the single run are kept for `check`.
 */
export function asWatcher({ globalConfig, configs }: Configs): Configs {
  const { maxWorkers, passWithNoTests } = globalConfig;
  const cores = availableParallelism();
  const watcher: Config.GlobalConfig & CarriesSingleRun = {
    ...globalConfig,
    watchAll: true,
    maxWorkers: maxWorkers === cores - 1 ? Math.max(1, Math.floor(cores / 2)) : maxWorkers,
    tetherSingleRun: { maxWorkers, passWithNoTests },
  };
  return { configs, globalConfig: watcher };
}

export const editConfigs = async (
  resolved: Configs,
  major: number,
  { debug }: LaunchOptions,
): Promise<Configs> =>
  withOneWorker(addOurParts(debug ? resolved : await withoutBrokenPlugins(resolved), major, debug?.plan));

/**
 * Removes the watch plugins that fail to load. Only a watcher loads plugins, so the project's `test` script can work
 * even though a plugin is broken or not built yet.
 */
async function withoutBrokenPlugins({ globalConfig, configs }: Configs): Promise<Configs> {
  const watchPlugins = [];
  for (const plugin of globalConfig.watchPlugins ?? []) {
    try {
      await Promise.resolve(plugin.path)
        .then((path): unknown => createRequire(path)(path))
        .catch(() => import(pathToFileURL(plugin.path).href));
      watchPlugins.push(plugin);
    } catch (error) {
      console.error(
        `jest-tether: The watch plugin ${plugin.path} is left out, as it does not load: ${messageOf(error)}`,
      );
    }
  }
  return { configs, globalConfig: { ...globalConfig, watchPlugins } };
}

function addOurParts({ globalConfig, configs }: Configs, major: number, plan?: RunRequest): Configs {
  const reporters = reportersInEffect(globalConfig.reporters);
  const plugin = { path: entryPath('watch-plugin'), config: {} };
  return {
    globalConfig: Object.freeze({
      ...globalConfig,
      ...(plan && { tetherPlan: withoutProjectNumbers(plan, configs) }),
      // A run that wants coverage asks for it.
      collectCoverage: false,
      reporters: [...reporters, [entryPath('reporter'), {}]] as Config.GlobalConfig['reporters'],
      watchPlugins: [...(globalConfig.watchPlugins ?? []), plugin],
    }),
    configs: configs.map((config) =>
      major > OLDEST_JEST && isStockRunner(config.runner)
        ? Object.freeze({ ...config, runner: entryPath('runner') })
        : config,
    ),
  };
}

/**
 * Replaces running in band with one worker. In band, each run of a watcher inherits state from the previous run. One
 * worker also runs the files in sequence, but is new for each run. A config with a `globalSetup` is left alone, because
 * only that hook can leave something in Jest's own process that the tests need.
 */
function withOneWorker(resolved: Configs): Configs {
  const { globalConfig, configs } = resolved;
  const mayUseWorker =
    globalConfig.watchAll &&
    isAskedToRunInBand(globalConfig) &&
    configs.every(({ runner }) => isEntry('runner', runner)) &&
    ![globalConfig, ...configs].some(({ globalSetup }) => globalSetup);
  if (!mayUseWorker) return resolved;
  process.argv = process.argv.filter((arg) => !IN_BAND_FLAG.test(arg));
  const { tetherSingleRun: single } = globalConfig as CarriesSingleRun;
  const tetherSingleRun = { ...single, maxWorkers: 1 };
  const oneWorker = { runInBand: false, detectOpenHandles: false, maxWorkers: 1, tetherSingleRun };
  return { configs, globalConfig: Object.freeze({ ...globalConfig, ...oneWorker }) };
}

/**
 * Removes the number from a project name such as `name #2`, so that the file runs in every project of that name. Only a
 * watcher knows which of those projects has which number.
 */
function withoutProjectNumbers(plan: RunRequest, configs: Config.ProjectConfig[]): RunRequest {
  for (const selection of plan.files ?? []) {
    if (!configs.some(({ displayName }) => displayName?.name === selection.project))
      selection.project &&= selection.project.replace(/ #\d+$/, '');
  }
  return plan;
}

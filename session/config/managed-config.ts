/** How the flags and the config of a Jest that an editor starts differ from what the project gives it. */
import type { Config } from '@jest/types';
import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';
import { isStockRunner } from '../../common/jest-files';
import type { LaunchOptions } from '../../common/launch-folder';
import { OLDEST_JEST } from '../../protocol/enabled';
import { LONGEST_TIMER_MS } from '../../protocol/limits';
import type { RunRequest } from '../../protocol/messages';
import { messageOf } from '../../protocol/tether-error';
import { entryPath, isEntry } from './entries';
import { IN_BAND_FLAG, isAskedToRunInBand } from './in-band';
import { reportersInEffect } from './jest-defaults';

export interface Configs {
  globalConfig: Config.GlobalConfig;
  configs: Config.ProjectConfig[];
}

/** What a `test` script may ask for that would narrow every run, or write to the project without being asked. */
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

/** In place, because Jest reads the same object again to decide whether to stay up. */
export function editFlags(argv: Config.Argv, { debug, listsTests }: LaunchOptions): void {
  // Jest has taken `--ci` in, so no click writes a snapshot. One that the user accepts must not be refused for it.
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

export const editConfigs = async (read: Configs, major: number, { debug }: LaunchOptions): Promise<Configs> =>
  withOneWorker(addOurParts(debug ? read : await withoutBrokenPlugins(read), major, debug?.plan));

/** Only a watcher loads them, so one that is broken, or not built yet, does not keep the `test` script from working. */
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
      ...(plan && { tetherPlan: inEveryNamesake(plan, configs) }),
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
 * In band, each run of a watcher inherits from the last. One worker keeps the files in sequence too, and is new for each
 * run. Only a `globalSetup` can have left something in Jest's own process that the tests need.
 */
function withOneWorker(read: Configs): Configs {
  const { globalConfig, configs } = read;
  const mayMove =
    globalConfig.watchAll &&
    isAskedToRunInBand(globalConfig) &&
    configs.every(({ runner }) => isEntry('runner', runner)) &&
    ![globalConfig, ...configs].some(({ globalSetup }) => globalSetup);
  if (!mayMove) return read;
  process.argv = process.argv.filter((arg) => !IN_BAND_FLAG.test(arg));
  const oneWorker = { runInBand: false, detectOpenHandles: false, maxWorkers: 1 };
  return { configs, globalConfig: Object.freeze({ ...globalConfig, ...oneWorker }) };
}

/** Only a watcher knows which of several projects of one name is `name #2`. Here the file runs in each of them. */
function inEveryNamesake(plan: RunRequest, configs: Config.ProjectConfig[]): RunRequest {
  for (const selection of plan.files ?? []) {
    if (!configs.some(({ displayName }) => displayName?.name === selection.project))
      selection.project &&= selection.project.replace(/ #\d+$/, '');
  }
  return plan;
}

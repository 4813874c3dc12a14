/**
 * Loaded through NODE_OPTIONS into every Node process of a command that an editor starts. In the one that turns out
 * to be Jest, it adds our parts to the config that Jest has already normalised. Flags would replace the user's
 * reporters, plugins and runner, and Create React App refuses those keys in a config.
 */
import type { Config } from '@jest/types';
import Module from 'node:module';
import { OLDEST_JEST, tooOld } from '../protocol/enabled';
import type { RunRequest } from '../protocol/messages';
import { entryPath, isEntry } from './entries';
import { IN_BAND_FLAG, isAskedToRunInBand } from './in-band';

interface Configs {
  globalConfig: Config.GlobalConfig;
  configs: Config.ProjectConfig[];
}
type ReadConfigs = (argv: Config.Argv, projects: string[]) => Promise<Configs>;

const JEST_ITSELF = /[\\/](@jest[\\/]core|jest-cli)[\\/]build[\\/]/;
const STOCK_RUNNER = /(^|[\\/])jest-runner([\\/]build[\\/]index\.js)?$/;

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

function addOurParts({ globalConfig, configs }: Configs, major: number): Configs {
  const reporters = globalConfig.reporters ?? [['default', {}]];
  const plugin = { path: entryPath('watch-plugin'), config: {} };
  // The selection of a run that happens only once, as under a debugger.
  const plan = process.env.JEST_TETHER_PLAN;
  delete process.env.JEST_TETHER_PLAN;
  return {
    globalConfig: Object.freeze({
      ...globalConfig,
      ...(plan && { tetherPlan: readPlan(plan, configs) }),
      // A run that wants coverage asks for it.
      collectCoverage: false,
      reporters: [...reporters, [entryPath('reporter'), {}]] as Config.GlobalConfig['reporters'],
      watchPlugins: [...(globalConfig.watchPlugins ?? []), plugin],
    }),
    configs: configs.map((config) =>
      major > OLDEST_JEST && STOCK_RUNNER.test(config.runner)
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
function readPlan(json: string, configs: Config.ProjectConfig[]): RunRequest {
  const plan = JSON.parse(json) as RunRequest;
  for (const selection of plan.files ?? []) {
    if (!configs.some(({ displayName }) => displayName?.name === selection.project))
      selection.project &&= selection.project.replace(/ #\d+$/, '');
  }
  return plan;
}

/** Tests, and the processes that they start, see the NODE_OPTIONS that the user gave. */
function leaveNodeOptions(): void {
  const rest = process.env.NODE_OPTIONS?.replace(/--require "[^"]*preload\.cjs" ?/, '').trim();
  if (rest) process.env.NODE_OPTIONS = rest;
  else delete process.env.NODE_OPTIONS;
}

const withOurParts =
  (readConfigs: ReadConfigs, major: number): ReadConfigs =>
  async (argv, projects) => {
    if (argv.clearCache || argv.showConfig || argv.listTests) return readConfigs(argv, projects);
    Module.prototype.require = stockRequire;
    leaveNodeOptions();
    // The flag stands in for this file where a wrapper replaces NODE_OPTIONS. It would displace the user's plugins.
    if ([argv.watchPlugins].flat().includes(entryPath('watch-plugin'))) delete argv.watchPlugins;
    // Jest has taken `--ci` in, so no click writes a snapshot. One that the user accepts must not be refused for it.
    process.argv = process.argv.filter((arg) => arg !== '--ci');
    // Jest reads this same object again to decide whether to stay up.
    Object.assign(argv, OVERRULED, { watchAll: Boolean(process.env.JEST_TETHER_OWNER) });
    const read = await readConfigs(argv, projects);
    return { ...read, ...withOneWorker(addOurParts(read, major)) };
  };

// eslint-disable-next-line @typescript-eslint/unbound-method -- it is called with `this` below
const stockRequire = Module.prototype.require;
Module.prototype.require = function (this: Module, id: string): unknown {
  const exported: unknown = stockRequire.call(this, id);
  if (id !== 'jest-config' || !JEST_ITSELF.test(this.filename)) return exported;

  const { version } = stockRequire.call(this, 'jest-config/package.json') as { version: string };
  const major = parseInt(version);
  if (major < OLDEST_JEST) {
    console.error(`jest-tether: ${tooOld(major)}`);
    process.exit(1);
  }
  const { readConfigs } = exported as { readConfigs: ReadConfigs };
  return Object.create(exported as object, { readConfigs: { value: withOurParts(readConfigs, major) } });
};

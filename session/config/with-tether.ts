import { resolve } from 'node:path';
import { inspect } from 'node:util';
import { isEnabled } from '../../protocol/enabled';
import { messageOf } from '../../protocol/tether-error';
import { type ConfigLoading, currentConfigLoading } from './config-loading';
import { type Entry, entryPath, isEntry } from './entries';
import { reporterJestWouldChoose, runnerInPlaceOf } from './jest-defaults';
import { readPreset } from './preset';

type Listed = string | [string, ...unknown[]];

interface Config {
  rootDir?: string;
  preset?: string | null;
  reporters?: Listed[];
  watchPlugins?: Listed[];
  runner?: Listed;
  moduleFileExtensions?: string[];
  projects?: (string | Config)[];
}

interface Options {
  /** In watch mode, a save runs only the test files that the edit reaches. Default: false. */
  reach?: boolean;
}

/**
 * Adds jest-tether's reporter, watch plugin and runner to a Jest config: an object, a promise of one, or a function
 * that returns either. In CI, or with `JEST_TETHER=off`, the config is returned as it is.
 */
export function withTether<T extends object>(config: T, options: Options = {}): T {
  if (
    typeof config !== 'function' &&
    (typeof config !== 'object' || config === null || Array.isArray(config))
  ) {
    const got = Array.isArray(config) ? 'an array' : String(config);
    throw new TypeError(
      `withTether got ${got}. Pass it your Jest config: an object, a promise or a function.`,
    );
  }
  const { reach, ...unknown } = Object(options) as Options;
  // `configs.map(withTether)` passes an index as the options, which is not a mistake.
  if (Object.keys(unknown).length > 0 || typeof (reach ?? false) !== 'boolean') {
    throw new TypeError(
      `withTether got the options ${inspect(options)}. It takes only { reach: true } or { reach: false }.`,
    );
  }
  return isEnabled() ? (wrap(config, currentConfigLoading(), { reach }) as T) : config;
}

function wrap(config: unknown, loading: ConfigLoading, options: Options): unknown {
  if (typeof config === 'function') {
    return (...args: unknown[]) =>
      wrap((config as (...args: unknown[]) => unknown)(...args), loading, options);
  }
  if (typeof (config as Partial<Promise<unknown>>).then === 'function') {
    return (config as Promise<unknown>).then((resolved) => wrap(resolved, loading, options));
  }
  return extend(config as Config, loading, options);
}

/**
 * Adds our parts to a config object. Returns a promise if a preset can only be loaded with `import`. Jest accepts a
 * promise of a config.
 */
function extend(config: Config, loading: ConfigLoading, options: Options): Config | Promise<Config> {
  const presets = [
    presetOf(config, loading.folders),
    ...(config.projects ?? []).map((project) =>
      typeof project === 'string' ? {} : presetOf(project, projectBases(config, loading.folders)),
    ),
  ];
  const withPresets = ([preset, ...ofProjects]: (Config | undefined)[]): Config => {
    const withRunners = withRunnerInProjects(withRunner(config, preset), ofProjects);
    // In a project's config, Jest ignores reporters and watch plugins, and prints a warning about them.
    return preset && !loading.isProject ? withGlobalParts(withRunners, preset, options) : withRunners;
  };
  if (!presets.some((preset) => preset instanceof Promise)) return withPresets(presets as Config[]);
  const extended = Promise.all(presets.map(async (preset) => preset)).then(withPresets);
  // Code that spreads the promise as if it were a config still gets the user's own options.
  return Object.assign(extended, config);
}

const rootDirIn = (folder: string, { rootDir = '.' }: Config): string =>
  resolve(folder, rootDir.replace('<rootDir>', '.'));

/**
 * Returns the folders that an inline project may be relative to: the main config's `rootDir`, or in some versions of
 * Jest the config's folder.
 */
const projectBases = (config: Config, folders: string[]): string[] =>
  folders.flatMap((folder) => [rootDirIn(folder, config), folder]);

function withRunnerInProjects(config: Config, presets: (Config | undefined)[]): Config {
  const projects = config.projects?.map((project, index) =>
    typeof project === 'string' ? project : withRunner(project, presets[index]),
  );
  return { ...config, ...(projects && { projects }) };
}

function withGlobalParts(config: Config, preset: Config, options: Options): Config {
  const { reporters, watchPlugins } = { ...preset, ...config };
  return {
    ...config,
    reporters: including('reporter', reporters ?? stockReporters()),
    watchPlugins: including('watch-plugin', watchPlugins ?? []).map((each) => withOptions(each, options)),
  };
}

/**
 * Returns the reporters that Jest would use by default. A wrapper may load the config before it loads Jest, and our
 * reporter then makes the choice when a run starts.
 */
function stockReporters(): Listed[] {
  const chosen = reporterJestWouldChoose();
  return chosen ? [chosen] : [[entryPath('reporter'), { letJestChoose: true }], 'default'];
}

/**
 * Returns the options of the config's preset, or undefined if the preset cannot be read. Jest reads the preset next,
 * and reports a broken one in its own words.
 */
function presetOf(config: Config, folders: string[]): Config | undefined | Promise<Config | undefined> {
  const { preset } = config;
  const giveUp = (error: unknown): undefined => {
    const remedy =
      "Mend it, or list 'jest-tether/reporter', 'jest-tether/watch-plugin' and 'jest-tether/runner' by hand.";
    const [cause] = messageOf(error).split('\n');
    process.stderr.write(
      `jest-tether: withTether cannot read the preset ${preset}, so it adds nothing. ${cause} ${remedy}\n`,
    );
    return undefined;
  };
  try {
    const rootDirs = folders.map((folder) => rootDirIn(folder, config));
    const read = preset ? readPreset(preset, rootDirs) : {};
    return read instanceof Promise ? read.catch(giveUp) : read;
  } catch (error) {
    return giveUp(error);
  }
}

/**
 * Replaces Jest's default runner with ours. A preset that could not be read may have a runner, so its config is left
 * alone.
 */
function withRunner(config: Config, preset: Config | undefined): Config {
  const { runner, moduleFileExtensions } = { ...preset, ...config };
  // Jest explains that `moduleFileExtensions` lacks `js` only if the runner is its own, so we leave that runner in
  // place.
  const lacksJs = Array.isArray(moduleFileExtensions) && !moduleFileExtensions.includes('js');
  if (!preset || lacksJs || (runner !== undefined && runner !== 'jest-runner')) return config;
  return { ...config, runner: runnerInPlaceOf(runner) };
}

function withOptions(plugin: Listed, { reach }: Options): Listed {
  const [path, pluginOptions] = typeof plugin === 'string' ? [plugin] : plugin;
  return reach !== undefined && isEntry('watch-plugin', path)
    ? [path, { ...(pluginOptions as object), reach }]
    : plugin;
}

function including(entry: Entry, list: Listed[]): Listed[] {
  const isListed = list.some((listed) => isEntry(entry, typeof listed === 'string' ? listed : listed[0]));
  return isListed ? list : [...list, entryPath(entry)];
}

import { dirname, resolve } from 'node:path';
import { inspect } from 'node:util';
import { isInNodeModules } from '../common/folders';
import { userFrames } from '../common/stack';
import { isEnabled } from '../protocol/enabled';
import { messageOf } from '../protocol/tether-error';
import { type Entry, entryPath, isEntry } from './entries';
import { readPreset } from './preset';

type Listed = string | [string, ...unknown[]];

interface Config {
  rootDir?: string;
  preset?: string | null;
  reporters?: Listed[];
  watchPlugins?: Listed[];
  runner?: Listed;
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
  // `configs.map(withTether)` passes an index, which is no mistake.
  if (Object.keys(unknown).length > 0 || typeof (reach ?? false) !== 'boolean') {
    throw new TypeError(
      `withTether got the options ${inspect(options)}. It takes only { reach: true } or { reach: false }.`,
    );
  }
  return isEnabled() ? (wrap(config, callerFolder(), { reach }) as T) : config;
}

function wrap(config: unknown, configFolder: string, options: Options): unknown {
  if (typeof config === 'function') {
    return (...args: unknown[]) =>
      wrap((config as (...args: unknown[]) => unknown)(...args), configFolder, options);
  }
  if (typeof (config as Partial<Promise<unknown>>).then === 'function') {
    return (config as Promise<unknown>).then((resolved) => wrap(resolved, configFolder, options));
  }
  return extend(config as Config, configFolder, options);
}

/** Returns a promise where a preset can only be imported. Jest accepts a promise of a config. */
function extend(config: Config, configFolder: string, options: Options): Config | Promise<Config> {
  const rootDir = resolve(configFolder, config.rootDir ?? '.');
  const presets = [
    presetOf(config, rootDir),
    ...(config.projects ?? []).map((project) =>
      typeof project === 'string'
        ? {}
        : presetOf(project, resolve(rootDir, project.rootDir?.replace('<rootDir>', '.') ?? '.')),
    ),
  ];
  if (!presets.some((preset) => preset instanceof Promise))
    return withOurParts(config, presets as Config[], options);
  const extended = Promise.all(presets.map(async (preset) => preset)).then((read) =>
    withOurParts(config, read, options),
  );
  // Code that spreads the result still gets the user's own config.
  return Object.assign(extended, config);
}

/** `presets` has the config's own, then that of each project. What an unread preset might set is left alone. */
function withOurParts(
  config: Config,
  [preset, ...ofProjects]: (Config | undefined)[],
  options: Options,
): Config {
  const projects = config.projects?.map((project, index) =>
    typeof project === 'string' || !ofProjects[index]
      ? project
      : withRunner(project, { ...ofProjects[index], ...project }),
  );
  const merged = { ...preset, ...config };
  return {
    ...(preset
      ? {
          ...withRunner(config, merged),
          reporters: including('reporter', merged.reporters ?? ['default']),
          watchPlugins: including('watch-plugin', merged.watchPlugins ?? []).map((each) =>
            withOptions(each, options),
          ),
        }
      : config),
    ...(projects && { projects }),
  };
}

/** Undefined for a preset that cannot be read. Jest reads it next, and reports a broken one in its own words. */
function presetOf({ preset }: Config, rootDir: string): Config | undefined | Promise<Config | undefined> {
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
    const read = preset ? readPreset(preset, rootDir) : {};
    return read instanceof Promise ? read.catch(giveUp) : read;
  } catch (error) {
    return giveUp(error);
  }
}

function withRunner(config: Config, merged: Config): Config {
  const isStock = merged.runner === undefined || merged.runner === 'jest-runner';
  return isStock ? { ...config, runner: entryPath('runner') } : config;
}

function withOptions(plugin: Listed, { reach }: Options): Listed {
  const [path, own] = typeof plugin === 'string' ? [plugin] : plugin;
  return reach !== undefined && isEntry('watch-plugin', path)
    ? [path, { ...(own as object), reach }]
    : plugin;
}

function including(entry: Entry, list: Listed[]): Listed[] {
  const isThere = list.some((listed) => isEntry(entry, typeof listed === 'string' ? listed : listed[0]));
  return isThere ? list : [...list, entryPath(entry)];
}

/**
 * A preset's path is relative to the config file. That need not be in the working directory, and may call `withTether`
 * through a shared module, so it is the last of the user's frames before Jest's own.
 */
function callerFolder(): string {
  const holder: { stack?: string } = {};
  const limit = Error.stackTraceLimit;
  Error.stackTraceLimit = 100;
  Error.captureStackTrace(holder, withTether);
  Error.stackTraceLimit = limit;
  const [aboveJest = '', ...rest] = (holder.stack ?? '').split(/[\\/]jest-(?:util|config)[\\/]build[\\/]/);
  const frames = userFrames(aboveJest).filter(({ file }) => !isInNodeModules(file));
  const caller = rest.length > 0 ? frames.at(-1) : frames[0];
  return caller ? dirname(caller.file) : process.cwd();
}

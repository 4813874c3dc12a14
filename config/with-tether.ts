import { dirname, resolve } from 'node:path';
import { userFrames } from '../common/stack';
import { isEnabled } from '../protocol/enabled';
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

/**
 * Adds jest-tether's reporter, watch plugin and runner to a Jest config: an object, a promise of one, or a function
 * that returns either. In CI, or with `JEST_TETHER=off`, the config is returned as it is.
 */
export function withTether<T extends object>(config: T): T {
  if (
    typeof config !== 'function' &&
    (typeof config !== 'object' || config === null || Array.isArray(config))
  ) {
    const got = Array.isArray(config) ? 'an array' : String(config);
    throw new TypeError(
      `withTether got ${got}. Pass it your Jest config: an object, a promise or a function.`,
    );
  }
  return isEnabled() ? (wrap(config, callerFolder()) as T) : config;
}

function wrap(config: unknown, configFolder: string): unknown {
  if (typeof config === 'function') {
    return (...args: unknown[]) => wrap((config as (...args: unknown[]) => unknown)(...args), configFolder);
  }
  if (typeof (config as Partial<Promise<unknown>>).then === 'function') {
    return (config as Promise<unknown>).then((resolved) => wrap(resolved, configFolder));
  }
  return extend(config as Config, configFolder);
}

function extend(config: Config, configFolder: string): Config {
  const rootDir = resolve(configFolder, config.rootDir ?? '.');
  const merged = withPreset(config, rootDir);
  const projects = config.projects?.map((project) =>
    typeof project === 'string'
      ? project
      : withRunner(
          project,
          withPreset(project, resolve(rootDir, project.rootDir?.replace('<rootDir>', '.') ?? '.')),
        ),
  );
  return {
    ...withRunner(config, merged),
    reporters: including('reporter', merged.reporters ?? ['default']),
    watchPlugins: including('watch-plugin', merged.watchPlugins ?? []),
    ...(projects && { projects }),
  };
}

function withPreset(config: Config, rootDir: string): Config {
  const preset = config.preset ? readPreset(config.preset, rootDir) : undefined;
  return { ...preset, ...config };
}

function withRunner(config: Config, merged: Config): Config {
  const isStock = merged.runner === undefined || merged.runner === 'jest-runner';
  return isStock ? { ...config, runner: entryPath('runner') } : config;
}

function including(entry: Entry, list: Listed[]): Listed[] {
  const isThere = list.some((listed) => isEntry(entry, typeof listed === 'string' ? listed : listed[0]));
  return isThere ? list : [...list, entryPath(entry)];
}

/** A preset's path is relative to the config file, which need not be in the working directory. */
function callerFolder(): string {
  const holder: { stack?: string } = {};
  Error.captureStackTrace(holder, withTether);
  const [caller] = userFrames(holder.stack ?? '');
  return caller ? dirname(caller.file) : process.cwd();
}

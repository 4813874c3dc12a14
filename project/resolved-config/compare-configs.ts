/** Finds what jest-tether has changed in a resolved config, other than adding its own three parts. */
import { isDeepStrictEqual } from 'node:util';
import { isStockRunner } from '../../common/jest-files';
import { isPart, PARTS, type Options } from './parts';
import type { ResolvedConfig } from './resolve-config';

/**
 * `id`, which Jest 27 calls `name`, is a hash of the config's path. `projects` only repeats the options of each
 * project.
 */
const NOT_COMPARED = new Set(['id', 'name', 'seed', 'projects']);

const STOCK_REPORTERS = ['default', 'agent'];

function withoutGlobalParts(options: Options): Options {
  const reporters = options.reporters?.filter((entry) => !isPart(entry, PARTS.reporter));
  // If `reporters` was unset, we have added the reporter that Jest would choose, so that list still counts as unset.
  const isUnset = !reporters || STOCK_REPORTERS.some((name) => isDeepStrictEqual(reporters, [[name, {}]]));
  return {
    ...options,
    reporters: isUnset ? undefined : reporters,
    watchPlugins: (options.watchPlugins ?? []).filter((entry) => !isPart(entry, PARTS.plugin)),
  };
}

/** Returns the values of each option: first the global value, then the value in each project. */
function optionsOf({ globalConfig, configs }: ResolvedConfig): Map<string, unknown[]> {
  const scopes = [
    withoutGlobalParts(globalConfig),
    ...configs.map(({ runner, displayName, ...project }) => ({
      // Jest 30.0 to 30.4 repeat `reporters` in each project.
      ...withoutGlobalParts(project),
      // A runner that was added by hand may have changed the colour of the name, which harms no test.
      displayName: displayName?.name,
      runner: isPart(runner, PARTS.runner) || isStockRunner(runner) ? 'jest-runner' : runner,
    })),
  ] as Record<string, unknown>[];
  const names = scopes.flatMap((scope) => Object.keys(scope)).filter((name) => !NOT_COMPARED.has(name));
  return new Map(names.map((name) => [name, scopes.map((scope) => scope[name])]));
}

function differences(a: ResolvedConfig, b: ResolvedConfig): string[] {
  const [first, second] = [optionsOf(a), optionsOf(b)];
  const names = new Set([...first.keys(), ...second.keys()]);
  return [...names].filter((name) => !isDeepStrictEqual(first.get(name), second.get(name))).sort();
}

/**
 * Returns the names of the options that differ. `resolveAgain` is used to leave out those that differ at every start,
 * such as a free port.
 */
export async function changedOptions(
  without: ResolvedConfig,
  withParts: ResolvedConfig,
  resolveAgain: () => Promise<ResolvedConfig>,
): Promise<string[]> {
  const changed = differences(without, withParts);
  if (changed.length === 0) return [];
  const unsteady = differences(withParts, await resolveAgain());
  return changed.filter((name) => !unsteady.includes(name));
}

export const hasAnyPart = ({ globalConfig, configs }: ResolvedConfig): boolean =>
  [
    ...(globalConfig.reporters ?? []),
    ...(globalConfig.watchPlugins ?? []),
    ...configs.map(({ runner }) => runner),
  ].some((entry) => Object.values(PARTS).some((part) => isPart(entry, part)));

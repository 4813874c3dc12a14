/**
 * Adds the runner to the projects that `projects` names by their paths. Each has its own config, which needs the
 * runner.
 */
import { basename, dirname, join, sep } from 'node:path';
import picomatch from 'picomatch';
import { filesBelow, isInNodeModules, statsOf } from '../../common/folders';
import { isStockRunner } from '../../common/jest-files';
import { isSamePath, isWithin, realPath } from '../../protocol/paths';
import { defaultConfigsIn } from '../configs';
import type { ConfigEdit } from '../init/config-edit';
import { addRunnerProperty } from '../init/edit-object';
import { addToJson, nodeAt } from '../json-text';
import { isInstalled } from '../package-json';
import { CannotEdit, readTextFile } from '../text-file';
import { runnerNameFor } from './parts';
import type { ResolvedConfig, ResolvedProject } from './resolve-config';

/**
 * Whether the project has any test file. A glob such as `packages/*` in `projects` also matches folders without tests.
 */
export function hasTests({ roots, testMatch, testRegex, testPathIgnorePatterns }: ResolvedProject): boolean {
  const globs = testMatch.filter((glob) => !glob.startsWith('!'));
  const matches = (patterns: unknown[], file: string) =>
    patterns.some((pattern) => typeof pattern === 'string' && new RegExp(pattern).test(file));
  const isTest = (file: string) =>
    matches(testRegex, file) || picomatch.isMatch(file.replaceAll(sep, '/'), globs, { dot: true });
  return roots.flatMap(filesBelow).some((file) => isTest(file) && !matches(testPathIgnorePatterns, file));
}

function configFileOf(project: string): string | undefined {
  const kind = statsOf(project);
  if (!kind?.isDirectory()) return kind && /\.([cm]?[jt]s|json)$/.test(project) ? project : undefined;
  // If the folder has no config, Jest treats its package.json as an empty config.
  const [file = join(project, 'package.json')] = defaultConfigsIn(project);
  return statsOf(file) && file;
}

/**
 * Returns the edits that give the runner to the projects with tests. An edit that cannot be made is left out, and the
 * doctor reports that project.
 */
export function runnerEdits(
  { globalConfig, configs, version }: ResolvedConfig,
  mainConfig: string,
  folder: string,
): ConfigEdit[] {
  if (parseInt(version) < 29) return [];
  const paths = (globalConfig.projects ?? []).filter((project) => typeof project === 'string');
  return [...new Set(paths.flatMap((path) => configFileOf(path) ?? []))].flatMap((file) => {
    const real = realPath(file);
    if (isSamePath(real, realPath(mainConfig)) || isInNodeModules(real) || !isWithin(realPath(folder), real))
      return [];
    // Jest does not say which config file a project came from, and a project's rootDir may lie anywhere.
    const inSameFolder = configs.filter(({ rootDir }) => isSamePath(rootDir, dirname(real)));
    const candidates = inSameFolder.length > 0 ? inSameFolder : configs;
    const isNeeded = candidates.some((project) => isStockRunner(project.runner) && hasTests(project));
    const hasOwnRunner = candidates.some(
      ({ runner }) => !isStockRunner(runner) && !runner.includes('jest-tether'),
    );
    const runner = runnerNameFor(candidates.some(({ displayName }) => displayName?.color === 'white'));
    return isNeeded && !hasOwnRunner && isInstalled('jest-tether', dirname(file))
      ? runnerEdit(file, runner)
      : [];
  });
}

function runnerEdit(file: string, runner: string): ConfigEdit[] {
  try {
    const { text: before, encoding } = readTextFile(file);
    if (/\brunner["']?\s*:|withTether/.test(before.replace(/^\s*\/\/.*/gm, ''))) return [];
    const after = file.endsWith('.json')
      ? addRunnerToJson(before, file, runner)
      : addRunnerProperty(before, file, runner);
    return [{ file, before, after, encoding }];
  } catch (error) {
    if (!(error instanceof CannotEdit)) throw error;
    return [];
  }
}

function addRunnerToJson(text: string, file: string, runner: string): string {
  if (basename(file) !== 'package.json') return addToJson(text, [], runner, 'runner');
  return nodeAt(text, ['jest'])
    ? addToJson(text, ['jest'], runner, 'runner')
    : addToJson(text, [], { runner }, 'jest');
}

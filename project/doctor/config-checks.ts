/**
 * Checks that the config, as Jest has resolved it, has our three parts: the reporter, the watch plugin and the runner.
 */
import { existsSync, statSync } from 'node:fs';
import { relative } from 'node:path';
import { textWithoutBom } from '../../common/folders';
import { isStockRunner } from '../../common/jest-files';
import { defaultConfigsIn, type JestConfig } from '../configs';
import { isPart, PARTS, type Options } from '../resolved-config/parts';
import { hasTests } from '../resolved-config/project-configs';
import type { ResolvedConfig, ResolvedProject } from '../resolved-config/resolve-config';
import { flagValue, testCallIn } from '../scripts/jest-call';
import { note, ok, problem, type Finding } from './finding';

const GLOBAL_PARTS = {
  reporters: { part: PARTS.reporter, loss: 'runs outside a watcher will not show' },
  watchPlugins: { part: PARTS.plugin, loss: 'an editor cannot drive your watcher' },
};

export function checkParts(
  config: JestConfig,
  { globalConfig, configs, version }: ResolvedConfig,
): Finding[] {
  const withTests = configs.length > 1 ? configs.filter(hasTests) : configs;
  return [
    checkGlobalPart(globalConfig, 'reporters', config),
    checkGlobalPart(globalConfig, 'watchPlugins', config),
    ...(parseInt(version) < 29 ? [] : withTests.map((project) => checkRunner(project, config, globalConfig))),
  ];
}

function checkGlobalPart(
  options: Options,
  key: keyof typeof GLOBAL_PARTS,
  { file, folder }: JestConfig,
): Finding {
  const { part, loss } = GLOBAL_PARTS[key];
  const includesPart = (entries: unknown[] | undefined) => entries?.some((entry) => isPart(entry, part));
  if (includesPart(options[key])) return ok(`${part} is in \`${key}\`.`);
  const call = testCallIn(folder);
  if (call && flagValue(call, `--${key}`) !== undefined) {
    return problem(
      `The test script's --${key} replaces the list in the config.`,
      `Add --${key}=${part} to it.`,
    );
  }
  const listedInProject = options.projects?.some((project) =>
    typeof project === 'string' ? mentions(project, part) : includesPart(project[key]),
  );
  if (!listedInProject)
    return problem(`${part} is not in \`${key}\`, so ${loss}.`, 'Run `jest-tether init`.');
  return problem(
    `${part} is listed only inside an entry of \`projects\`, where Jest ignores it, so ${loss}.`,
    `Move it to \`${key}\` at the top level of ${relative(folder, file)}, or run \`jest-tether init\`.`,
  );
}

/**
 * Searches the text of a project's own config file for the part, because Jest leaves `reporters` and `watchPlugins` out
 * of the resolved config of such a project.
 */
function mentions(project: string, part: string): boolean {
  if (!existsSync(project)) return false;
  const files = statSync(project).isDirectory() ? defaultConfigsIn(project) : [project];
  return files
    .map((file) => textWithoutBom(file))
    .some((text) => text.includes(part) || text.includes('withTether('));
}

function checkRunner(project: ResolvedProject, config: JestConfig, { projects }: Options): Finding {
  const name = project.displayName?.name ?? (relative(config.folder, project.rootDir) || '.');
  const subject = projects?.length ? `Project ${name}` : 'The config';
  const loss = 'so its runs start slower and have no exact selection';
  if (isPart(project.runner, PARTS.runner)) {
    if (!project.moduleFileExtensions.includes('js')) {
      const message = `${subject} has no 'js' in \`moduleFileExtensions\`, which Jest refuses wherever it uses its own runner.`;
      return problem(message, "Add 'js' to that list.");
    }
    if (project.testRunner.includes('jest-circus')) return ok(`${subject} uses ${PARTS.runner}.`);
    return note(
      `${subject} does not use jest-circus, so it has no exact selection.`,
      'Remove `testRunner` to get it.',
    );
  }
  if (!isStockRunner(project.runner)) return note(`${subject} has a runner of its own, ${loss}.`);
  const remedy = `Run \`jest-tether init\`, or give it \`runner: '${PARTS.runner}'\` yourself.`;
  return note(`${subject} does not use ${PARTS.runner}, ${loss}.`, remedy);
}

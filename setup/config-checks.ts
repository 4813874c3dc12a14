/** Checks the config as the project's own Jest resolves it, presets and functions included. */
import { existsSync, readFileSync, statSync } from 'node:fs';
import { join, relative } from 'node:path';
import { messageOf } from '../protocol/tether-error';
import { defaultConfigsIn, type JestConfig } from '../project/configs';
import { note, ok, problem, type Finding } from './finding';
import { isPart, PARTS, type Options } from './parts';
import { jsonFromNode } from './run-node';

interface ShownConfig {
  globalConfig: Options;
  configs: { rootDir: string; displayName?: { name: string }; runner: string; testRunner: string }[];
}

export async function checkConfig(config: JestConfig, jestFolder: string, major: number): Promise<Finding[]> {
  const name = relative(config.folder, config.file);
  let shown: ShownConfig;
  try {
    const jest = join(jestFolder, 'bin', 'jest.js');
    shown = await jsonFromNode([jest, '--showConfig', '--config', config.file], config.folder);
  } catch (error) {
    return [
      problem(`Jest cannot load ${name}:\n${messageOf(error)}`, 'Mend that, then run the doctor again.'),
    ];
  }
  const { globalConfig, configs } = shown;
  return [
    ok(`Jest loads ${name}.`),
    checkGlobalPart(globalConfig, 'reporters', PARTS.reporter, 'runs outside a watcher will not show', name),
    checkGlobalPart(globalConfig, 'watchPlugins', PARTS.plugin, 'an editor cannot drive your watcher', name),
    ...(major < 29 ? [] : configs.map((project) => checkRunner(project, config, globalConfig))),
  ];
}

function checkGlobalPart(
  options: Options,
  key: 'reporters' | 'watchPlugins',
  part: string,
  loss: string,
  configName: string,
): Finding {
  const lists = (entries: unknown[] | undefined) => entries?.some((entry) => isPart(entry, part));
  if (lists(options[key])) return ok(`${part} is in \`${key}\`.`);
  const listedInProject = options.projects?.some((project) =>
    typeof project === 'string' ? mentions(project, part) : lists(project[key]),
  );
  if (!listedInProject)
    return problem(`${part} is not in \`${key}\`, so ${loss}.`, 'Run `jest-tether init`.');
  return problem(
    `${part} is listed only inside an entry of \`projects\`, where Jest ignores it, so ${loss}.`,
    `Move it to \`${key}\` at the top level of ${configName}, or run \`jest-tether init\`.`,
  );
}

/** Jest drops such options from what it shows of a project that has a config file of its own. */
function mentions(project: string, part: string): boolean {
  if (!existsSync(project)) return false;
  const files = statSync(project).isDirectory() ? defaultConfigsIn(project) : [project];
  return files
    .map((file) => readFileSync(file, 'utf8'))
    .some((text) => text.includes(part) || text.includes('withTether('));
}

function checkRunner(
  project: ShownConfig['configs'][number],
  config: JestConfig,
  { projects }: Options,
): Finding {
  const name = project.displayName?.name ?? (relative(config.folder, project.rootDir) || '.');
  const subject = projects?.length ? `Project ${name}` : 'The config';
  const loss = 'so it has no warm workers and no exact selection';
  if (isPart(project.runner, PARTS.runner)) {
    if (project.testRunner.includes('jest-circus')) return ok(`${subject} uses ${PARTS.runner}.`);
    return note(
      `${subject} does not use jest-circus, so it has no exact selection.`,
      'Remove `testRunner` to get it.',
    );
  }
  if (!/[\\/]jest-runner[\\/]/.test(project.runner))
    return note(`${subject} has a runner of its own, ${loss}.`);
  const remedy = `Set \`runner: '${PARTS.runner}'\` in its config.`;
  return note(`${subject} does not use ${PARTS.runner}, ${loss}.`, remedy);
}

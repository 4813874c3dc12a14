/** Reports what is set up in a project, what is not, and how to mend it. The doctor changes nothing. */
import { createRequire } from 'node:module';
import { relative } from 'node:path';
import type { JestProcess } from '../../client/jest-process';
import { TetherClient } from '../../client/tether-client';
import { isUnderVersionControl } from '../../common/jest-files';
import { manifestIn, type Manifest } from '../../common/manifest';
import { PatchCheck } from '../../common/patches/check';
import { featuresOf, REMEDY } from '../../common/patches/features';
import { version } from '../../package.json';
import { isEnabled, OLDEST_JEST } from '../../protocol/enabled';
import { messageOf, TetherError } from '../../protocol/tether-error';
import { configFor, type JestConfig } from '../configs';
import { findPackage, isCreateReactApp, isInstalled, plugAndPlayRoot, scriptOf } from '../package-json';
import { installCommand } from '../package-manager';
import { PARTS } from '../resolved-config/parts';
import { resolveConfig, type ResolvedConfig } from '../resolved-config/resolve-config';
import { testStepFor, type TestStep } from '../resolved-config/test-step';
import { configsOfTestScript } from '../scripts/test-script';
import { checkParts } from './config-checks';
import { checkDisplacement } from './displacement';
import { type Finding, note, ok, problem } from './finding';

/** Runs all the checks. `checkEditor` reports what an editor would start in the project's folder. */
export async function diagnose(
  start: string,
  checkEditor: (folder: string) => Promise<Finding[]>,
): Promise<Finding[]> {
  let folder: string;
  let configs: JestConfig[];
  try {
    folder = configFor(start).folder;
    configs = await configsOfTestScript(start);
  } catch (error) {
    if (!(error instanceof TetherError)) throw error;
    return [{ status: 'problem', message: error.message }];
  }
  const configFindings: Finding[] = [];
  for (const config of configs) {
    const isOnlyOne = configs.length === 1 && config.folder === folder;
    const place = isOnlyOne ? '' : `${relative(folder, config.file)}: `;
    for (const finding of await checkJest(config))
      configFindings.push({ ...finding, message: place + finding.message });
  }
  return [
    checkPackage(configs[0]?.folder ?? folder),
    ...configFindings,
    ...(await checkEditor(folder)),
    ...checkSurroundings(folder),
    ...(await checkProcesses(folder)),
  ];
}

function checkPackage(folder: string): Finding {
  const installed = findPackage('jest-tether', folder);
  const install = `Run \`${installCommand('jest-tether', folder)}\`.`;
  if (!installed) {
    const remedy = plugAndPlayRoot(folder)
      ? `${install} Under Plug'n'Play, run \`yarn jest-tether doctor\`.`
      : install;
    return problem('The project does not have the jest-tether package.', remedy);
  }
  const installedVersion = manifestIn(installed).version;
  if (installedVersion === version) return ok(`jest-tether ${version} is installed.`);
  return note(
    `The project has jest-tether ${installedVersion}, and this command is ${version}.`,
    'Use `npx jest-tether`.',
  );
}

async function checkJest(config: JestConfig): Promise<Finding[]> {
  const manifest = manifestIn(config.folder);
  const reactAppFindings = isCreateReactApp(manifest) ? checkReactApp(manifest) : undefined;
  const step = await testStepFor(config);
  let resolved: ResolvedConfig;
  try {
    resolved = await resolveConfig(step, config.folder);
  } catch (error) {
    return [whyUnresolved(config, step, error), ...(reactAppFindings ?? [])];
  }
  const { version } = resolved;
  const major = parseInt(version);
  if (major < OLDEST_JEST)
    return [problem(`Jest ${version} is too old for jest-tether.`, 'Update to Jest 29 or 30.')];
  const installed = [
    major >= 29
      ? ok(`Jest ${version} is installed.`)
      : note(`Jest ${version} gives results and takes commands.`, 'Jest 29.6 and later get every feature.'),
    ...checkPatches(resolved, config.folder),
  ];
  if (reactAppFindings) return [...installed, ...reactAppFindings];

  const displacement = await checkDisplacement(config, step, resolved);
  if (displacement.length > 0) return [...installed, ...displacement];
  const source =
    step.kind === 'wrapper' ? `its config through \`${step.text}\`` : relative(config.folder, config.file);
  const loads = step.unknownScript
    ? note(
        `Jest loads ${source}. The test script, \`${step.unknownScript}\`, shows no sign of Jest and was not checked.`,
      )
    : ok(`Jest loads ${source}.`);
  return [...installed, loads, ...checkParts(config, resolved)];
}

function whyUnresolved({ file, folder }: JestConfig, step: TestStep, error: unknown): Finding {
  if (step.kind !== 'wrapper' && !isInstalled('jest', folder)) {
    return problem(
      'Jest is not installed.',
      `Install the project's packages, or run \`${installCommand('jest', folder)}\`.`,
    );
  }
  const what =
    step.kind === 'wrapper'
      ? `\`${step.text}\` does not get as far as reading a Jest config`
      : `Jest cannot load ${relative(folder, file)}`;
  return problem(`${what}:\n${messageOf(error)}`, 'Mend that, then run the doctor again.');
}

/** Checks whether jest-tether's patches fit the project's Jest. */
function checkPatches({ jestCore, version }: ResolvedConfig, folder: string): Finding[] {
  const core = resolveJestCore(jestCore, folder);
  const disabledFeatures = core && new PatchCheck(core, folder).describe(featuresOf(parseInt(version)));
  return disabledFeatures ? [problem(disabledFeatures, REMEDY)] : [];
}

/** Returns undefined if @jest/core cannot be read. Under Plug'n'Play, only a doctor that Yarn has started can read it. */
function resolveJestCore(jestCore: string | undefined, folder: string): string | undefined {
  try {
    return createRequire(jestCore ?? createRequire(`${folder}/`).resolve('jest')).resolve('@jest/core');
  } catch {
    return undefined;
  }
}

/** Create React App builds Jest's config itself, from the few options that it allows in package.json. */
function checkReactApp(manifest: Manifest): Finding[] {
  const refused = Object.keys(manifest.jest ?? {}).filter((key) =>
    /^(reporters|watchPlugins|runner)$/.test(key),
  );
  return [
    ...refused.map((key) => problem(`Create React App refuses \`${key}\` in package.json.`, 'Remove it.')),
    scriptOf(manifest, 'test').includes(`--watchPlugins=${PARTS.plugin}`)
      ? ok(`The test script loads ${PARTS.plugin}.`)
      : problem(`The test script does not load ${PARTS.plugin}.`, 'Run `jest-tether init`.'),
  ];
}

function checkSurroundings(folder: string): Finding[] {
  const findings: Finding[] = [];
  if (!isEnabled()) {
    const message =
      'jest-tether is off in this shell, which has JEST_TETHER=off or the variables of a CI server.';
    findings.push(problem(message, 'Set JEST_TETHER=on.'));
  }
  if (!isUnderVersionControl(folder)) {
    findings.push(
      note('The project is in no repository, which `jest --watch` needs.', 'Use `jest --watchAll`.'),
    );
  }
  return findings;
}

async function checkProcesses(root: string): Promise<Finding[]> {
  const findings: Finding[] = [];
  let client: TetherClient | undefined;
  try {
    client = new TetherClient({ root, name: 'jest-tether doctor' });
    client.on('problem', ({ message }) => findings.push({ status: 'problem', message }));
    await client.start();
    findings.push(...client.processes.map(checkProcess));
  } catch (error) {
    findings.push({ status: 'problem', message: messageOf(error) });
  } finally {
    client?.close();
  }
  const remedy = 'Start `jest --watch`, or restart it if it began before the set-up was complete.';
  return findings.length > 0 ? findings : [note('No Jest with jest-tether is running here.', remedy)];
}

function checkProcess(jest: JestProcess): Finding {
  const name = `The Jest with pid ${jest.info.pid}`;
  if (jest.status.stuck) return problem(`${name} can run nothing more: ${jest.status.stuck}`, 'Restart it.');
  if (jest.status.configChanged)
    return problem(`${name} has read a config that was edited since.`, 'Restart it.');
  if (jest.can('commands')) return ok(`${name} is connected and takes commands.`);
  if (!jest.info.watching) return ok(`${name} is connected for one run.`);
  return problem(
    `${name} sends results, but takes no commands.`,
    'Restart it once the config has the watch plugin.',
  );
}

/** Finds every way in which a folder runs Jest. */
import { basename, dirname, relative, resolve, sep } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { findUp, textWithoutBom } from '../../common/folders';
import { manifestIn } from '../../common/manifest';
import { isWithin } from '../../protocol/paths';
import {
  configHasProjects,
  configNamedBy,
  defaultConfigsIn,
  defaultConfigText,
  findJestConfigs,
  type JestConfig,
} from '../configs';
import { dependsOn } from '../package-json';
import { changesFileList, filtersIn, findJestCall, type JestCall, jestCallsIn } from '../scripts/jest-call';
import { scriptContext } from '../scripts/script-steps';
import { testScriptsByPackage, type Share } from '../scripts/test-script';
import type { FolderSettings } from '../settings/settings';
import type { SetupSettings } from '../settings/setup-settings';
import { declaresWorkspace, Workspaces } from '../workspaces';

/** One Jest command in one folder. A set-up has at most one watcher. */
export interface Setup {
  /** A name that is unique within the workspace folder. */
  name: string;
  cwd: string;
  /** The name of the package script that starts this Jest. */
  script?: string;
  /** How that script, or the command in the settings, starts Jest. */
  call?: JestCall;
  /** The config file, if Jest needs `--config` to read it. */
  config?: string;
  /**
   * The package's own test script does not run this config, so it is started only for files that the script's configs
   * lack.
   */
  isSecondaryConfig?: boolean;
  /** The folder's `test` script visibly makes exactly this call, by itself or through the script of a package. */
  isOfTestScript?: boolean;
  /** The config has `projects`, so it may cover the packages below it. */
  hasProjects?: boolean;
  /**
   * This set-up gets the files of the packages below it before their own set-ups do, because its config has `projects`
   * or because it is a monorepo's `test` script.
   */
  servesPackages?: boolean;
  /**
   * This set-up is part of "all tests", which is what the folder's `test` script runs. Any other set-up runs only when
   * its files are named.
   */
  isInRunAll: boolean;
  /**
   * The package is a fixture or an example: it lies within another package, and is neither installed nor in a
   * workspace.
   */
  isFixture?: boolean;
  settings: SetupSettings;
}

/** A file or folder that could not be read, so that set-ups in or below its folder may have been missed. */
export interface Unreadable {
  path: string;
  message: string;
}
type OnUnreadable = (unreadable: Unreadable) => void;

type FoundSetup = Omit<Setup, 'name' | 'settings'>;
type Candidate = Pick<Setup, 'script' | 'call' | 'config'>;

/** Matches a config that only runs the usual tests in another way, and a test file that is named after a config. */
const NOT_A_SUITE = /[.-](ci|cov|coverage|debug)\.|__tests__/;

function configOf(call: JestCall, cwd: string): string | undefined {
  const file = configNamedBy(call, cwd);
  return file && !defaultConfigsIn(cwd).includes(file) ? file : undefined;
}

/** The scripts that start Jest, likeliest first. */
function jestScripts(cwd: string): { script: string; call: JestCall; config?: string }[] {
  return jestCallsIn(cwd).map(({ script, call }) => ({ script, call, config: configOf(call, cwd) }));
}

/**
 * Returns the set-ups of one package: one for each Jest that the `test` script starts, then one for each other config.
 */
function setupsIn(cwd: string, configs: JestConfig[], share?: Share): FoundSetup[] {
  // Nx's root config asks Nx for the projects, which starts its daemon. Each project has a config of its own.
  if (defaultConfigText(cwd).includes('getJestProjects')) return [];
  const onlyHandsOn = share?.handsOn === true && share.scripts.length === 0;
  const scripts = jestScripts(cwd).filter(({ call }) => !(onlyHandsOn && call.sign === 'unknown'));
  const called = scripts.filter(({ script }) => share?.scripts.includes(script));
  const testScripts = called.length > 0 ? called : scripts.filter(({ script }) => script === 'test');
  const defaults = defaultConfigsIn(cwd);
  const nonDefaultConfigs = configs.filter(
    ({ file }) => !defaults.includes(file) && basename(file) !== 'package.json',
  );
  // If `test` does not use the default config, and no other script does, that config exists only for others to extend.
  const plain =
    testScripts.length === 0 && (nonDefaultConfigs.length < configs.length || configs.length === 0)
      ? [{}]
      : [];
  const others: Candidate[] = [
    ...scripts.filter(({ config }) => !config),
    ...plain,
    ...scripts,
    ...nonDefaultConfigs.map(({ file }) => ({ config: file })),
  ].filter(({ config }: Candidate) => !config || !NOT_A_SUITE.test(relative(cwd, config)));
  const calls: Candidate[] = testScripts.filter(
    (each, index) => testScripts.findIndex((one) => isSameCall(one, each)) === index,
  );
  return [...calls, ...others]
    .filter(
      (setup, index, all) =>
        index < calls.length || all.findIndex((earlier) => listsFilesOf(earlier, setup)) === index,
    )
    .map(({ script, call, config }, index, [first]) => {
      const isSecondaryConfig =
        index >= Math.max(1, calls.length) && (script === undefined || script !== first?.script);
      const isOfTestScript = called.length > 0 && index < calls.length;
      const hasProjects = !config && configHasProjects(cwd);
      // One Jest with `projects` does the work of the many that the script would start in the packages.
      const hasShare = !share || share.scripts.length > 0 || (onlyHandsOn && hasProjects);
      return {
        cwd,
        script,
        call,
        config,
        isSecondaryConfig,
        isOfTestScript,
        hasProjects,
        servesPackages: hasProjects || (isOfTestScript && declaresWorkspace(cwd)),
        isInRunAll: hasShare && !isSecondaryConfig,
      };
    });
}

/** A watcher runs every shard, so calls that differ only in `--shard` count as the same call. */
function isSameCall(one: Candidate, other: Candidate): boolean {
  const keyOf = ({ call }: Candidate) =>
    [call?.nodeOptions, call?.text.replace(/ --shard[= ]\S+/, '')].join();
  return keyOf(one) === keyOf(other);
}

/**
 * Whether the earlier call already lists the files of the later one. After `jest --selectProjects unit`, a call with
 * other filters has test files of its own, although the config is the same.
 */
function listsFilesOf(earlier: Candidate, later: Candidate): boolean {
  const [earlierArgs, laterArgs] = [earlier.call?.args ?? [], later.call?.args];
  const differs =
    laterArgs &&
    changesFileList(earlierArgs) &&
    filtersIn(earlierArgs).join() !== filtersIn(laterArgs).join();
  return earlier.config === later.config && !differs;
}

/** Whether a dependency on Jest is the only sign that Jest runs in the set-up's package. */
const hasOnlyDependency = ({ cwd, script, config }: FoundSetup) =>
  !script && !config && defaultConfigsIn(cwd).length === 0;

async function searchFolder(
  folder: string,
  onUnreadable: OnUnreadable,
  enclosing?: string,
): Promise<FoundSetup[]> {
  const workspaces = new Workspaces();
  const configs = await findJestConfigs(folder, workspaces);
  const packages = new Set(configs.map((config) => config.folder));
  // The folder may lie within its package, or use Jest without declaring it.
  if (packages.size === 0 && enclosing && usesJest(enclosing)) packages.add(enclosing);
  const shares = await testScriptsByPackage(folder, [...packages], workspaces);
  const found: FoundSetup[] = [];
  for (const cwd of [...packages].sort()) {
    // A repository may hold hundreds of fixtures, and the editor must stay responsive meanwhile.
    await nextTurn();
    const outer = found.findLast(
      (setup) => isWithin(setup.cwd, cwd) && (setup.isFixture || !hasOnlyDependency(setup)),
    );
    const share = shares.get(cwd);
    const isFixture =
      outer !== undefined &&
      !share?.isNamed &&
      (outer.isFixture === true || !(await workspaces.isInUse(cwd)));
    const here = setupsIn(
      cwd,
      configs.filter((config) => config.folder === cwd),
      share,
    );
    found.push(...here.map((setup) => ({ ...setup, isFixture, isInRunAll: setup.isInRunAll && !isFixture })));
  }
  await reportUnreadable(folder, workspaces, found, onUnreadable);
  const inUse = found.filter(({ isFixture }) => !isFixture);
  return found.filter(
    (setup) =>
      !inUse.some(
        (other) => (hasOnlyDependency(setup) && holdsJestFor(setup, other)) || passesOnTo(setup, other),
      ),
  );
}

/**
 * Reports the unreadable files that may hide tests. Others are left out, such as a template's package.json, which may
 * be broken on purpose.
 */
async function reportUnreadable(
  folder: string,
  workspaces: Workspaces,
  found: FoundSetup[],
  report: OnUnreadable,
): Promise<void> {
  const mayHideTests = async (place: string) => {
    if (!isWithin(folder, place)) return found.some(({ isFixture }) => isFixture);
    const outer = findUp(dirname(place), 'package.json');
    return !outer || !isWithin(folder, outer) || workspaces.isInUse(place);
  };
  for (const [path, message] of workspaces.unreadable) {
    if (await mayHideTests(dirname(path))) report({ path, message });
  }
}

/**
 * Whether a dependency on Jest exists only for the sake of `other`. A monorepo's root may depend on Jest only for its
 * packages, and a package may do so only for the config at the root.
 */
const holdsJestFor = ({ cwd }: FoundSetup, other: FoundSetup) =>
  other.cwd !== cwd && (isWithin(cwd, other.cwd) || (isWithin(other.cwd, cwd) && !hasOnlyDependency(other)));

/** If a script shows no sign of Jest and lies above packages that have Jest, it is taken to run their scripts. */
const passesOnTo = ({ cwd, call }: FoundSetup, other: FoundSetup) =>
  call?.sign === 'unknown' &&
  other.cwd !== cwd &&
  isWithin(cwd, other.cwd) &&
  declaresWorkspace(cwd) &&
  defaultConfigsIn(cwd).length === 0;

const usesJest = (cwd: string) =>
  defaultConfigsIn(cwd).length > 0 ||
  dependsOn(manifestIn(cwd), 'jest') ||
  jestScripts(cwd).length > 0 ||
  isBrokenButNamesJest(cwd);

/** Jest is started even with a broken package.json, because Jest's error tells the user what is wrong with that file. */
const isBrokenButNamesJest = (cwd: string) =>
  Object.keys(manifestIn(cwd)).length === 0 &&
  textWithoutBom(resolve(cwd, 'package.json')).replaceAll('\0', '').includes('jest');

const placeOf = (cwd: string, root: string): string =>
  (isWithin(root, cwd) && relative(root, cwd).replaceAll(sep, '/')) || basename(cwd);

/** Names a set-up after its package's folder. Brackets add what distinguishes it from earlier set-ups of that package. */
function nameOf(setup: FoundSetup, root: string, all: FoundSetup[]): string {
  const { cwd, config, script } = setup;
  const place = placeOf(cwd, root);
  const siblings = all.filter((each) => each.cwd === cwd);
  const ofConfig = siblings.filter((each) => each.config === config);
  const nth = ofConfig.filter((each) => each.script === script).indexOf(setup) + 1;
  const configName = config ? relative(cwd, config).replaceAll(sep, '/') : undefined;
  if (nth > 1) return `${place} (${[script, configName, `call ${nth}`].filter(Boolean).join(', ')})`;
  if (ofConfig[0] !== setup) return `${place} (${script})`;
  const isMain = (each: FoundSetup) => each.isOfTestScript === true || each.script === 'test';
  const isPlain = (isMain(setup) && siblings[0] === setup) || (!config && !siblings.some(isMain));
  return isPlain ? place : `${place} (${configName ?? 'default config'})`;
}

/** Returns the single set-up that the settings describe. */
export function describedSetup(root: string, written: SetupSettings & { name?: string }): Setup {
  const settings = expanded(written, root);
  const cwd = resolve(root, settings.cwd ?? '');
  const call = settings.command ? findJestCall(settings.command, scriptContext(cwd)) : undefined;
  const config = call && configOf(call, cwd);
  const hasProjects = !config && configHasProjects(cwd);
  const found = settings.command
    ? { call, config, hasProjects, servesPackages: hasProjects }
    : { ...setupsIn(cwd, [], { scripts: ['test'] })[0], isOfTestScript: false };
  return { ...found, name: written.name ?? placeOf(cwd, root), cwd, settings, isInRunAll: true };
}

function expanded(settings: SetupSettings, root: string): SetupSettings {
  const expand = (text: string) => text.replaceAll('${workspaceFolder}', () => root);
  return {
    ...settings,
    command: settings.command && expand(settings.command),
    cwd: settings.cwd && expand(settings.cwd),
    env: Object.fromEntries(Object.entries(settings.env).map(([key, text]) => [key, expand(text)])),
  };
}

export async function findSetups(
  root: string,
  { common, listed }: FolderSettings,
  onUnreadable: OnUnreadable = () => {},
): Promise<Setup[]> {
  if (!common.enable) return [];
  if (listed) return listed.map((settings) => describedSetup(root, settings));
  const settings = expanded(common, root);
  const found = common.command
    ? []
    : await (settings.cwd
        ? searchFolder(resolve(root, settings.cwd), onUnreadable)
        : searchFolder(root, onUnreadable, findUp(root, 'package.json')));
  if (found.length === 0 && (common.command || common.cwd)) return [describedSetup(root, common)];
  return found.map((setup) => ({ ...setup, name: nameOf(setup, root, found), settings }));
}

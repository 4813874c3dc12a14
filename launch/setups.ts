/** Finds every way in which a folder runs Jest, and says which of them a file is likely to belong to. */
import { basename, relative, resolve, sep } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { ancestorsOf, findUp } from '../common/folders';
import { isWithin, overlap } from '../protocol/paths';
import { configNamedBy, defaultConfigsIn, findJestConfigs, type JestConfig } from '../project/configs';
import { dependsOn, manifestIn, readText } from '../project/package-json';
import { findJestCall, jestCallsIn, scriptContext, type JestCall } from '../project/jest-call';
import { isInUse } from '../project/package-folder';
import type { FolderSettings } from './settings';
import type { SetupSettings } from './setup-settings';

/** One Jest command in one folder. It has at most one watcher. */
export interface Setup {
  /** Unique within the workspace folder. */
  name: string;
  cwd: string;
  /** The name of the package script that starts it. */
  script?: string;
  /** How that script, or the command in the settings, starts Jest. */
  call?: JestCall;
  /** Its config file, where Jest needs `--config` to read that one. */
  config?: string;
  /** Its config has `projects`, so it may cover the packages below it. */
  hasProjects?: boolean;
  /** A package within another's, such as a fixture or an example, that is neither installed nor in a workspace. */
  skippedByRunAll?: boolean;
  settings: SetupSettings;
}
type Found = Omit<Setup, 'name' | 'settings'>;

/** A config that runs the usual tests in another way, or a test that is named after one. */
const NO_SUITE = /[.-](ci|cov|coverage|debug)\.|__tests__/;

function configOf(call: JestCall, cwd: string): string | undefined {
  const file = configNamedBy(call, cwd);
  return file && !defaultConfigsIn(cwd).includes(file) ? file : undefined;
}

/** The scripts that start Jest: `test` first, then the shortest names, which tend to have the fewest extras. */
function jestScripts(cwd: string): { script: string; call: JestCall; config?: string }[] {
  const rank = (name: string) =>
    name === 'test' ? 0 : /unit/.test(name) ? 1 : name.length + (/test|jest/.test(name) ? 1 : 100);
  return [...jestCallsIn(cwd)]
    .sort(([a], [b]) => rank(a) - rank(b))
    .map(([script, call]) => ({ script, call, config: configOf(call, cwd) }));
}

/** The text of the config that a plain `jest` reads in the folder, without its line comments. */
function defaultConfigText(cwd: string): string {
  const [file] = defaultConfigsIn(cwd);
  if (!file) return '';
  return basename(file) === 'package.json'
    ? JSON.stringify(manifestIn(cwd).jest)
    : readText(file).replace(/^\s*\/\/.*/gm, '');
}

const configHasProjects = (cwd: string) => /\bprojects["']?\s*[:,]/.test(defaultConfigText(cwd));

/** One for each config of a package, the `test` script's first. */
function setupsIn(cwd: string, configs: JestConfig[]): Found[] {
  // Nx's root config asks Nx for the projects, which starts its daemon. Each project has a config of its own.
  if (defaultConfigText(cwd).includes('getJestProjects')) return [];
  const scripts = jestScripts(cwd);
  const test = scripts.filter(({ script }) => script === 'test');
  const defaults = defaultConfigsIn(cwd);
  const further = configs.filter(({ file }) => !defaults.includes(file) && basename(file) !== 'package.json');
  // A default config that `test` passes over, and no other script uses, is there for others to extend.
  const plain = test.length === 0 && (further.length < configs.length || configs.length === 0) ? [{}] : [];
  const ways: Omit<Found, 'cwd'>[] = [
    ...test,
    ...scripts.filter(({ config }) => !config),
    ...plain,
    ...scripts,
    ...further.map(({ file }) => ({ config: file })),
  ];
  return ways
    .filter(({ config, script }) => !config || script === 'test' || !NO_SUITE.test(relative(cwd, config)))
    .filter((way, index, all) => all.findIndex(({ config }) => config === way.config) === index)
    .map((way) => ({ ...way, cwd, hasProjects: !way.config && configHasProjects(cwd) }));
}

/** Nothing but a dependency says that Jest runs here. */
const isBare = ({ cwd, script, config }: Found) => !script && !config && defaultConfigsIn(cwd).length === 0;

async function look(folder: string, enclosing?: string): Promise<Found[]> {
  const configs = await findJestConfigs(folder);
  const packages = new Set(configs.map((config) => config.folder));
  // The folder may lie within its package, or have Jest without saying so.
  if (packages.size === 0 && enclosing && usesJest(enclosing)) packages.add(enclosing);
  const found: Found[] = [];
  const isStray = new Map<string, boolean>();
  for (const cwd of [...packages].sort()) {
    // A repository may hold hundreds of fixtures, and the editor must go on meanwhile.
    await nextTurn();
    const here = setupsIn(
      cwd,
      configs.filter((config) => config.folder === cwd),
    );
    const outer = ancestorsOf(cwd).find((above) => isStray.has(above));
    const skippedByRunAll = outer !== undefined && (isStray.get(outer) === true || !isInUse(cwd));
    if (skippedByRunAll || !here.every(isBare)) isStray.set(cwd, skippedByRunAll);
    found.push(...here.map((setup) => ({ ...setup, skippedByRunAll })));
  }
  // A monorepo's root may hold Jest only for its packages, and a package only for the config at the root.
  const isServedBy = (bare: Found, other: Found) =>
    other.cwd !== bare.cwd &&
    (isWithin(bare.cwd, other.cwd) || (isWithin(other.cwd, bare.cwd) && !isBare(other)));
  const inUse = found.filter(({ skippedByRunAll }) => !skippedByRunAll);
  return found.filter((setup) => !isBare(setup) || !inUse.some((other) => isServedBy(setup, other)));
}

const usesJest = (cwd: string) =>
  defaultConfigsIn(cwd).length > 0 ||
  dependsOn(manifestIn(cwd), 'jest') ||
  jestScripts(cwd).length > 0 ||
  isBrokenButNamesJest(cwd);

/** Starting Jest all the same gets the user its word on what is wrong with the package.json. */
const isBrokenButNamesJest = (cwd: string) =>
  Object.keys(manifestIn(cwd)).length === 0 &&
  readText(resolve(cwd, 'package.json')).replaceAll('\0', '').includes('jest');

function nameOf({ cwd, config, script }: Found, root: string): string {
  const place = (isWithin(root, cwd) && relative(root, cwd).replaceAll(sep, '/')) || basename(cwd);
  return config && script !== 'test' ? `${place} (${relative(cwd, config).replaceAll(sep, '/')})` : place;
}

/** The one set-up that settings describe. */
export function describedSetup(root: string, written: SetupSettings & { name?: string }): Setup {
  const settings = expanded(written, root);
  const cwd = resolve(root, settings.cwd ?? '');
  const call = settings.command ? findJestCall(settings.command, scriptContext(cwd)) : undefined;
  const config = call && configOf(call, cwd);
  const found = settings.command
    ? { call, config, hasProjects: !config && configHasProjects(cwd) }
    : setupsIn(cwd, [])[0];
  return { ...found, name: written.name ?? nameOf({ cwd }, root), cwd, settings };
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

export async function findSetups(root: string, { common, listed }: FolderSettings): Promise<Setup[]> {
  if (!common.enable) return [];
  if (listed) return listed.map((settings) => describedSetup(root, settings));
  const settings = expanded(common, root);
  const found = common.command
    ? []
    : await (settings.cwd ? look(resolve(root, settings.cwd)) : look(root, findUp(root, 'package.json')));
  if (found.length === 0 && (common.command || common.cwd)) return [describedSetup(root, common)];
  return found.map((setup) => ({ ...setup, name: nameOf(setup, root), settings }));
}

/** Whether the path has a word of the config's name, as `app.e2e-spec.ts` has of `jest-e2e.json`. */
function isHintedAt({ cwd, config, name, settings }: Setup, path: string): boolean {
  const label = settings.command ? name : config ? relative(cwd, config) : '';
  const wordsOf = (text: string) => text.toLowerCase().split(/[^a-z\d]+/);
  const telling = wordsOf(label).filter((word) => !/^(|jest|config|tests?|[cm]?[jt]s|json)$/.test(word));
  return wordsOf(relative(cwd, path)).some((word) => telling.includes(word));
}

/**
 * The order in which set-ups get to claim files: one that has `projects` before the packages below it, and otherwise
 * the innermost first, since an outer config may match a package's files without knowing how to run them.
 * Strays come last.
 */
export function inClaimOrder(setups: Setup[], path?: string): Setup[] {
  const rank = (setup: Setup) => {
    const depth = setup.cwd.split(sep).length;
    const hint = path && isHintedAt(setup, path) ? 0.5 : 0;
    return (setup.skippedByRunAll ? 1000 - depth : setup.hasProjects ? depth - 1000 : -depth) - hint;
  };
  return setups.toSorted((a, b) => rank(a) - rank(b));
}

/** The set-ups that may have tests at or below the path, likeliest first. Only Jest can tell for sure. */
export function candidatesFor(setups: Setup[], path: string): Setup[] {
  const near = setups.filter(({ cwd, skippedByRunAll }) =>
    skippedByRunAll ? isWithin(cwd, path) : overlap(cwd, path),
  );
  // A config's `rootDir` may point anywhere, but starting every package of a monorepo to find out would cost too much.
  return inClaimOrder(setups.length === 1 ? setups : near, path);
}

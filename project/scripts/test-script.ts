/**
 * Works out which scripts of which packages make up "all tests". That means what the folder's `test` script runs: the
 * Jests that it starts, and the scripts that it runs in other packages, each of which is followed in the same way. If
 * the `test` script shows neither, or does not exist, the `test` script of each package below decides for that package.
 */
import { setImmediate as nextTurn } from 'node:timers/promises';
import { ancestorsOf } from '../../common/folders';
import { getOrCreate } from '../../common/maps';
import { isWithin } from '../../protocol/paths';
import {
  configFor,
  configHasProjects,
  configOfCall,
  defaultConfigsIn,
  findJestConfigs,
  type JestConfig,
} from '../configs';
import { declaresWorkspace, Workspaces } from '../workspaces';
import { delegatedScriptsOf } from './delegated-scripts';
import { isMainTestScript, jestCallsIn } from './jest-call';
import { scriptContext, stepsOfScript } from './script-steps';
import { argsOfJest, isNonJestStep } from './step-signs';

/** The part that one package plays in a run of all tests. */
export interface Share {
  /** The package's scripts that are run and that may start a Jest in it. If there are none, the package takes no part. */
  scripts: string[];
  /** The package's script runs scripts of other packages. */
  handsOn?: boolean;
  /** A script in a folder above names exactly this package. */
  isNamed?: boolean;
}

/**
 * Returns each package's share. A package that no script decides about is left out. `packages` are the folders that
 * have a Jest.
 */
export async function testScriptsByPackage(
  root: string,
  packages: string[],
  workspaces: Workspaces,
): Promise<Map<string, Share>> {
  const shares = new Map<string, Share>();
  const above = packages.flatMap(ancestorsOf).filter((folder) => isWithin(root, folder));
  for (const top of [...new Set([...above, ...packages])].sort()) {
    const undecided = packages.filter((folder) => isWithin(top, folder) && !shares.has(folder));
    if (undecided.length === 0) continue;
    // A repository may hold hundreds of fixtures, and the editor must stay responsive meanwhile.
    await nextTurn();
    const found = await sharesFrom(top, packages, workspaces);
    if (!found) continue;
    for (const folder of undecided) shares.set(folder, { scripts: [] });
    for (const [folder, share] of found) shares.set(folder, share);
  }
  return shares;
}

/** Returns the configs that the `test` script of the package at `start` runs, both there and in other packages. */
export async function configsOfTestScript(start: string): Promise<[JestConfig, ...JestConfig[]]> {
  const ownConfig = configFor(start);
  const workspaces = new Workspaces();
  const found = await findJestConfigs(ownConfig.folder, workspaces);
  const shares = await sharesFrom(
    ownConfig.folder,
    [...new Set(found.map(({ folder }) => folder))],
    workspaces,
  );
  const called = [...(shares ?? [])].flatMap(([folder, { scripts }]) =>
    jestCallsIn(folder)
      .filter(({ script }) => scripts.includes(script))
      .map(({ call }) => configOfCall(call, folder)),
  );
  const isOwnUsed = !shares?.get(ownConfig.folder)?.handsOn || configHasProjects(ownConfig.folder);
  const all = isOwnUsed ? [ownConfig, ...called] : called;
  const [first = ownConfig, ...others] = all.filter(
    ({ file }, index) => all.findIndex((each) => each.file === file) === index,
  );
  return [first, ...others];
}

/** Resolves to undefined if the scripts of the folder `top` say nothing about its tests. */
async function sharesFrom(
  top: string,
  packages: string[],
  workspaces: Workspaces,
): Promise<Map<string, Share> | undefined> {
  const withJest = jestCallsIn(top).filter(({ script }) => isMainTestScript(script));
  for (const main of new Set(['test', ...withJest.map(({ script }) => script)])) {
    const shares = await followScript(top, main, packages, workspaces);
    const calls = withJest.filter(({ script }) => script === main);
    if (shares.get(top)?.handsOn) return shares;
    if (calls.some(({ call }) => call.sign !== 'unknown' || !mayHideHandOn(top, packages))) return shares;
  }
  return undefined;
}

/**
 * Whether the folder is the root of a monorepo with no Jest config of its own. An unknown program that runs there is
 * taken to run the packages' scripts.
 */
const mayHideHandOn = (folder: string, packages: string[]): boolean =>
  declaresWorkspace(folder) &&
  defaultConfigsIn(folder).length === 0 &&
  packages.some((other) => other !== folder && isWithin(folder, other));

async function followScript(
  top: string,
  main: string,
  packages: string[],
  workspaces: Workspaces,
): Promise<Map<string, Share>> {
  const shares = new Map<string, Share>();
  const seen = new Set<string>();
  const queue = [{ folder: top, script: main, isNamed: false }];
  for (const { folder, script, isNamed } of queue) {
    const share = getOrCreate(shares, folder, (): Share => ({ scripts: [] }));
    share.isNamed ||= isNamed;
    if (seen.has(`${folder}\0${script}`)) continue;
    seen.add(`${folder}\0${script}`);
    const steps = stepsOfScript(script, scriptContext(folder));
    // An Nx project has a task and no script.
    let mayStartJest = steps.length === 0;
    for (const step of steps) {
      const handOns = await delegatedScriptsOf(step, folder, packages, workspaces);
      queue.push(...handOns);
      share.handsOn ||= handOns.length > 0;
      mayStartJest ||=
        handOns.length === 0 && (!isNonJestStep(step) || argsOfJest(step, folder) !== undefined);
    }
    if (mayStartJest) share.scripts.push(script);
  }
  return shares;
}

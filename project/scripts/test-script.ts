/**
 * Works out which scripts of which packages are "all tests". That is what the folder's `test` script runs: the Jests that
 * it starts, and the scripts that it hands on to other packages, each of which is followed in the same way. Where that
 * script shows neither, or does not exist, the `test` script of each package below decides for that package.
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
import { handOnsOf } from './hand-ons';
import { isMainTestScript, jestCallsIn } from './jest-call';
import { scriptContext, stepsOfScript } from './script-steps';
import { argsOfJest, hasOtherJob } from './step-signs';

/** The share that one package has in a run of all tests. */
export interface Share {
  /** Those of its scripts that run and that may start a Jest in it. None means that the package has no share. */
  scripts: string[];
  /** Its script runs scripts of other packages. */
  handsOn?: boolean;
  /** A script above names this very package. */
  isNamed?: boolean;
}

/** A package is absent where no script decides about it. `packages` are the folders that have a Jest. */
export async function sharesOfTestScript(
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

/** The configs that the `test` script of the package at `start` runs, here and in the packages that it hands on to. */
export async function configsOfTestScript(start: string): Promise<[JestConfig, ...JestConfig[]]> {
  const own = configFor(start);
  const workspaces = new Workspaces();
  const found = await findJestConfigs(own.folder, workspaces);
  const shares = await sharesFrom(own.folder, [...new Set(found.map(({ folder }) => folder))], workspaces);
  const called = [...(shares ?? [])].flatMap(([folder, { scripts }]) =>
    jestCallsIn(folder)
      .filter(({ script }) => scripts.includes(script))
      .map(({ call }) => configOfCall(call, folder)),
  );
  const isOwnUsed = !shares?.get(own.folder)?.handsOn || configHasProjects(own.folder);
  const all = isOwnUsed ? [own, ...called] : called;
  const [first = own, ...others] = all.filter(
    ({ file }, index) => all.findIndex((each) => each.file === file) === index,
  );
  return [first, ...others];
}

/** Undefined where the folder's scripts say nothing about its tests. */
async function sharesFrom(
  top: string,
  packages: string[],
  workspaces: Workspaces,
): Promise<Map<string, Share> | undefined> {
  const withJest = jestCallsIn(top).filter(({ script }) => isMainTestScript(script));
  for (const main of new Set(['test', ...withJest.map(({ script }) => script)])) {
    const shares = await follow(top, main, packages, workspaces);
    const calls = withJest.filter(({ script }) => script === main);
    if (shares.get(top)?.handsOn) return shares;
    if (calls.some(({ call }) => call.sign !== 'unknown' || !mayHideHandOn(top, packages))) return shares;
  }
  return undefined;
}

/** A program of the project's own, at the root of a monorepo that has no config there, runs the packages' scripts. */
const mayHideHandOn = (folder: string, packages: string[]): boolean =>
  declaresWorkspace(folder) &&
  defaultConfigsIn(folder).length === 0 &&
  packages.some((other) => other !== folder && isWithin(folder, other));

async function follow(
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
      const handOns = await handOnsOf(step, folder, packages, workspaces);
      queue.push(...handOns);
      share.handsOn ||= handOns.length > 0;
      mayStartJest ||= handOns.length === 0 && (!hasOtherJob(step) || argsOfJest(step, folder) !== undefined);
    }
    if (mayStartJest) share.scripts.push(script);
  }
  return shares;
}

/**
 * Finds the step of a package script that starts Jest, or that may start it, so that the script's other steps are not
 * run. This file also works out which of Jest's command-line arguments choose tests.
 */
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { isInNodeModules } from '../../common/folders';
import { CONFIG_NAMES } from '../../common/jest-files';
import { manifestIn } from '../../common/manifest';
import { orderBy } from '../../common/order-by';
import { realPath } from '../../protocol/paths';
import { findPackage } from '../package-json';
import { declaresWorkspace } from '../workspaces';
import {
  joinSteps,
  scriptContext,
  stepsOf,
  stepsOfScript,
  type ScriptContext,
  type ScriptStep,
  type Step,
} from './script-steps';
import {
  argsOfJest,
  filesRunBy,
  isNonJestStep,
  needsJest,
  isCheckOnlyStep,
  refersToJest,
  TEST_NAME,
} from './step-signs';

export interface JestCall extends ScriptStep {
  /**
   * The evidence that the step starts Jest. With `jest`, the step visibly starts it. With `wrapper`, the step's program
   * refers to Jest. With `unknown`, the step shows no sign of Jest.
   */
  sign: 'jest' | 'wrapper' | 'unknown';
  /** The arguments that the step visibly passes to Jest, without their quotes. */
  args: string[];
  /** The name of the innermost script that holds the call. */
  script?: string;
  /** The hooks and steps before the call that may make something that the tests need. They are run only on request. */
  skipped?: ScriptStep;
}

/**
 * Returns one call for each step that visibly starts Jest. If there is no such step, it returns a single call that
 * joins all the steps that may start Jest. Calls in `pre` and `post` hooks come last.
 */
function callsAmong(steps: Step[], { folder, dialect }: ScriptContext): JestCall[] {
  const isHook = ({ via }: Step) =>
    via.some((name) => {
      const hooked = /^(?:pre|post)(.+)/.exec(name)?.[1];
      return hooked !== undefined && steps.some((other) => other.via.includes(hooked));
    });
  const candidates = steps.filter((step) => !isHook(step));
  const startsJest = (step: Step) => argsOfJest(step, folder) !== undefined;
  const callOf = (chosen: Step[], sign: JestCall['sign']): JestCall[] => {
    const [first] = chosen;
    if (!first) return [];
    const before = steps
      .slice(0, steps.indexOf(first))
      .filter((step) => !isCheckOnlyStep(step) && !startsJest(step));
    const skipped = before.length > 0 ? joinSteps(before, steps, dialect) : undefined;
    const args = argsOfJest(first, folder) ?? [];
    return [{ ...joinSteps(chosen, steps, dialect), sign, args, script: first.via.at(-1), skipped }];
  };

  // A `lint` script may run Jest too, with a runner for ESLint.
  const lintsWithJest = (step: Step) => isCheckOnlyStep({ ...step, words: [] });
  const visible = candidates.filter(startsJest).sort(orderBy(lintsWithJest));
  const inHooks = steps.filter((step) => isHook(step) && startsJest(step));
  const callsOf = (chosen: Step[]) => chosen.flatMap((step) => callOf([step], 'jest'));
  if (visible.length > 0) return callsOf([...visible, ...inHooks]);
  const possible = candidates.filter((step) => !isNonJestStep(step));
  // The steps after the wrapper run only if the wrapper turns out to start no Jest.
  const wrapper = possible.findIndex((step) => refersToJest(step, folder));
  const hidden = wrapper < 0 ? callOf(possible, 'unknown') : callOf(possible.slice(wrapper), 'wrapper');
  return [...hidden, ...callsOf(inHooks)];
}

/** Finds the call of Jest in a command that the user has written. */
export const findJestCall = (text: string, context: ScriptContext): JestCall | undefined =>
  callsAmong(stepsOf(text, context), context)[0];

/**
 * Sorts script names: `test` first, then those for unit tests, then the shortest, which tend to have the fewest extras.
 */
export const byLikeliestScript = orderBy<string>(
  (name) => name !== 'test',
  (name) => !name.includes('unit'),
  (name) => !/test|jest/.test(name),
  (name) => name.length,
);

export const isMainTestScript = (name: string): boolean => /^(test|(test[:-])?unit)$/.test(name);

/**
 * Returns the calls of Jest in all scripts of the folder's package.json, each with its script's name, likeliest first.
 */
export function jestCallsIn(folder: string): { script: string; call: JestCall }[] {
  const context = scriptContext(folder);
  const found = Object.keys(context.scripts)
    .sort(byLikeliestScript)
    .flatMap((script) => {
      const steps = stepsOfScript(script, context);
      if (!TEST_NAME.test(script) && !steps.some((step) => argsOfJest(step, folder))) return [];
      return callsAmong(steps, context).map((call) => ({ script, call }));
    });
  // If another script is named after Jest, a `test` script that shows no sign of Jest is taken to run another tool.
  const hasOwnScript = found.some(({ script, call }) => script.includes('jest') && call.sign === 'jest');
  return found.filter(
    ({ script, call }) =>
      call.sign !== 'unknown' || (isMainTestScript(script) && !hasOwnScript && mayStartJest(call, context)),
  );
}

/** The first call of the `test` script. */
export const testCallIn = (folder: string): JestCall | undefined =>
  jestCallsIn(folder).find(({ script }) => script === 'test')?.call;

/** Whether this package has a Jest that a step could start, although the step shows no sign of Jest. */
function mayStartJest({ text }: JestCall, context: ScriptContext): boolean {
  const { folder } = context;
  const files = stepsOf(text, context).flatMap((step) => filesRunBy(step, folder));
  const isProjectsOwn = files.some((file) => !isInNodeModules(realPath(file)));
  if (isProjectsOwn && findPackage('@jest/core', folder)) return true;
  // At the root of a monorepo, `turbo test` and similar commands run the scripts of the packages.
  if (!isProjectsOwn && declaresWorkspace(folder)) return false;
  const { jest, dependencies, devDependencies } = manifestIn(folder);
  const declared = { ...dependencies, ...devDependencies };
  const traces = [...CONFIG_NAMES, 'node_modules/@jest/core', 'node_modules/.pnpm/node_modules/@jest/core'];
  const bringsJest = (name: string) => {
    const installed = findPackage(name, folder);
    return installed !== undefined && needsJest(manifestIn(installed).dependencies);
  };
  return (
    jest !== undefined ||
    needsJest(declared) ||
    traces.some((name) => existsSync(join(folder, name))) ||
    Object.keys(declared).some(bringsJest)
  );
}

/** Returns the value of a flag as it is written. `names` are the flag's alternative names. */
export function flagValue({ args }: JestCall, ...names: string[]): string | undefined {
  const at = args.findIndex((arg) => names.some((name) => arg === name || arg.startsWith(`${name}=`)));
  const flag = args[at];
  return flag?.includes('=') ? flag.slice(flag.indexOf('=') + 1) : flag && args[at + 1];
}

/** Jest's flags that change which test files a watcher lists. Jest also accepts each with dashes between its words. */
const LIST_FLAG =
  /^--((select|ignore)?-?projects|roots|root-?dir|test-?(match|regex)|(test|module)-?path-?ignore-?patterns|module-?file-?extensions|preset|filter|haste)(=|$)/i;
const NAME_FLAG = /^(-t|--test-?name-?pattern)(=|$)/i;
const PATH_FLAG = /^--test-?path-?patterns?(=|$)/i;
const CONFIG_FLAG = /^(-c|--config)$/;

/**
 * Returns the arguments that may choose tests. An argument that is not a flag may be a path pattern, unless it is a
 * number or the value of `--config`.
 */
export const filtersIn = (args: string[]): string[] =>
  args.filter((arg, index) =>
    arg.startsWith('-')
      ? [LIST_FLAG, NAME_FLAG, PATH_FLAG].some((flag) => flag.test(arg))
      : !/^\d+%?$/.test(arg) && !CONFIG_FLAG.test(args[index - 1] ?? ''),
  );

/** Whether a watcher with these arguments may list different test files from those that its config alone gives. */
export const changesFileList = (args: string[]): boolean => args.some((arg) => LIST_FLAG.test(arg));

export const hasNameFilter = (args: string[]): boolean => args.some((arg) => NAME_FLAG.test(arg));

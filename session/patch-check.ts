/** Says which features may be used in the Jest that loaded us. Only Jest's main process asks. */
import { PatchCheck } from '../common/patches/check';
import { type Feature, featuresOf, REMEDY } from '../common/patches/features';
import { warn } from './guard';
import { jestMajor, resolveFromJest } from './user-jest';

let check: PatchCheck | undefined;

const current = (): PatchCheck => (check ??= new PatchCheck(resolveFromJest('@jest/core'), process.cwd()));

export const works = (feature: Feature): boolean => current().works(feature);

/** For a refusal. Undefined where the features work. */
export const whyOff = (...features: Feature[]): string | undefined => current().describe(features);

/** Call during or after a run, since a watcher clears the terminal before each. It prints at most once. */
export function warnOfFeaturesOff(isWatching: boolean): void {
  const line = current().describe(featuresOf(jestMajor(), isWatching));
  if (line) warn(`${line} ${REMEDY}`);
}

/** Tells which of our features work with the Jest that loaded us. Only Jest's main process uses this file. */
import { PatchCheck } from '../common/patches/check';
import { type Feature, featuresOf, REMEDY } from '../common/patches/features';
import { warn } from './guard';
import { jestMajor, resolveFromJest } from './user-jest';

let check: PatchCheck | undefined;

const current = (): PatchCheck => (check ??= new PatchCheck(resolveFromJest('@jest/core'), process.cwd()));

export const works = (feature: Feature): boolean => current().works(feature);

/** Returns why these features are off, for the message of a refusal. Returns undefined if they work. */
export const whyFeaturesAreOff = (...features: Feature[]): string | undefined => current().describe(features);

/**
 * Warns, at most once, of the features that are off. Call during or after a run, because a watcher clears the terminal
 * before each run.
 */
export function warnOfFeaturesOff(isWatching: boolean): void {
  const line = current().describe(featuresOf(jestMajor(), isWatching));
  if (line) warn(`${line} ${REMEDY}`);
}

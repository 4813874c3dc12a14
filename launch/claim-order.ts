/** Says which set-ups a test file is likely to belong to, before any of their Jests has listed it. */
import { relative, sep } from 'node:path';
import type { Setup } from './setups';
import { orderBy } from '../common/order-by';
import { isWithin, overlap } from '../protocol/paths';

/** Whether the path has a word of the config's name, as `app.e2e-spec.ts` has of `jest-e2e.json`. */
export function sharesWordWith({ cwd, config, name, settings }: Setup, path: string): boolean {
  const label = settings.command ? name : config ? relative(cwd, config) : '';
  const wordsOf = (text: string) => text.toLowerCase().split(/[^a-z\d]+/);
  const distinctive = wordsOf(label).filter((word) => !/^(|jest|config|tests?|[cm]?[jt]s|json)$/.test(word));
  return wordsOf(relative(cwd, path)).some((word) => distinctive.includes(word));
}

/** The order in which set-ups get to claim files, or to claim the one at `path`. */
export function inClaimOrder(setups: Setup[], path?: string): Setup[] {
  const depthOf = ({ cwd }: Setup) => cwd.split(sep).length;
  const servesPackages = (setup: Setup) => Boolean(setup.servesPackages) && !setup.isFixture;
  return setups.toSorted(
    orderBy(
      ({ isFixture = false }) => isFixture,
      (setup) => !servesPackages(setup),
      // Any other config above a package may match that package's files by accident.
      (setup) => (servesPackages(setup) ? depthOf(setup) : -depthOf(setup)),
      (setup) => !(path && sharesWordWith(setup, path)),
    ),
  );
}

/** The set-ups that may have tests at or below the path, likeliest first. Only Jest can tell for sure. */
export function candidatesFor(setups: Setup[], path: string): Setup[] {
  const near = setups.filter(({ cwd, isFixture }) => (isFixture ? isWithin(cwd, path) : overlap(cwd, path)));
  // A config's `rootDir` may point anywhere, but starting every package of a monorepo to find out would cost too much.
  return inClaimOrder(setups.length === 1 ? setups : near, path);
}

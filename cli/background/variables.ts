/** Compares a caller's environment with the one that the background process was started in. */
import { isCI } from 'ci-info';
import { STORE_VARIABLE } from '../../common/store-folder';
import { SHELL_LOCATION_VARIABLES } from '../../features/records/observer/variables';
import { keyedDigest } from '../../protocol/proof';

/** Returns a digest of each environment variable, by name. A value may be a secret, so only its digest is sent. */
export const ownVariables = (): Record<string, string> =>
  Object.fromEntries(
    Object.entries(process.env).flatMap(([name, value = '']) =>
      SHELL_LOCATION_VARIABLES.test(name) ? [] : [[name, keyedDigest(value)]],
    ),
  );

/**
 * Returns the names of the variables that differ. One of our own variables, such as JEST_TETHER_REACH, does not count
 * if the caller leaves it unset: it stays in force until a caller gives it another value. The store's variable does
 * count, so that every command uses the store that `jest-tether store` names.
 */
export const differences = (started: Record<string, string>, caller: Record<string, string>): string[] =>
  Object.keys({ ...started, ...caller })
    .filter(
      (name) =>
        started[name] !== caller[name] &&
        (name in caller || name === STORE_VARIABLE || !name.startsWith('JEST_TETHER_')),
    )
    .sort();

/**
 * Describes the parts of the environment that only a new Jest can take on, whichever variables they come from: the Node
 * executable, and whether this is CI.
 */
export const ownRuntime = (): string => JSON.stringify([process.execPath, isCI]);

/**
 * Returns whether these variables can be passed to a running Jest. Our own variables cannot, because they are read only
 * once, by the background process or by Jest as it starts.
 */
export const canPassToRunningJest = (names: string[]): boolean =>
  !names.some((name) => name.startsWith('JEST_TETHER'));

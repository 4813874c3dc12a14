/** Compares a caller's environment with the one that the background process was started in. */
import { isCI } from 'ci-info';
import { SAYS_PLACE } from '../../features/records/observer/variables';
import { keyedDigest } from '../../protocol/proof';

/** By name. A value may be a secret, so only its digest is sent. */
export const ownVariables = (): Record<string, string> =>
  Object.fromEntries(
    Object.entries(process.env).flatMap(([name, value = '']) =>
      SAYS_PLACE.test(name) ? [] : [[name, keyedDigest(value)]],
    ),
  );

/** One of our own variables, such as JEST_TETHER_REACH, holds until a caller gives it another value. */
export const differences = (started: Record<string, string>, caller: Record<string, string>): string[] =>
  Object.keys({ ...started, ...caller })
    .filter((name) => started[name] !== caller[name] && (name in caller || !name.startsWith('JEST_TETHER_')))
    .sort();

/** What only a new Jest can take from the environment, whichever variables it comes from. */
export const ownRuntime = (): string => JSON.stringify([process.execPath, isCI]);

/** Our own variables are read once, by the background process or by Jest as it starts. */
export const mayBeHandedOn = (names: string[]): boolean =>
  !names.some((name) => name.startsWith('JEST_TETHER'));

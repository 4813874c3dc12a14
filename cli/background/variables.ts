/** A background Jest serves only callers whose environment is the one that it was started in. */
import { keyedDigest } from '../../protocol/proof';

/** These only say where a shell or a socket is, and what ran last. Windows keeps each drive's folder under a name such as `=C:`. */
const PLACE = /^(PWD|OLDPWD|INIT_CWD|SHLVL|_|=.*|JEST_TETHER_DIR)$/;

/** By name. A value may be a secret, so only its digest is sent. */
export const ownVariables = (): Record<string, string> =>
  Object.fromEntries(
    Object.entries(process.env).flatMap(([name, value = '']) =>
      PLACE.test(name) ? [] : [[name, keyedDigest(value)]],
    ),
  );

/** One of our own variables, such as JEST_TETHER_REACH, holds until a caller gives it another value. */
export const differences = (started: Record<string, string>, caller: Record<string, string>): string[] =>
  Object.keys({ ...started, ...caller })
    .filter((name) => started[name] !== caller[name] && (name in caller || !name.startsWith('JEST_TETHER_')))
    .sort();

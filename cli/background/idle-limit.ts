import { TetherError } from '../../protocol/tether-error';

const DEFAULT_SECONDS = 30 * 60;

/** Returns how long a background Jest keeps running without a test run. Throws if JEST_TETHER_IDLE is invalid. */
export function idleLimitMs(): number {
  const given = process.env.JEST_TETHER_IDLE;
  const seconds = given ? Number(given) : DEFAULT_SECONDS;
  if (seconds > 0) return seconds * 1000;
  throw new TetherError(
    `JEST_TETHER_IDLE is "${given}". Set it to a number of seconds above 0, or unset it.`,
    'invalid',
  );
}

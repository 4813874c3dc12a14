import { TetherError } from '../../protocol/tether-error';

const DEFAULT_SECONDS = 30 * 60;

/**
 * Marks a background process that its command will stop. Its idle limit is short, so that it also ends if that command
 * is killed.
 */
export const TEMPORARY_FLAG = '--temporary';
const TEMPORARY_SECONDS = 3;

/** Names the process that a background process ends with. That process may be silent for longer than a command is. */
export const OWNER_FLAG = '--owner=';

/** Returns how long a background Jest keeps running without a test run. Throws if JEST_TETHER_IDLE is invalid. */
export function idleLimitMs(): number {
  if (process.argv.includes(TEMPORARY_FLAG)) return TEMPORARY_SECONDS * 1000;
  const given = process.env.JEST_TETHER_IDLE;
  const seconds = given ? Number(given) : DEFAULT_SECONDS;
  if (seconds > 0) return seconds * 1000;
  throw new TetherError(
    `JEST_TETHER_IDLE is "${given}". Set it to a number of seconds above 0, or unset it.`,
    'invalid',
  );
}

export function hasLostOwner(): boolean {
  const pid = Number(process.argv.find((each) => each.startsWith(OWNER_FLAG))?.slice(OWNER_FLAG.length));
  try {
    return pid > 0 && !process.kill(pid, 0);
  } catch {
    return true;
  }
}
